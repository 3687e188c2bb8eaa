//! With nothing learned: what the tracker takes for noise, and how soon.

mod growth;
mod harm;
mod openings;
mod survey;

use unhiss::dsp::{FrameSize, Method, Profile, Settings};

use crate::common::*;
use crate::{OURS, TEXTBOOK, with};

fn tracked(method: Method, signal: &[f32]) -> Vec<f32> {
    clean(RATE, &with(method), &Profile::empty(), signal)
}

/// `signal` times a `gain` that depends on the time in seconds.
fn enveloped(signal: &[f32], gain: impl Fn(f32) -> f32) -> Vec<f32> {
    let samples = signal.iter().enumerate();
    samples
        .map(|(n, sample)| sample * gain(n as f32 / RATE))
        .collect()
}

fn fell_db(before: &[f32], after: &[f32], from_s: f32, to_s: f32) -> f32 {
    drop_db(between(before, from_s, to_s), between(after, from_s, to_s))
}

fn kept_db(wanted: &[f32], output: &[f32], from_s: f32, to_s: f32) -> f32 {
    share_db(between(wanted, from_s, to_s), between(output, from_s, to_s))
}

/// The estimate from 1 to 3 kHz once `signal` has played, in decibels over that of white noise of
/// this level.
fn estimate_over_db(settings: &Settings, signal: &[f32], rms: f32) -> f32 {
    let mut engine = engine(RATE, 1, 0, settings);
    play(&mut engine, &[signal], &[]);
    let mut density = [0.0; 3];
    assert!(engine.noise_density(&[0.0, 2000.0, 4000.0], &mut density));
    10.0 * (density[1] * RATE / 2.0 / (rms * rms)).log10()
}

#[test]
fn a_fresh_engine_works_at_once_with_every_method() {
    let noise = fan(1, 1.0, RATE, 0.01);
    for (methods, least_db) in [(&TEXTBOOK[..], 4.0), (&OURS, 15.0)] {
        for &method in methods {
            let drop = drop_db(
                between(&noise, 0.4, 1.0),
                between(&tracked(method, &noise), 0.4, 1.0),
            );
            assert!(drop > least_db, "{method:?}: {drop} dB");
        }
    }
}

#[test]
fn a_steady_noise_is_measured_rightly_on_every_grid() {
    let noise = white(1, samples(5.0), 0.01);
    for frame in [FrameSize::N256, FrameSize::Auto, FrameSize::N16384] {
        for (method, live) in [
            (Method::Wiener, false),
            (Method::Smooth, false),
            (Method::Wiener, true),
        ] {
            let error = estimate_over_db(
                &Settings {
                    frame,
                    live,
                    ..with(method)
                },
                &noise,
                0.01,
            );
            assert!(
                error.abs() < 1.5,
                "{error} dB with {method:?} at {frame:?}, live {live}"
            );
        }
    }
}

#[test]
fn a_step_of_10_db_is_followed_within_3_seconds() {
    for (before, after) in [(0.003, 0.0095), (0.0095, 0.003)] {
        let noise = [
            white(1, samples(4.1), before),
            white(2, samples(3.0), after),
        ]
        .concat();
        // The voice's gaps are so short that some of it stays in the minimum.
        for (signal, within_db) in [(&noise, 1.5), (&mixed(&noise, &voice(7.1, RATE)), 4.0)] {
            let error = estimate_over_db(&with(Method::Wiener), signal, after);
            assert!(
                error.abs() < within_db,
                "{error} dB after a step to {after}"
            );
        }
    }
}

#[test]
fn an_opening_word_is_not_taken_for_noise() {
    let speech = voice(1.0, RATE)[samples(0.06)..].to_vec();
    let noisy = mixed(&speech, &fan(1, 0.94, RATE, 0.002));
    for &method in TEXTBOOK.iter().chain(&OURS) {
        let kept = share_db(
            between(&speech, 0.0, 0.24),
            between(&tracked(method, &noisy), 0.0, 0.24),
        );
        assert!(kept > -1.0, "{method:?}: {kept} dB");
    }
}

