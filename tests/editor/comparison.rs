use egui::Key;
use unhiss::dsp::ParamId;

use crate::harness::EditorHarness;

/// At B, which is Music. A is the defaults with 30 dB of Reduction.
fn with_two_settings() -> EditorHarness {
    let mut editor = EditorHarness::new();
    editor.type_value("Reduction", "30", Key::Enter);
    editor.click("Settings B");
    assert_eq!(editor.value("Reduction"), "30.0 dB");
    editor.choose("Preset", "Music");
    editor
}

#[test]
fn each_side_keeps_its_settings_and_both_share_the_rest() {
    let mut editor = with_two_settings();
    editor.rig.set(ParamId::Listen, 1.0);
    editor.learn(0.5);
    editor.click("Settings A");
    let values = ["Reduction", "Frame size", "Listen"].map(|name| editor.value(name));
    assert_eq!(values, ["30.0 dB", "Auto", "Removed"]);
    assert!(!editor.link.profile().is_empty());

    let mut editor = editor.reopen();
    editor.click("Settings B");
    assert_eq!(editor.value("Preset"), "Music");
}

#[test]
fn a_copy_overwrites_the_other_side_until_it_is_undone() {
    let mut editor = with_two_settings();
    editor.click("Copy to A");
    editor.click("Settings A");
    assert_eq!(editor.value("Preset"), "Music");

    for step in ["switch from B to A", "copy B to A"] {
        assert_eq!(editor.value("Undo"), format!("Undo: {step}."));
        editor.click("Undo");
    }
    assert!(editor.has("Copy to A"));
    editor.click("Settings A");
    assert_eq!(editor.value("Reduction"), "30.0 dB");
}
