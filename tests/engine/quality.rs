//! What smooth and neural promise, with a learned profile.

use unhiss::dsp::{FrameSize, Method, Profile, Settings};

use crate::common::*;
use crate::{OURS, with};

const NOISE_LEVEL: f32 = 0.01;

fn fan_profile(rate: f32, settings: &Settings, level: f32) -> Profile {
    learn(rate, settings, &[&fan(1, 2.0, rate, level)])
}

/// The improvement on a voice in a fan's noise, with everything times `gain`.
fn improvement(rate: f32, settings: &Settings, gain: f32) -> f32 {
    let speech = scaled(&voice(1.8, rate), gain);
    // The same noise at every rate: what lies above the voice would only flatter the higher ones.
    let noise = |seed| scaled(&band_limited_noise(seed, rate), gain);
    let noisy = mixed(&speech, &noise(2));
    let output = clean(rate, settings, &learn(rate, settings, &[&noise(1)]), &noisy);
    improvement_db(&speech, &noisy, &output)
}

/// 1.8 s of Gaussian noise up to 3.9 kHz, made as a sum of cosines so that it exists at any rate.
fn band_limited_noise(seed: u64, rate: f32) -> Vec<f32> {
    let (len, mut random) = (samples_at(1.8, rate), Random::new(seed));
    let inverse = realfft::RealFftPlanner::new().plan_fft_inverse(len);
    let (mut spectrum, mut noise) = (inverse.make_input_vec(), inverse.make_output_vec());
    for bin in &mut spectrum[1..7000] {
        (bin.re, bin.im) = (1e-4 * random.normal(), 1e-4 * random.normal());
    }
    inverse.process(&mut spectrum, &mut noise).unwrap();
    noise
}

#[test]
fn reduction_tells_the_truth() {
    let noise = fan(2, 2.0, RATE, NOISE_LEVEL);
    for method in OURS {
        for live in [false, true] {
            let settings = Settings {
                live,
                ..with(method)
            };
            let profile = fan_profile(RATE, &settings, NOISE_LEVEL);
            for reduction_db in [6.0, 12.0, 20.0] {
                let settings = Settings {
                    beta: 10f32.powf(-reduction_db / 20.0),
                    ..settings
                };
                let drop = drop_db(&noise, &clean(RATE, &settings, &profile, &noise));
                assert!(
                    drop > reduction_db - 1.0 && drop < reduction_db + 0.01,
                    "{drop} dB with {settings:?}"
                );
            }
        }
    }
}

#[test]
fn alpha_and_beta_act_steadily_over_their_ranges() {
    let noisy = mixed(&voice(0.9, RATE), &fan(2, 0.9, RATE, NOISE_LEVEL));
    for method in OURS {
        let profile = fan_profile(RATE, &with(method), NOISE_LEVEL);
        let removed_db =
            |settings: Settings| -snr_db(&noisy, &clean(RATE, &settings, &profile, &noisy));
        let by_alpha = [0.02, 0.2, 0.5, 1.0, 2.0, 4.0, 6.0].map(|alpha| {
            removed_db(Settings {
                alpha,
                ..with(method)
            })
        });
        let by_beta = [0.9, 0.5, 0.1, 0.03, 1e-3].map(|beta| {
            removed_db(Settings {
                beta,
                ..with(method)
            })
        });
        assert!(
            by_alpha.is_sorted_by(|a, b| a < b) && by_alpha[0] < by_alpha[3] - 10.0,
            "{method:?}: {by_alpha:?}"
        );
        assert!(
            by_beta.is_sorted_by(|a, b| a < b),
            "{method:?}: {by_beta:?}"
        );
    }
}

#[test]
fn more_smoothing_lets_go_more_slowly() {
    let burst = white(3, samples(0.3), 0.1);
    let noisy = mixed(&burst, &fan(2, 0.6, RATE, NOISE_LEVEL));
    for method in OURS {
        let profile = fan_profile(RATE, &with(method), NOISE_LEVEL);
        let after = [0.0, 50.0, 100.0].map(|smoothing_percent| {
            level_db(between(
                &clean(
                    RATE,
                    &Settings {
                        smoothing_percent,
                        ..with(method)
                    },
                    &profile,
                    &noisy,
                ),
                0.32,
                0.4,
            ))
        });
        assert!(
            after[1] > after[0] - 0.3 && after[2] > after[1] + 2.0,
            "{method:?}: {after:?}"
        );
    }
}