#[test]
fn a_held_note_is_not_taken_for_noise() {
    let noise = fan(1, 9.0, RATE, 0.002);
    for (hz, vibrato, starts_s) in [
        (220.0, 0.0, 0.0),
        (110.0, 0.0, 1.0),
        (330.0, 0.015, 0.0),
        (196.0, 0.01, 1.0),
        (123.5, 0.012, 1.0),
        (98.0, 0.012, 0.0),
        (82.4, 0.012, 0.0),
        (87.3, 0.012, 1.0),
    ] {
        let note = delayed(
            &held_note(hz, vibrato, 9.0 - starts_s, RATE),
            samples(starts_s),
        );
        for method in [Method::Wiener, Method::Smooth, Method::Neural] {
            let output = tracked(method, &mixed(&note, &noise));
            for from_s in [1.0, 4.0, 7.9] {
                let kept = share_db(
                    between(&note, from_s, from_s + 1.0),
                    between(&output, from_s, from_s + 1.0),
                );
                assert!(
                    kept > -0.7,
                    "{method:?}: {kept} dB of {hz} Hz at {from_s} s"
                );
            }
        }
    }
}

#[test]
fn a_pure_tone_is_a_held_note_too() {
    for (hz, starts_s, noise_rms) in [
        (440.0, 0.0, 0.03),
        (1000.0, 0.0, 1e-4),
        (196.0, 1.0, 0.01),
        (3000.0, 1.0, 0.03),
    ] {
        let tone = delayed(&sine(hz, 5.0 - starts_s, RATE, 0.2), samples(starts_s));
        for method in OURS {
            let output = tracked(method, &mixed(&tone, &white(1, samples(5.0), noise_rms)));
            for from_s in [starts_s + 0.2, 4.0] {
                let [wanted, got] =
                    [&tone, &output].map(|signal| between(signal, from_s, from_s + 0.9));
                let kept = share_db(wanted, got);
                assert!(
                    kept > -0.7,
                    "{method:?}: {kept} dB of {hz} Hz at {from_s} s"
                );
            }
        }
    }
}

#[test]
fn a_clean_recording_stays_as_it_is() {
    let notes = [196.0, 246.9, 293.7, 220.0, 329.6, 164.8];
    let tune = harmonics(
        6.0,
        RATE,
        |time| notes[time as usize],
        |hz, time| 20.0 / hz * (-2.0 * time.fract()).exp(),
    );
    for signal in [
        tune,
        mixed(&voice(6.0, RATE), &white(1, samples(6.0), 1e-5)),
    ] {
        for method in OURS {
            let snr = snr_db(&signal, &tracked(method, &signal));
            assert!(snr > 30.0, "{method:?}: {snr} dB");
        }
    }
}

#[test]
fn mains_hum_is_taken_for_noise_with_nothing_over_it() {
    for hz in [50.0, 59.9] {
        let odd = |partial_hz: f32, _| {
            if (partial_hz / hz).round() % 2.0 == 1.0 {
                0.02 * hz / partial_hz
            } else {
                0.0
            }
        };
        let hum = mixed(
            &harmonics(2.0, RATE, |_| hz, odd),
            &white(1, samples(2.0), 1e-4),
        );
        let drop = drop_db(
            between(&hum, 1.0, 1.9),
            between(&tracked(Method::Smooth, &hum), 1.0, 1.9),
        );
        assert!(drop > 15.0, "{drop} dB at {hz} Hz");
    }
}

#[test]
fn it_comes_back_at_once_after_digital_silence() {
    let noise = [
        fan(1, 2.0, RATE, 0.01),
        vec![0.0; samples(5.0)],
        fan(2, 0.5, RATE, 0.01),
    ]
    .concat();
    for method in OURS {
        let drop = drop_db(
            between(&noise, 7.0, 7.2),
            between(&tracked(method, &noise), 7.0, 7.2),
        );
        assert!(drop > 16.0, "{method:?}: {drop} dB");
    }
}
