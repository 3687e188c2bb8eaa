//! The ways of telling the command what the noise is.

use crate::common::*;
use crate::riff::Wav;
use crate::sandbox::Sandbox;
use serde_json::json;

const SUBTRACT: &str = "--method magnitude --alpha 3";

/// Three seconds of a fan, with a voice in all but the second from 1 to 2 s.
fn sandbox_with_take() -> Sandbox {
    let sandbox = Sandbox::new();
    let speech = [voice(1.0, RATE), vec![0.0; samples(1.0)], voice(1.0, RATE)].concat();
    sandbox.put_signal("in.wav", &mixed(&speech, &fan(1, 3.0, RATE, 0.003)));
    sandbox
}

fn pause_drop_db(sandbox: &Sandbox) -> f32 {
    let [before, after] = ["in.wav", "out.wav"].map(|name| sandbox.signal(name));
    assert!(drop_db(&before, &after) < 2.0);
    drop_db(between(&before, 1.1, 1.9), between(&after, 1.1, 1.9))
}

#[test]
fn a_stretch_and_a_profile_saved_from_it_give_the_same_result() {
    let sandbox = sandbox_with_take();
    sandbox.succeed(&format!(
        "denoise in.wav -o out.wav --learn 1100ms..0:01.9 {SUBTRACT}"
    ));
    assert!(pause_drop_db(&sandbox) > 18.0);
    sandbox.succeed("learn in.wav --range 1.1..1.9s -o room.unhiss");
    sandbox.succeed(&format!(
        "denoise in.wav -o again.wav --profile room.unhiss {SUBTRACT}"
    ));
    assert!(sandbox.bytes("again.wav") == sandbox.bytes("out.wav"));
}

#[test]
fn a_noise_file_may_have_another_rate_and_channel_count() {
    let sandbox = sandbox_with_take();
    for (rate_hz, channels) in [(48_000, 1), (44_100, 2), (96_000, 3)] {
        let noise = fan(2, 1.0, rate_hz as f32, 0.003);
        sandbox.put(
            "noise.wav",
            Wav::float(rate_hz, &vec![&noise[..]; channels]).bytes(),
        );
        sandbox.succeed(&format!(
            "denoise in.wav -o out.wav --noise noise.wav {SUBTRACT}"
        ));
        assert!(pause_drop_db(&sandbox) > 17.0, "{rate_hz} Hz");
    }
}

#[test]
fn auto_finds_the_pause_and_says_so() {
    let sandbox = sandbox_with_take();
    let line = format!("denoise in.wav -o out.wav --learn auto {SUBTRACT}");
    let report = sandbox.report(&line);
    let learned: Vec<[f32; 2]> = serde_json::from_value(report["learned_s"].clone()).unwrap();
    let [[start_s, end_s]] = learned[..] else {
        panic!("{learned:?}");
    };
    assert!(
        (1.0..1.3).contains(&start_s) && (1.7..2.02).contains(&end_s),
        "{learned:?}"
    );
    assert!(pause_drop_db(&sandbox) > 18.0);
    assert!(sandbox.succeed(&line).text().contains("learned from 1."));
}

#[test]
fn auto_finds_a_pause_of_half_a_second_at_any_rate() {
    let sandbox = Sandbox::new();
    for rate in [8000.0, 16_000.0, 44_100.0, 192_000.0] {
        let note = held_note(220.0, 0.01, 0.5, rate);
        let take = mixed(
            &delayed(&note, samples_at(0.5, rate)),
            &fan(1, 1.0, rate, 0.003),
        );
        sandbox.put("in.wav", Wav::float(rate as u32, &[&take]).bytes());
        let report = sandbox.report("denoise in.wav -o out.wav --learn auto --method wiener");
        assert_eq!(report["noise_source"], "profile", "{rate} Hz");
    }
}

#[test]
fn auto_does_not_take_a_quiet_held_note_for_noise() {
    let sandbox = Sandbox::new();
    let note = |(hz, gain)| scaled(&held_note(hz, 0.0, 1.0, RATE), gain);
    let tune = [(330.0, 1.0), (440.0, 0.2), (587.0, 1.0)]
        .map(note)
        .concat();
    sandbox.put_signal("in.wav", &mixed(&tune, &white(1, tune.len(), 1e-4)));
    let line = "denoise in.wav -o out.wav --learn auto --method wiener";
    assert_eq!(sandbox.report(line)["noise_source"], "tracker");
    assert!(sandbox.succeed(line).text().contains("tracker"));
    sandbox.refuse(
        "learn in.wav --range auto -o a.unhiss",
        &["in.wav", "--range"],
    );
}

