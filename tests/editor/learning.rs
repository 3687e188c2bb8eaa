use unhiss::dsp::ParamId;
use unhiss::plugin::Gesture::{Begin, End, Set};

use crate::desk::Desk;

#[test]
fn clicking_learn_over_noise_yields_a_profile_and_marks_the_project() {
    let mut desk = Desk::new();
    desk.click("Learn");
    desk.play_hiss(0.5);
    assert!(desk.value("Learn").ends_with("s captured: keep going"));
    desk.expect_status("Learning the noise");
    desk.play_hiss(1.6);
    assert!(desk.value("Learn").ends_with("s captured: enough"));
    assert_eq!(desk.rig.dirty_marks(), 0);

    desk.click("Learn");
    desk.play_hiss(0.1);
    let seconds = desk.link.profile().seconds();
    assert!((seconds - 2.1).abs() < 0.1, "{seconds}");
    desk.expect_status(&format!("Using a profile of {seconds:.1} s."));
    assert_eq!(desk.rig.dirty_marks(), 1);
    let press = [Begin, Set, End].map(|gesture| gesture(ParamId::Learn));
    assert_eq!(desk.rig.gestures(), press.repeat(2));
}

#[test]
fn undo_goes_back_through_cleared_and_learned_profiles_while_the_host_is_idle() {
    let mut desk = Desk::with_subtraction();
    desk.learn(0.5);
    let first = desk.link.profile();
    desk.learn(1.0);
    let second = desk.link.profile();
    assert!(first != second);

    desk.click("Clear profile");
    assert!(desk.link.profile().is_empty());
    desk.expect_status("Tracking the noise by itself.");
    desk.click("Undo profile");
    assert!(desk.link.profile() == second);
    desk.click("Undo profile");
    assert!(desk.link.profile() == first);
    desk.expect_status("Using a profile");
}

#[test]
fn a_capture_that_is_too_short_keeps_the_old_profile_and_says_so() {
    let mut desk = Desk::with_subtraction();
    desk.learn(0.5);
    let profile = desk.link.profile();
    desk.learn(0.15);
    desk.expect_status("is under the 0.25 s it takes.");
    desk.expect_status("The old profile stays.");
    assert!(desk.link.profile() == profile);
    desk.wait(10.5);
    desk.expect_status("Using a profile");
}

#[test]
fn learning_from_silence_names_the_cause() {
    for (playing, cause) in [
        (false, "the transport is stopped"),
        (true, "the input is silent"),
    ] {
        let mut desk = Desk::new();
        desk.rig.playing = playing;
        desk.click("Learn");
        desk.play(0.5, |_| [0.0; 2]);
        desk.expect_status(&format!("Nothing is being learned, because {cause}."));
        desk.click("Learn");
        desk.play(0.1, |_| [0.0; 2]);
        desk.expect_status(&format!("Nothing learned, because {cause}."));
    }
}

#[test]
fn learning_in_a_host_that_sends_no_audio_blames_the_transport() {
    let mut desk = Desk::new();
    desk.click("Learn");
    desk.expect_status("Nothing is being learned, because the transport is stopped.");
    desk.click("Learn");
    desk.expect_status("Nothing learned, because the transport is stopped.");
}
