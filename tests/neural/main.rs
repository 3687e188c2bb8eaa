//! Where a trained rule could go wrong and a formula could not. What `neural` promises in common
//! with `smooth` is in the engine's tests.

mod voice_mode;

use test_signals::*;
use unhiss::dsp::{Canceller, FrameSize, Method, Profile, Settings, Source};
use unhiss::offline::*;

const NOISE_LEVEL: f32 = 0.016;

fn neural() -> Settings {
    Settings {
        method: Method::Neural,
        ..Settings::default()
    }
}

/// `wanted` in a fan's noise, and that cleaned with the fan's profile.
fn in_noise(rate: f32, settings: &Settings, wanted: &[f32]) -> (Vec<f32>, Vec<f32>) {
    let mut noise = fan(1, wanted.len() as f32 / rate + 0.1, rate, NOISE_LEVEL);
    noise.truncate(wanted.len());
    let profile = learn(rate, settings, &[&fan(2, 1.5, rate, NOISE_LEVEL)]);
    let noisy = mixed(wanted, &noise);
    let output = clean(rate, settings, &profile, &noisy);
    (noisy, output)
}

fn voice_gain_db(rate: f32, settings: &Settings) -> f32 {
    let speech = voice(1.8, rate);
    let (noisy, output) = in_noise(rate, settings, &speech);
    improvement_db(&speech, &noisy, &output)
}

#[test]
fn it_works_at_rates_that_it_was_not_trained_on() {
    for rate in [11_025.0, 22_050.0, 64_000.0, 384_000.0] {
        let gain_db = voice_gain_db(rate, &neural());
        assert!(gain_db > 4.0, "{gain_db} dB at {rate} Hz");
    }
}

#[test]
fn live_mode_works_at_every_frame_size() {
    for &frame in &FrameSize::ALL[2..] {
        let gain_db = voice_gain_db(
            RATE,
            &Settings {
                frame,
                live: true,
                ..neural()
            },
        );
        assert!(gain_db > 2.0, "{gain_db} dB at {frame:?}");
    }
}

#[test]
fn it_does_as_well_long_after_its_longest_training_scene() {
    let (speech, passes) = (voice(4.5, RATE), 12);
    let (noisy, output) = in_noise(RATE, &neural(), &speech.repeat(passes));
    let gain_db = |pass: usize| {
        let span = pass * speech.len()..(pass + 1) * speech.len();
        improvement_db(&speech, &noisy[span.clone()], &output[span])
    };
    let (early_db, late_db) = (gain_db(1), gain_db(passes - 1));
    assert!(
        early_db > 6.0 && late_db > early_db - 0.5,
        "{early_db} dB, then {late_db} dB"
    );
}

#[test]
fn no_band_drones_on_in_a_long_pause() {
    let wanted = mixed(&voice(1.8, RATE), &vec![0.0; samples(20.0)]);
    let (noisy, output) = in_noise(RATE, &neural(), &wanted);
    let evenly_down = scaled(between(&noisy, 2.5, 19.5), 0.1);
    let match_db = snr_db(&evenly_down, between(&output, 2.5, 19.5));
    assert!(match_db > 20.0, "{match_db} dB");
}

#[test]
fn a_soft_hit_after_a_pause_is_not_taken_for_a_click() {
    let dying = |(n, sample): (usize, f32)| sample * (-(n as f32) / (0.04 * RATE)).exp();
    let burst = white(3, samples(0.3), 10.0 * NOISE_LEVEL);
    let burst: Vec<f32> = burst.into_iter().enumerate().map(dying).collect();
    for live in [false, true] {
        for start_s in [1.5, 1.503, 1.507] {
            let hit = delayed(&burst, samples(start_s));
            let (_, output) = in_noise(RATE, &Settings { live, ..neural() }, &hit);
            let [hit, output] = [&hit, &output].map(|all| between(all, start_s, start_s + 0.005));
            let kept_db = share_db(hit, output);
            assert!(kept_db > -1.5, "{kept_db} dB at {start_s} s, live {live}");
        }
    }
}

#[test]
fn a_tracked_take_40_db_quieter_comes_out_the_same() {
    let noisy = mixed(&voice(2.0, RATE), &fan(1, 2.0, RATE, NOISE_LEVEL));
    let [loud, quiet] = [1.0, 0.01].map(|gain| {
        let output = clean(RATE, &neural(), &Profile::empty(), &scaled(&noisy, gain));
        scaled(&output, gain.recip())
    });
    let match_db = snr_db(&loud, &quiet);
    assert!(match_db > 50.0, "{match_db} dB");
}

#[test]
fn each_step_of_smoothing_moves_the_result_further_from_none() {
    let speech = voice(1.8, RATE);
    let at = |smoothing_percent| {
        in_noise(
            RATE,
            &Settings {
                smoothing_percent,
                ..neural()
            },
            &speech,
        )
        .1
    };
    let (quickest, mut before_db) = (at(0.0), 60.0);
    for percent in [25.0, 50.0, 75.0, 100.0] {
        let match_db = snr_db(&quickest, &at(percent));
        assert!(
            (15.0..before_db - 0.5).contains(&match_db),
            "{match_db} dB at {percent} %"
        );
        before_db = match_db;
    }
}

#[test]
fn hiss_far_over_the_learned_noise_is_wanted() {
    let profile = learn(RATE, &neural(), &[&white(1, samples(1.0), 1e-5)]);
    let hiss = white(2, samples(2.0), 0.05);
    let match_db = snr_db(&hiss, &clean(RATE, &neural(), &profile, &hiss));
    assert!(match_db > 40.0, "{match_db} dB");
}

#[test]
fn a_silent_sidechain_as_the_source_takes_nothing() {
    let settings = Settings {
        source: Source::Sidechain,
        canceller: Canceller::Off,
        ..neural()
    };
    let noisy = mixed(&voice(1.0, RATE), &fan(1, 1.0, RATE, NOISE_LEVEL));
    let mut engine = engine(RATE, 1, 1, &settings);
    let output = render(&mut engine, &[&noisy], &[&vec![0.0; noisy.len()]]);
    let match_db = snr_db(&noisy, &output[0]);
    assert!(match_db > 100.0, "{match_db} dB");
}
