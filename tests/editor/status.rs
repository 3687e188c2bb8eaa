use egui_kittest::kittest::{NodeT, Queryable};
use unhiss::dsp::{Canceller, FrameSize, Method, ParamId, Source};
use unhiss::editor::MIN_SIZE;

use crate::harness::{EditorHarness, noise, rig};
use crate::layout::assert_legible;

/// An editor whose suppressor is off, at its usual latency.
fn cancelling(canceller: Canceller) -> EditorHarness {
    let editor = EditorHarness::new();
    editor
        .rig
        .set(ParamId::Method, f32::from(Method::Off as u8));
    editor
        .rig
        .set(ParamId::Canceller, f32::from(canceller as u8));
    editor
}

/// A spill on the main input, over an unrelated noise that is 17 dB under the two together.
fn spill(index: usize) -> [f32; 2] {
    [
        0.14 * noise(index + 100) + 0.02 * noise(index + (1 << 30)),
        0.3 * noise(index + 110),
    ]
}

fn late_by(samples: usize) -> impl Fn(usize) -> [f32; 2] {
    move |index| [0.1 * noise(index + samples), 0.3 * noise(index)]
}

#[test]
fn a_fresh_instance_says_that_it_tracks_and_what_it_lacks() {
    let mut editor = EditorHarness::new();
    editor.expect_status("No audio is coming in");
    editor.play_hiss(0.2);
    editor.expect_status("Tracking the noise by itself. For a steadier result, press Learn");
    editor.click("Sidechain section");
    assert_eq!(editor.value("Sidechain level"), "No signal");
}

#[test]
fn a_working_canceller_shows_its_depth_and_its_response_until_it_forgets() {
    let mut editor = cancelling(Canceller::Nlms);
    editor.rig.set(ParamId::Step, 0.05);
    editor.wait(0.05);
    assert_eq!(editor.value("Impulse response"), "Nothing learned");
    editor.play(4.0, spill);
    assert!(
        (editor.figure("Status", "Cancelling") - 17.0).abs() <= 1.0,
        "{}",
        editor.value("Status")
    );
    assert_eq!(editor.value("Sidechain level"), "−10 dB");
    assert_eq!(editor.value("Impulse response"), "1.3 ms");

    editor.click("Forget");
    editor.play(0.1, |_| [0.0; 2]);
    assert_eq!(editor.value("Impulse response"), "Nothing learned");
}

#[test]
fn a_loud_performer_does_not_make_the_canceller_seem_idle() {
    let mut editor = cancelling(Canceller::Room);
    editor.play(5.0, spill);
    editor.play(2.0, |index| {
        let [main, sidechain] = spill(index);
        [main + 0.8 * (0.03 * index as f32).sin(), sidechain]
    });
    assert!(editor.figure("Status", "Cancelling") > 10.0);
}

fn lamp(editor: &EditorHarness) -> String {
    let node = editor.node("Status").accesskit_node();
    node.data().state_description().unwrap().to_owned()
}

#[test]
fn the_lamp_is_not_green_while_a_sidechain_cancels_nothing() {
    let mut editor = EditorHarness::with_subtraction();
    editor.play_hiss(0.2);
    assert_eq!(lamp(&editor), "Working");
    editor.play(2.0, |index| {
        [0.05 * noise(index), 0.3 * noise(index + 200_000)]
    });
    editor.expect_status("Looking for the sidechain’s spill.");
    assert_eq!(lamp(&editor), "Idle");
}

#[test]
fn a_sidechain_late_by_the_plugins_own_latency_is_waited_for_and_gets_no_lookahead() {
    let mut editor = EditorHarness::open(rig(), MIN_SIZE);
    let late = late_by(editor.link.latency_samples() - 144);
    for _ in 0..24 {
        editor.play(0.25, &late);
        assert!(
            editor
                .window
                .query_by_label_contains("Set Lookahead")
                .is_none()
        );
        assert!(lamp(&editor) != "Working" || editor.value("Status").contains("Cancelling"));
        assert_legible(&editor);
    }
    editor.expect_status("The sidechain is 50 ms late, and Unhiss waits for it.");
    editor.expect_status("A second instance after this one gives both in full.");
    assert!(editor.figure("Status", "Cancelling") > 10.0 && lamp(&editor) == "Working");
}

#[test]
fn a_sidechain_later_than_the_latency_is_measured_and_one_click_cures_it() {
    let mut editor = EditorHarness::open(rig(), MIN_SIZE);
    editor
        .rig
        .set(ParamId::Frame, f32::from(FrameSize::None as u8));
    editor.play(4.0, late_by(960));
    editor.expect_status("The sidechain is 20 ms late, and is not cancelled.");
    assert_legible(&editor);
    editor.click("Set Lookahead to 25 ms");
    editor.play(5.0, late_by(960));
    assert!(editor.figure("Status", "Cancelling") > 10.0);
}

#[test]
fn a_filter_that_diverges_is_reported_with_a_lower_step() {
    let mut editor = cancelling(Canceller::Lms);
    editor.play(0.1, spill);
    editor.rig.set(ParamId::Step, 1.0);
    editor.play(0.3, |index| [0.5 * noise(index), noise(index + 3)]);
    editor.expect_status("The step size was too high, and the filter restarted.");
    editor.click("Set Step size to 0.1");
    assert_eq!(editor.value("Step size"), "0.1");
}

#[test]
fn each_setting_that_makes_the_plugin_seem_dead_is_named() {
    let off = |parameter| (parameter, 0.0);
    let source = |source| (ParamId::Source, f32::from(source as u8));
    let cases: [(&[(ParamId, f32)], &str); 10] = [
        (
            &[
                (ParamId::Voice, 1.0),
                (ParamId::Method, f32::from(Method::Smooth as u8)),
            ],
            "Voice works only with the Neural method.",
        ),
        (&[(ParamId::Bypass, 1.0)], "Bypassed."),
        (&[off(ParamId::Mix)], "Mix is at 0 %"),
        (&[off(ParamId::Alpha)], "Strength is at zero"),
        (&[(ParamId::Beta, 1.0)], "Reduction is at zero"),
        (&[(ParamId::Listen, 1.0)], "You hear only what is removed."),
        (&[source(Source::Profile)], "There is no profile"),
        (
            &[source(Source::Sidechain)],
            "No signal on the sidechain. In your host, route",
        ),
        (
            &[off(ParamId::Method)],
            "No signal on the sidechain. In your host, route",
        ),
        (
            &[off(ParamId::Method), off(ParamId::Canceller)],
            "Both sections are off",
        ),
    ];
    for (changes, words) in cases {
        let mut editor = EditorHarness::new();
        changes
            .iter()
            .for_each(|&(parameter, value)| editor.rig.set(parameter, value));
        editor.play_hiss(0.1);
        editor.expect_status(words);
    }
}
