//! The optimal fixed filter, and the adaptive ones that converge to it.

use crate::riff::Wav;
use crate::sandbox::Sandbox;
use test_signals::*;

const CANCEL: &str = "denoise in.wav -o out.wav --reference ref.wav --method off";

fn dot(a: &[f32], b: &[f32]) -> f64 {
    a.iter()
        .zip(b)
        .map(|(a, b)| f64::from(*a) * f64::from(*b))
        .sum()
}

/// A coloured reference through a path of 48 taps, under a performer that is 10 dB quieter.
fn sandbox_with_spill() -> (Sandbox, Vec<f32>) {
    let sandbox = Sandbox::new();
    let source = through(&[1.0, 0.5], &white(1, samples(4.0), 0.1))[..samples(4.0)].to_vec();
    let spill = through(&white(2, 48, 0.1), &source);
    let performer = white(3, source.len(), 0.025);
    sandbox.put_signal("in.wav", &mixed(&performer, &spill[..source.len()]));
    sandbox.put_signal("ref.wav", &source);
    (sandbox, source)
}

#[test]
fn the_error_is_orthogonal_to_the_reference_at_every_tap_and_no_further() {
    let (sandbox, source) = sandbox_with_spill();
    assert_eq!(
        sandbox
            .succeed(&format!("{CANCEL} --wiener-hopf --taps 32"))
            .stderr,
        ""
    );
    let error = sandbox.signal("out.wav");
    let scale = (dot(&error, &error) * dot(&source, &source)).sqrt();
    let correlation = |lag: usize| dot(&error[lag..], &source).abs() / scale;
    assert!((0..32).all(|lag| correlation(lag) < 1e-5));
    assert!((32..48).any(|lag| correlation(lag) > 0.1));
}

#[test]
fn lms_and_rls_converge_to_it() {
    let (sandbox, _) = sandbox_with_spill();
    let output = |flags: &str| {
        sandbox.succeed(&format!("{CANCEL} --taps 32 {flags}"));
        sandbox.signal("out.wav")
    };
    let optimum = output("--wiener-hopf");
    for flags in ["--canceller lms --step 0.005", "--canceller rls"] {
        let adapted = output(flags);
        let nearness_db = |from_s, to_s| {
            snr_db(
                between(&optimum, from_s, to_s),
                between(&adapted, from_s, to_s),
            )
        };
        assert!(
            nearness_db(3.0, 4.0) > 20.0,
            "{flags}: {}",
            nearness_db(3.0, 4.0)
        );
        assert!(
            nearness_db(3.0, 4.0) > nearness_db(0.0, 0.01) + 6.0,
            "{flags}"
        );
        assert!(level_db(&optimum) < level_db(&adapted), "{flags}");
    }
}

#[test]
fn each_channel_is_exact_from_its_first_sample_with_a_late_reference_too() {
    let sandbox = Sandbox::new();
    let sources = [1, 2].map(|seed| delayed(&fan(seed, 1.0, RATE, 0.05), 200));
    let frames = sources[0].len();
    let spills = [(0, 1500, 0.5), (1, 3, -0.2)]
        .map(|(n, delay, gain)| scaled(&delayed(&sources[n], delay)[..frames], gain));
    sandbox.put(
        "in.wav",
        Wav::float(48_000, &[&spills[0], &spills[1]]).bytes(),
    );
    for (late, flags) in [(0, ""), (48, " --lookahead 2")] {
        let [left, right] = [0, 1].map(|n| delayed(&sources[n], late));
        sandbox.put("ref.wav", Wav::float(48_000, &[&left, &right]).bytes());
        sandbox.succeed(&format!("{CANCEL} --wiener-hopf --taps 2048{flags}"));
        for (before, after) in spills.iter().zip(sandbox.wav("out.wav").samples()) {
            assert!(
                drop_db(before, &after) > 80.0,
                "{}",
                drop_db(before, &after)
            );
        }
    }
}