#[test]
fn several_short_stretches_add_up() {
    let sandbox = sandbox_with_take();
    let run = sandbox.succeed("learn in.wav --range 1.6..1.8 --range 1.1..1.3 -o a.unhiss");
    assert!(
        run.text()
            .contains("0.38 s of noise from 1.10..1.30, 1.60..1.80")
    );
}

#[test]
fn a_bad_capture_leaves_a_good_profile_alone() {
    let sandbox = sandbox_with_take();
    sandbox.put_signal("silence.wav", &[0.0; 48_000]);
    sandbox.succeed("learn in.wav --range 1..2 -o a.unhiss");
    sandbox.refuse(
        "learn in.wav --range 1..1.1 -o a.unhiss",
        &["in.wav", "0.25 s"],
    );
    sandbox.refuse(
        "learn in.wav --range 1:00..1:02 -o a.unhiss",
        &["3.00 s long"],
    );
    sandbox.refuse(
        "learn silence.wav -o a.unhiss",
        &["silence.wav", "digital silence"],
    );
    sandbox.refuse("learn in.wav -o silence.wav", &["not audio"]);
}

#[test]
fn a_file_that_is_no_profile_is_named() {
    let sandbox = sandbox_with_take();
    sandbox.succeed("learn in.wav -o a.unhiss");
    sandbox.put("a.unhiss", &sandbox.bytes("a.unhiss")[..100]);
    sandbox.refuse(
        "denoise in.wav -o out.wav --profile a.unhiss",
        &["a.unhiss", "damaged"],
    );
    sandbox.refuse("denoise in.wav -o out.wav --profile in.wav", &["--noise"]);
}

#[test]
fn a_word_in_the_stretch_is_left_out_and_mostly_speech_is_warned_of() {
    let sandbox = Sandbox::new();
    let speech = delayed(&voice(3.0, RATE), samples(1.7));
    sandbox.put_signal("in.wav", &mixed(&speech, &fan(1, 4.7, RATE, 0.003)));
    let line = "denoise in.wav -o out.wav --method smooth --learn";
    let clean = sandbox.report(&format!("{line} 0..1.6"));
    assert_eq!(
        (&clean["left_out_s"], &clean["warnings"]),
        (&json!(0.0), &json!([]))
    );
    let late = sandbox.report(&format!("{line} 0..2"));
    assert!(
        (0.2..0.6).contains(&late["left_out_s"].as_f64().unwrap()),
        "{late}"
    );
    assert!(
        sandbox
            .succeed("learn in.wav --range 0..2 -o a.unhiss")
            .text()
            .contains("leaving out 0.")
    );
    sandbox
        .succeed(&format!("{line} 1.7..4.5"))
        .says(&["in.wav", "speech or music", "auto"]);
}

#[test]
fn dither_before_a_take_is_warned_of_and_auto_passes_it_over() {
    let sandbox = Sandbox::new();
    let speech = delayed(&voice(3.0, RATE), samples(3.0));
    let take = mixed(&speech, &fan(1, 8.0, RATE, 0.003));
    sandbox.put_signal("in.wav", &[white(2, samples(1.5), 1e-4), take].concat());
    let line = "denoise in.wav -o out.wav --method smooth --learn";
    sandbox
        .succeed(&format!("{line} 0..1.4"))
        .says(&["dither", "full level"]);
    sandbox
        .succeed("learn in.wav --range 0..1.4 -o a.unhiss")
        .says(&["dither"]);
    let report = sandbox.report(&format!("{line} auto"));
    assert!(
        report["learned_s"][0][0].as_f64().unwrap() >= 1.45,
        "{report}"
    );
    assert_eq!(report["warnings"], json!([]));
}

#[test]
fn two_passes_clean_the_first_sample_as_well_as_the_last() {
    let sandbox = Sandbox::new();
    let speech = delayed(&voice(1.0, RATE), samples(0.3));
    let noisy = mixed(&speech, &fan(1, 4.0, RATE, 0.003));
    sandbox.put_signal("in.wav", &noisy);
    let output = |flags: &str| {
        sandbox.succeed(&format!("denoise in.wav -o out.wav --method smooth{flags}"));
        sandbox.signal("out.wav")
    };
    let out = output(" --two-pass");
    assert!(out != output(""));
    let [first_db, last_db] = [0.0, 3.5].map(|start_s| {
        let [before, after] = [&noisy, &out].map(|s| between(s, start_s, start_s + 0.2));
        drop_db(before, after)
    });
    assert!(
        first_db > 12.0 && first_db > last_db - 5.0,
        "{first_db}, {last_db}"
    );
}
