use egui::Key;
use unhiss::dsp::{Canceller, ParamId, Preset};
use unhiss::plugin::Gesture::{Begin, End, Set};

use crate::harness::{EditorHarness, noise, shown};

const NOTHING: &str = "Nothing to undo.";

#[test]
fn a_drag_is_one_step_that_says_what_it_is_and_reaches_the_host() {
    let mut editor = EditorHarness::new();
    assert_eq!(editor.value("Undo"), NOTHING);
    editor.drag("Strength", 40.0);
    editor.wait(0.1);
    assert_eq!(
        editor.value("Undo"),
        "Undo: Strength from 1.00 × to 2.00 ×."
    );
    editor.rig.gestures();
    editor.click("Undo");
    assert_eq!(editor.settings().alpha, 1.0);
    assert_eq!(
        editor.rig.gestures(),
        [Begin, Set, End].map(|g| g(ParamId::Alpha))
    );
    assert_eq!(editor.value("Undo"), NOTHING);
    editor.expect_status("Undone: Strength");
    editor.click("Redo");
    assert_eq!(editor.value("Strength"), "2.00 ×");
}

#[test]
fn every_control_but_learn_is_undone_and_redone() {
    let mut editor = EditorHarness::new();
    for parameter in ParamId::all().filter(|&p| p != ParamId::Learn) {
        editor.reveal(parameter);
        let before = editor.shown_settings();
        let end = f32::from(parameter.to_position(editor.settings().get(parameter)) < 0.5);
        let text = parameter.format(parameter.from_position(end));
        editor.type_value(parameter.spec().name, &text, Key::Enter);
        let after = editor.shown_settings();
        assert_ne!(before, after);
        editor.click("Undo");
        assert_eq!(editor.shown_settings(), before, "{parameter:?}");
        editor.click("Redo");
        assert_eq!(editor.shown_settings(), after, "{parameter:?}");
    }
}

#[test]
fn turns_of_the_wheel_are_one_step_and_a_new_step_ends_redo() {
    let mut editor = EditorHarness::new();
    (0..3).for_each(|_| editor.wheel("Mix", -1.0));
    // Before the wheel has come to rest.
    editor.click("Undo");
    assert_eq!(editor.value("Mix"), "100 %");
    assert_eq!(editor.value("Redo"), "Redo: Mix from 100 % to 97 %.");
    editor.click("Voice");
    assert_eq!(editor.value("Redo"), "Nothing to redo.");
}

#[test]
fn undoing_a_preset_leaves_the_profile() {
    let mut editor = EditorHarness::with_subtraction();
    editor.learn(0.5);
    let (profile, before) = (editor.link.profile(), editor.shown_settings());
    editor.choose("Preset", "Call");
    assert_eq!(editor.value("Undo"), "Undo: load the preset Call.");
    editor.click("Undo");
    assert!(editor.shown_settings() == before && editor.link.profile() == profile);
    editor.click("Redo");
    assert_eq!(
        editor.shown_settings(),
        shown(&Preset::find("call").unwrap().config())
    );
}

#[test]
fn learn_and_clear_are_steps_in_both_directions_while_the_host_is_idle() {
    let mut editor = EditorHarness::with_subtraction();
    let mut profiles = vec![editor.link.profile()];
    for seconds in [0.5, 1.0] {
        editor.learn(seconds);
        profiles.push(editor.link.profile());
    }
    assert!(
        editor
            .value("Undo")
            .starts_with("Undo: learn a profile of 1.")
    );
    // Too short to make a profile, and so no step.
    editor.learn(0.05);
    editor.click("Clear profile");
    profiles.push(editor.link.profile());
    assert!(profiles[1] != profiles[2] && profiles[3].is_empty());

    for index in (0..3).rev() {
        editor.click("Undo");
        assert!(editor.link.profile() == profiles[index], "{index}");
    }
    assert_eq!(editor.value("Undo"), NOTHING);
    for profile in &profiles[1..] {
        editor.click("Redo");
        assert!(editor.link.profile() == *profile);
    }
}

#[test]
fn automation_makes_no_steps_and_is_left_alone_by_undo() {
    let mut editor = EditorHarness::with_subtraction();
    editor.learn(0.05);
    for learn in [1.0, 0.0] {
        editor.rig.set(ParamId::Learn, learn);
        editor.play_hiss(0.5);
    }
    assert!(!editor.link.profile().is_empty());
    assert_eq!(editor.value("Undo"), NOTHING);

    editor.click("Bypass");
    editor.rig.set(ParamId::Mix, 50.0);
    editor.click("Undo");
    assert_eq!(
        (editor.settings().bypass, editor.value("Mix")),
        (false, "50 %".into())
    );
    assert_eq!(editor.value("Undo"), NOTHING);
}

#[test]
fn a_state_that_the_host_loads_is_not_taken_for_a_capture() {
    let mut other = EditorHarness::with_subtraction();
    other.learn(0.5);
    let mut editor = EditorHarness::with_subtraction();
    editor.learn(0.05);
    editor
        .rig
        .gui_context()
        .set_state(other.rig.gui_context().get_state());
    editor.play_hiss(0.1);
    assert!(editor.link.profile() == other.link.profile());
    assert_eq!(editor.value("Undo"), NOTHING);
}

#[test]
fn forgetting_a_frozen_filter_is_undone() {
    let mut editor = EditorHarness::with_subtraction();
    editor
        .rig
        .set(ParamId::Canceller, f32::from(Canceller::Nlms as u8));
    let spill = |index| [0.1 * noise(index), 0.3 * noise(index + 5)];
    editor.play(1.0, spill);
    editor.click("Freeze");
    editor.play(0.1, spill);
    for (button, response) in [("Forget", "Nothing learned"), ("Undo", "1.3 ms")] {
        editor.click(button);
        editor.play(0.1, spill);
        assert_eq!(editor.value("Impulse response"), response);
    }
}

#[test]
fn the_steps_outlast_the_window() {
    let mut editor = EditorHarness::new();
    editor.pull("Strength", 40.0);
    let mut editor = editor.reopen();
    editor.click("Undo");
    assert_eq!(editor.settings().alpha, 1.0);
}