#[test]
fn the_result_depends_on_neither_level_nor_rate() {
    for method in OURS {
        let usual = improvement(RATE, &with(method), 1.0);
        assert!(usual > 5.0, "{method:?}: {usual} dB");
        for (rate, gain) in [
            (RATE, 0.01),
            (RATE, 1e4),
            (44_100.0, 1.0),
            (96_000.0, 1.0),
            (192_000.0, 1.0),
        ] {
            let other = improvement(rate, &with(method), gain);
            assert!(
                (other - usual).abs() < 1.0,
                "{method:?}: {other} against {usual} dB at {rate} Hz times {gain}"
            );
        }
    }
}

#[test]
fn low_rates_and_every_frame_size_work() {
    for method in OURS {
        let rates = [8000.0, 16_000.0, 24_000.0].map(|rate| (rate, FrameSize::Auto));
        for (rate, frame) in rates
            .into_iter()
            .chain(FrameSize::ALL[2..].iter().map(|&frame| (RATE, frame)))
        {
            let gain = improvement(
                rate,
                &Settings {
                    frame,
                    ..with(method)
                },
                1.0,
            );
            assert!(
                gain > 2.0,
                "{method:?}: {gain} dB at {rate} Hz with {frame:?}"
            );
        }
    }
}

#[test]
fn a_hit_keeps_its_attack_and_no_noise_comes_ahead_of_it() {
    let decay = |(n, sample): (usize, &f32)| sample * (-(n as f32) / 1500.0).exp();
    let snare: Vec<f32> = white(3, samples(0.2), 0.3)
        .iter()
        .enumerate()
        .map(decay)
        .collect();
    let noise = fan(2, 0.8, RATE, NOISE_LEVEL);
    for method in OURS {
        let profile = fan_profile(RATE, &with(method), NOISE_LEVEL);
        for at_s in [0.5, 0.503, 0.507] {
            let hit = delayed(&snare, samples(at_s));
            let output = clean(RATE, &with(method), &profile, &mixed(&hit, &noise));
            let attack = share_db(
                between(&hit, at_s, at_s + 0.005),
                between(&output, at_s, at_s + 0.005),
            );
            assert!(attack > -0.5, "{method:?}: attack {attack} dB");
            let ahead = drop_db(
                between(&noise, at_s - 0.04, at_s - 0.003),
                between(&output, at_s - 0.04, at_s - 0.003),
            );
            assert!(
                ahead > 18.0,
                "{method:?}: {ahead} dB ahead of a hit at {at_s} s"
            );
        }
    }
}

#[test]
fn hum_goes_and_the_voice_between_its_harmonics_stays() {
    let hum = |seed, seconds| {
        let partials = harmonics(seconds, RATE, |_| 60.0, |hz, _| 0.01 * 60.0 / hz);
        mixed(&partials, &white(seed, samples(seconds), 1e-4))
    };
    let speech = voice(1.8, RATE);
    let noisy = mixed(&speech, &hum(2, 2.8));
    for method in OURS {
        let output = clean(
            RATE,
            &with(method),
            &learn(RATE, &with(method), &[&hum(1, 2.0)]),
            &noisy,
        );
        assert!(
            drop_db(between(&noisy, 2.0, 2.7), between(&output, 2.0, 2.7)) > 19.0,
            "{method:?}"
        );
        let kept = share_db(&speech, &output[..speech.len()]);
        assert!(kept > -0.3, "{method:?}: {kept} dB of the voice");
    }
}

/// Noise that is only turned down keeps its waveform; twinkling is whatever else comes out.
#[test]
fn what_is_left_of_the_noise_does_not_twinkle() {
    let noise = fan(2, 2.0, RATE, NOISE_LEVEL);
    let likeness_db = |method| {
        let output = clean(
            RATE,
            &with(method),
            &fan_profile(RATE, &with(method), NOISE_LEVEL),
            &noise,
        );
        snr_db(
            &scaled(&noise, 10f32.powf(share_db(&noise, &output) / 20.0)),
            &output,
        )
    };
    assert!(likeness_db(Method::Wiener) < 8.0);
    for method in OURS {
        assert!(
            likeness_db(method) > 15.0,
            "{method:?}: {} dB",
            likeness_db(method)
        );
    }
}
