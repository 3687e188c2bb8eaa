use unhiss::dsp::ParamId;
use unhiss::editor::MIN_SIZE;
use unhiss::plugin::Gesture::{Begin, End, Set};

use crate::harness::{EditorHarness, noise, rig, voice};
use crate::layout::assert_legible;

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

#[test]
fn the_captured_noise_is_drawn_at_its_level_and_a_word_is_seen_to_be_left_out() {
    let mut editor = EditorHarness::open(rig(), MIN_SIZE);
    editor.click("Learn");
    let plot = editor.rect("Spectrum plot");
    editor.point(plot.lerp_inside([0.9, 0.9]));
    editor.play_hiss(1.6);
    let figure = |word| editor.figure("Spectrum plot", word);
    assert!((figure("Captured") - figure("Input")).abs() <= 2.0);
    assert_eq!(editor.value("Capture"), "Nothing left out");

    editor.play(0.4, |index| [0.05 * noise(index) + voice(index), 0.0]);
    editor.click("Learn");
    editor.play_hiss(0.2);
    assert!((editor.figure("Capture", "Left out:") - 1.6).abs() < 0.25);
    assert!((editor.figure("Learn", "kept,") - 0.5).abs() < 0.2);
    editor.expect_status("was not the noise, and was left out.");
    assert!(!editor.has("About Captured"));
    assert_legible(&editor);
}

#[test]
fn a_profile_far_under_the_noise_is_warned_of_and_the_old_one_is_had_back() {
    let mut editor = EditorHarness::open(rig(), MIN_SIZE);
    editor.learn(1.0);
    let good = editor.link.profile();
    // By automation, so that Undo knows nothing of it.
    for (learn, seconds) in [(0.0, 0.5), (1.0, 1.0), (0.0, 0.1)] {
        editor.rig.set(ParamId::Learn, learn);
        editor.play(seconds, |index| [3e-5 * noise(index), 0.0]);
    }
    editor.play_hiss(6.0);
    editor.expect_status("dB quieter than this take’s noise. Learn again");
    assert_legible(&editor);
    editor.click("Restore the old profile");
    editor.play_hiss(0.2);
    assert!(editor.link.profile() == good);
    editor.expect_status("Using a profile");
}
