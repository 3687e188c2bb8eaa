use unhiss::dsp::ParamId;
use unhiss::plugin::Gesture::{Begin, End, Set};

use crate::harness::EditorHarness;

#[test]
fn clicking_learn_over_noise_yields_a_profile_and_marks_the_project() {
    let mut editor = EditorHarness::new();
    editor.click("Learn");
    editor.play_hiss(0.5);
    assert!(editor.value("Learn").ends_with("s captured: keep going"));
    editor.expect_status("Learning the noise");
    editor.play_hiss(1.6);
    assert!(editor.value("Learn").ends_with("s captured: enough"));
    assert_eq!(editor.rig.dirty_marks(), 0);

    editor.click("Learn");
    editor.play_hiss(0.1);
    let seconds = editor.link.profile().seconds();
    assert!((seconds - 2.1).abs() < 0.1, "{seconds}");
    editor.expect_status(&format!("Using a profile of {seconds:.1} s."));
    assert_eq!(editor.rig.dirty_marks(), 1);
    let press = [Begin, Set, End].map(|gesture| gesture(ParamId::Learn));
    assert_eq!(editor.rig.gestures(), press.repeat(2));
}

#[test]
fn a_capture_that_is_too_short_keeps_the_old_profile_and_says_so() {
    let mut editor = EditorHarness::with_subtraction();
    editor.learn(0.5);
    let profile = editor.link.profile();
    editor.learn(0.15);
    editor.expect_status("is under the 0.25 s it takes.");
    editor.expect_status("The old profile stays.");
    assert!(editor.link.profile() == profile);
    editor.wait(10.5);
    editor.expect_status("Using a profile");
}

#[test]
fn learning_from_silence_names_the_cause() {
    for (playing, cause) in [
        (false, "the transport is stopped"),
        (true, "the input is silent"),
    ] {
        let mut editor = EditorHarness::new();
        editor.rig.playing = playing;
        editor.click("Learn");
        editor.play(0.5, |_| [0.0; 2]);
        editor.expect_status(&format!("Nothing is being learned, because {cause}."));
        editor.click("Learn");
        editor.play(0.1, |_| [0.0; 2]);
        editor.expect_status(&format!("Nothing learned, because {cause}."));
    }
}

#[test]
fn learning_in_a_host_that_sends_no_audio_blames_the_transport() {
    let mut editor = EditorHarness::new();
    editor.click("Learn");
    editor.expect_status("Nothing is being learned, because the transport is stopped.");
    editor.click("Learn");
    editor.expect_status("Nothing learned, because the transport is stopped.");
}
