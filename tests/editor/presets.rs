use std::fs;

use egui::Key;
use unhiss::dsp::{Method, ParamId, Preset, PresetGroup};
use unhiss::presets::UserPreset;

use crate::harness::{EditorHarness, shown};

fn save(editor: &mut EditorHarness, name: &str) {
    editor.click("Save preset");
    editor.type_text(name, Key::Enter);
}

fn write(editor: &EditorHarness, name: &str, text: &str) {
    let path = editor.presets.path().join(format!("{name}.unhiss-preset"));
    fs::write(path, text).unwrap();
}

fn read(editor: &EditorHarness, name: &str) -> UserPreset {
    let path = editor.presets.path().join(format!("{name}.unhiss-preset"));
    UserPreset::read(&path).unwrap().preset
}

#[test]
fn a_factory_preset_sets_the_sound_and_keeps_the_profile_and_the_routing() {
    let mut editor = EditorHarness::with_subtraction();
    editor.rig.set(ParamId::Lookahead, 7.0);
    editor.learn(0.5);
    let profile = editor.link.profile();
    assert_eq!(editor.value("Preset"), "Custom");
    for preset in Preset::ALL {
        editor.choose("Preset", preset.name);
        assert_eq!(editor.value("Preset"), preset.name);
        let mut wanted = preset.config();
        wanted.lookahead_ms = 7.0;
        assert_eq!(editor.shown_settings(), shown(&wanted));
    }
    editor.play_hiss(0.1);
    assert!(!profile.is_empty() && editor.link.profile() == profile);
}

#[test]
fn the_menu_has_groups_with_the_thesis_last() {
    let mut editor = EditorHarness::new();
    assert_eq!(editor.value("Preset"), "Default");
    editor.click("Preset");
    let top = |name| editor.rect(name).top();
    assert!(
        PresetGroup::ALL
            .iter()
            .map(|group| top(group.name()))
            .is_sorted()
    );
    assert!(top("Call") < top("From the thesis"));
    assert!(top("From the thesis") < top("Thesis: LMS fast"));
}

#[test]
fn a_saved_preset_is_named_in_the_menu_and_brings_the_settings_back() {
    let mut editor = EditorHarness::new();
    editor.type_value("Reduction", "33", Key::Enter);
    editor.rig.set(ParamId::Listen, 1.0);
    save(&mut editor, "Büro 1.2");
    editor.until(|editor| editor.value("Preset") == "Büro 1.2");
    let saved = read(&editor, "Büro 1.2");
    assert!(saved.profile.is_none() && saved.config.get(ParamId::Listen) == 0.0);
    assert!(saved.to_text().contains("\nreduction = 33.0 dB\n"));

    editor.choose("Preset", "Music");
    editor.choose("Preset", "Büro 1.2");
    editor.until(|editor| editor.value("Reduction") == "33.0 dB");
    assert_eq!(editor.value("Frame size"), "Auto");
}

#[test]
fn a_preset_with_its_profile_is_saved_by_mouse_alone_and_loads_as_one_step() {
    let mut editor = EditorHarness::with_subtraction();
    editor.learn(0.5);
    let profile = editor.link.profile();
    editor.click("Save preset");
    editor.click("With the profile");
    editor.click("Save this preset");
    editor.until(|editor| editor.value("Preset") == "My preset 1");

    editor.click("Clear profile");
    editor.choose("Preset", "Default");
    editor.choose("Preset", "My preset 1");
    editor.until(|editor| editor.link.profile() == profile);
    assert_eq!(editor.settings().method, Method::Magnitude);
    editor.click("Undo");
    assert!(editor.link.profile().is_empty() && editor.value("Preset") == "Default");
}

#[test]
fn replacing_and_deleting_take_a_second_yes() {
    let mut editor = EditorHarness::new();
    write(&editor, "Hall", "mix = 40");
    save(&mut editor, "hall");
    editor.until(|editor| editor.has("Replace this preset"));
    assert_eq!(read(&editor, "Hall").config.mix_percent, 40.0);
    editor.click("Replace this preset");
    editor.until(|editor| !editor.has("Preset name"));
    assert_eq!(read(&editor, "Hall").config.mix_percent, 100.0);

    let files = |editor: &EditorHarness| fs::read_dir(editor.presets.path()).unwrap().count();
    editor.click("Save preset");
    editor.until(|editor| editor.has("Hall"));
    editor.click("Hall");
    editor.click("Delete");
    assert!(editor.has("Problem") && files(&editor) == 1);
    editor.click("Delete");
    editor.until(|editor| files(editor) == 0 && !editor.has("Hall"));
}

#[test]
fn a_name_that_is_a_path_is_refused() {
    let mut editor = EditorHarness::new();
    save(&mut editor, "takes/one");
    editor.until(|editor| editor.has("Problem"));
    assert!(editor.value("Problem").contains("cannot hold any of /"));
}

#[test]
fn a_wrong_or_unknown_line_is_named() {
    let mut editor = EditorHarness::new();
    write(&editor, "Broken", "mix = 40\nalpha = much");
    write(&editor, "Misspelt", "Mix = 40,0\r\nreducton = 6");
    editor.choose("Preset", "Broken");
    editor.until(|editor| {
        editor
            .value("Status")
            .starts_with("Could not load Broken. Line 2:")
    });
    assert_eq!(editor.value("Mix"), "100 %");
    editor.choose("Preset", "Misspelt");
    editor.until(|editor| editor.value("Mix") == "40 %");
    editor.expect_status("Loaded Misspelt, but for one line. Line 2: “reducton”");
}
