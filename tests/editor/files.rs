use std::fs;
use std::path::Path;

use unhiss::dsp::Profile;

use crate::harness::EditorHarness;

/// Presses `button`, and goes to `folder`, which holds a folder named "Takes".
fn open_dialog(editor: &mut EditorHarness, button: &str, folder: &Path) {
    fs::create_dir_all(folder.join("Takes")).unwrap();
    editor.click(button);
    editor.until(|editor| !editor.value("Folder").is_empty());
    editor.retype("Folder", folder.to_str().unwrap());
    editor.until(|editor| editor.has("Takes"));
}

fn with_profile() -> EditorHarness {
    let mut editor = EditorHarness::with_subtraction();
    editor.learn(0.5);
    editor
}

#[test]
fn a_profile_is_saved_and_loaded_into_another_instance_by_mouse() {
    let folder = tempfile::tempdir().unwrap();
    let mut first = with_profile();
    open_dialog(&mut first, "Save profile", folder.path());
    first.click("Takes");
    first.until(|editor| editor.value("Folder").ends_with("Takes"));
    first.click("Save this file");
    first.until(|editor| !editor.has("Folder"));
    first.expect_status("Saved Noise 1.unhiss.");
    let bytes = fs::read(folder.path().join("Takes/Noise 1.unhiss")).unwrap();
    assert_eq!(bytes, first.link.profile().to_bytes());
    assert_eq!(
        fs::read_dir(folder.path().join("Takes")).unwrap().count(),
        1
    );

    let mut second = EditorHarness::new();
    open_dialog(&mut second, "Load profile", folder.path());
    second.click("Takes");
    second.until(|editor| editor.has("Noise 1.unhiss"));
    second.double_click("Noise 1.unhiss");
    second.until(|editor| !editor.has("Folder"));
    second.expect_status("Loaded Noise 1.unhiss.");
    assert!(*second.link.profile() == Profile::from_bytes(&bytes).unwrap());
    assert_eq!(second.rig.dirty_marks(), 1);
    assert_eq!(
        second.value("Undo"),
        "Undo: load the profile Noise 1.unhiss."
    );
    second.click("Undo");
    assert!(second.link.profile().is_empty());
}

#[test]
fn saving_over_a_file_takes_a_second_yes() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("take 1.2.unhiss");
    fs::write(&file, "older").unwrap();
    let mut editor = with_profile();
    open_dialog(&mut editor, "Save profile", folder.path());
    editor.retype("File name", "take 1.2");
    editor.until(|editor| editor.has("Problem"));
    assert_eq!(fs::read(&file).unwrap(), b"older");
    editor.click("Replace this file");
    editor.until(|editor| !editor.has("Folder"));
    assert_eq!(fs::read(&file).unwrap(), editor.link.profile().to_bytes());
}

#[test]
fn a_bad_file_is_named_and_the_good_profile_stays() {
    let folder = tempfile::tempdir().unwrap();
    let mut editor = with_profile();
    let profile = editor.link.profile();
    fs::write(folder.path().join("cut.unhiss"), &profile.to_bytes()[..100]).unwrap();
    fs::write(folder.path().join("empty.unhiss"), "").unwrap();
    open_dialog(&mut editor, "Load profile", folder.path());
    for name in ["cut.unhiss", "empty.unhiss", "missing.unhiss"] {
        editor.retype("File name", name);
        editor.until(|editor| editor.has("Problem"));
        assert!(
            editor
                .value("Problem")
                .starts_with(&format!("Could not load {name}: "))
        );
    }
    editor.click("Cancel");
    assert!(!editor.has("Folder") && editor.link.profile() == profile);
}

#[test]
fn a_save_that_fails_says_why_and_keeps_the_dialog_open() {
    let folder = tempfile::tempdir().unwrap();
    let mut editor = with_profile();
    open_dialog(&mut editor, "Save profile", folder.path());
    editor.retype("File name", "nowhere/room");
    editor.until(|editor| editor.has("Problem"));
    assert!(
        editor
            .value("Problem")
            .starts_with("Could not save room.unhiss: there is no such")
    );
}
