//! The sidechain as a file, and two passes.

use crate::common::*;
use crate::riff::Wav;
use crate::sandbox::Sandbox;

const CANCEL: &str = "denoise in.wav -o out.wav --reference ref.wav --method off";

/// A spill of white noise over a quiet voice, with a reference that is this much late.
/// Returns the voice too.
fn sandbox_with_spill(late_s: f32) -> (Sandbox, Vec<f32>) {
    let sandbox = Sandbox::new();
    let source = white(1, samples(6.0), 0.1);
    let from = |start_s: f32| &source[samples(start_s)..][..samples(4.0)];
    let speech = scaled(&voice(4.0, RATE), 0.1);
    sandbox.put_signal("in.wav", &mixed(&speech, &scaled(from(1.0), 0.5)));
    sandbox.put_signal("ref.wav", from(1.0 - late_s));
    (sandbox, speech)
}

fn gain_db(sandbox: &Sandbox, speech: &[f32], from_s: f32, to_s: f32) -> f32 {
    let [noisy, out] = ["in.wav", "out.wav"].map(|name| sandbox.signal(name));
    let [speech, noisy, out] = [speech, &noisy, &out].map(|s| between(s, from_s, to_s));
    improvement_db(speech, noisy, out)
}

#[test]
fn a_reference_in_time_cancels_with_no_warning() {
    let (sandbox, speech) = sandbox_with_spill(0.0);
    assert_eq!(sandbox.succeed(CANCEL).stderr, "");
    assert!(gain_db(&sandbox, &speech, 3.0, 4.0) > 25.0);
}

#[test]
fn a_late_reference_is_reported_with_its_lateness_and_the_cure() {
    for late_ms in [20.0, 800.0] {
        let (sandbox, _) = sandbox_with_spill(late_ms / 1000.0);
        let run = sandbox.succeed(&format!("{CANCEL} --json"));
        run.says(&[&format!("{late_ms:.1} ms late"), "--two-pass"]);
        assert_eq!(run.json()["files"][0]["reference_late_ms"], late_ms);
    }
}

#[test]
fn lookahead_cures_a_little_lateness_and_keeps_the_timing() {
    let (sandbox, speech) = sandbox_with_spill(0.02);
    assert_eq!(
        sandbox.succeed(&format!("{CANCEL} --lookahead 20")).stderr,
        ""
    );
    // A late reference ends before the last of its spill.
    assert!(gain_db(&sandbox, &speech, 3.0, 3.98) > 25.0);
}

#[test]
fn two_passes_align_a_second_either_way_and_clean_the_opening() {
    for (late_s, canceller) in [(1.0, "room"), (-1.0, "room"), (0.3, "nlms")] {
        let (sandbox, speech) = sandbox_with_spill(late_s);
        let report = sandbox.report(&format!("{CANCEL} --two-pass --canceller {canceller}"));
        let shift_ms = report["reference_shift_ms"].as_f64().unwrap() as f32;
        assert!((shift_ms + 1000.0 * late_s).abs() < 6.0, "{shift_ms}");
        // An early reference has no samples for the take's first second.
        let start_s = (-late_s).max(0.0) + 0.006;
        let gain_db = gain_db(&sandbox, &speech, start_s, start_s + 0.1);
        assert!(gain_db > 25.0, "{late_s} s late: {gain_db} dB");
    }
}

#[test]
fn two_passes_do_not_bring_a_later_room_to_the_opening() {
    let sandbox = Sandbox::new();
    let source = white(1, samples(6.0), 0.1);
    let moved = scaled(&delayed(&source, 40)[samples(3.5)..source.len()], -0.3);
    sandbox.put_signal(
        "in.wav",
        &[scaled(between(&source, 0.0, 3.5), 0.5), moved].concat(),
    );
    sandbox.put_signal("ref.wav", &source);
    sandbox.succeed(&format!("{CANCEL} --two-pass"));
    let [before, after] = ["in.wav", "out.wav"].map(|name| sandbox.signal(name));
    assert!(drop_db(between(&before, 0.0, 0.1), between(&after, 0.0, 0.1)) > 25.0);
}

#[test]
fn two_passes_leave_an_unrelated_reference_where_it_is() {
    let (sandbox, _) = sandbox_with_spill(0.0);
    sandbox.put_signal("ref.wav", &white(9, samples(4.0), 0.1));
    let run = sandbox.succeed(&format!("{CANCEL} --two-pass"));
    run.says(&["not heard"]);
    assert!(run.text().contains("reference not moved"));
}

#[test]
fn a_reference_at_another_rate_keeps_its_timing_to_a_fraction_of_a_sample() {
    let sandbox = Sandbox::new();
    let tones = |rate| mixed(&sine(700.0, 1.0, rate, 0.2), &sine(5100.0, 1.0, rate, 0.2));
    sandbox.put_signal("in.wav", &tones(RATE));
    for rate_hz in [16_000, 44_100, 96_000] {
        let reference = tones(rate_hz as f32);
        sandbox.put(
            "ref.wav",
            Wav::float(rate_hz, &[&reference, &reference]).bytes(),
        );
        // A filter of one tap can make up for no delay at all.
        sandbox.succeed(&format!("{CANCEL} --canceller lms --taps 1 --step 0.1"));
        let out = sandbox.signal("out.wav");
        assert!(level_db(between(&out, 0.5, 0.9)) < -70.0, "{rate_hz} Hz");
    }
}

#[test]
fn a_short_reference_ends_in_silence_with_a_warning() {
    let (sandbox, _) = sandbox_with_spill(0.0);
    sandbox.put_signal("ref.wav", &sandbox.signal("ref.wav")[..samples(1.0)]);
    sandbox.succeed(CANCEL).says(&["ref.wav", "3.0 s before"]);
    assert!(sandbox.signal("out.wav")[samples(3.0)..] == sandbox.signal("in.wav")[samples(3.0)..]);
}
