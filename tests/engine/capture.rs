//! A capture leaves out what is not the noise, and warns of a profile that cannot be right.

use unhiss::dsp::{CaptureStatus, Config, Engine, Method, ProfileWarning};

use crate::common::*;

/// Quick to test.
const LOW_RATE: f32 = 16_000.0;
const HZ: [f32; 7] = [100.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 6000.0];

fn config(learn: bool) -> Config {
    let mut config = Config::default();
    (config.method, config.learn) = (Method::Wiener, learn);
    config
}

fn captured_at(rate: f32, channels: &[&[f32]], block: usize) -> Engine {
    let mut engine = engine(rate, channels.len(), 0, &config(false));
    engine.configure(&config(true));
    for start in (0..channels[0].len()).step_by(block) {
        let end = (start + block).min(channels[0].len());
        let block: Vec<_> = channels
            .iter()
            .map(|channel| &channel[start..end])
            .collect();
        play(&mut engine, &block, &[]);
    }
    engine.configure(&config(false));
    engine
}

fn captured(signal: &[f32]) -> Engine {
    captured_at(LOW_RATE, &[signal], signal.len())
}

fn status(engine: &Engine) -> CaptureStatus {
    engine.status().capture.unwrap()
}

fn room(seconds: f32) -> Vec<f32> {
    fan(1, seconds, LOW_RATE, 0.002)
}

fn at(seconds: f32, sound: &[f32]) -> Vec<f32> {
    delayed(sound, samples_at(seconds, LOW_RATE))
}

fn density_db(engine: &mut Engine) -> [f32; 7] {
    engine.reset();
    play(engine, &[&[0.0; 8192]], &[]);
    let mut density = [0.0; 7];
    assert!(engine.noise_density(&HZ, &mut density));
    density.map(|power| 10.0 * power.log10())
}

/// The greatest difference between two engines' profiles.
fn distance_db(a: &mut Engine, b: &mut Engine) -> f32 {
    let pairs = density_db(a).into_iter().zip(density_db(b));
    pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

fn decaying(sound: &[f32], time_constant_s: f32) -> Vec<f32> {
    let decay = |n: usize| (-(n as f32) / (time_constant_s * LOW_RATE)).exp();
    sound
        .iter()
        .enumerate()
        .map(|(n, sample)| sample * decay(n))
        .collect()
}

fn intrusions() -> [(&'static str, Vec<f32>); 6] {
    let word = voice(0.4, LOW_RATE);
    [
        ("a quiet word", scaled(&word, 0.2)),
        ("a word", word),
        ("a cough", decaying(&white(2, 6400, 0.1), 0.08)),
        ("a click", decaying(&white(3, 6400, 0.3), 0.003)),
        ("a bump", decaying(&sine(70.0, 0.4, LOW_RATE, 0.4), 0.06)),
        ("a note", held_note(330.0, 0.0, 0.4, LOW_RATE)),
    ]
}

#[test]
fn an_intrusion_is_left_out_wherever_it_falls() {
    for seconds in [1.2, 2.0, 7.0] {
        let noise = room(seconds);
        let mut unspoilt = captured(&noise);
        for (name, sound) in intrusions() {
            for start_s in [0.0, 0.5 * seconds - 0.2, seconds - 0.4] {
                let mut engine = captured(&mixed(&noise, &at(start_s, &sound)));
                let (status, place) = (
                    status(&engine),
                    format!("{name} at {start_s} of {seconds} s"),
                );
                let distance = distance_db(&mut engine, &mut unspoilt);
                assert!(distance < 1.5, "{distance} dB with {place}: {status:?}");
                assert!(
                    (0.05..0.85).contains(&status.left_out_s),
                    "{place}: {status:?}"
                );
                assert!((status.kept_s + status.left_out_s - seconds).abs() < 1e-3);
                assert!(
                    status
                        .left_out_spans()
                        .any(|span| span.start < start_s + 0.1 && span.end > start_s),
                    "{place}"
                );
                assert_eq!(engine.profile().seconds(), status.kept_s);
                assert!(
                    seconds < 2.0 || engine.status().profile_warning.is_none(),
                    "{place}"
                );
            }
        }
    }
}

#[test]
fn a_word_in_any_channel_at_any_rate_and_in_any_blocks_is_left_out() {
    for rate in [8000.0, 44_100.0, 96_000.0] {
        let [left, right] = [1, 2].map(|seed| fan(seed, 2.5, rate, 0.002));
        let right = mixed(&right, &delayed(&voice(0.4, rate), samples_at(0.3, rate)));
        let [whole, cut] = [left.len(), 61].map(|block| captured_at(rate, &[&left, &right], block));
        assert!(
            (0.25..0.8).contains(&status(&whole).left_out_s),
            "{rate} Hz"
        );
        assert!(whole.profile() == cut.profile() && status(&whole) == status(&cut));
    }
}

#[test]
fn a_long_performance_before_or_after_the_noise_is_left_out_and_warned_of() {
    let noise = room(10.0);
    let singing = held_note(196.0, 0.02, 8.0, LOW_RATE);
    for performance in [voice(8.0, LOW_RATE), singing] {
        for start_s in [0.0, 2.0] {
            let mut engine = captured(&mixed(&noise, &at(start_s, &performance)));
            assert_eq!(
                engine.status().profile_warning,
                Some(ProfileWarning::MostlyPerformance)
            );
            let distance = distance_db(&mut engine, &mut captured(&noise));
            assert!(
                distance < 1.5,
                "{distance} dB from {start_s} s: {:?}",
                status(&engine)
            );
        }
    }
}

#[test]
fn dither_or_a_closed_gate_is_not_taken_for_the_noise() {
    let noise = room(3.0);
    for closed_s in [0.0..0.4, 0.0..1.2, 1.0..2.0, 2.3..3.0] {
        let gain = |n: usize| {
            if closed_s.contains(&(n as f32 / LOW_RATE)) {
                0.01
            } else {
                1.0
            }
        };
        let gated: Vec<f32> = noise
            .iter()
            .enumerate()
            .map(|(n, sample)| sample * gain(n))
            .collect();
        let mut engine = captured(&gated);
        assert_eq!(engine.status().profile_warning, None, "{closed_s:?}");
        assert!(
            distance_db(&mut engine, &mut captured(&noise)) < 1.0,
            "{closed_s:?}"
        );
    }
}

fn babble(seconds: f32) -> Vec<f32> {
    let talker = |seed: u64| {
        let mut random = Random::new(seed);
        let (pitch, pace, phase) = (
            random.between(95.0, 230.0),
            random.between(9.0, 16.0),
            random.between(0.0, 6.0),
        );
        let pitch_hz = |time: f32| pitch * (1.0 + 0.15 * (0.4 * pace * time + phase).sin());
        harmonics(seconds, LOW_RATE, pitch_hz, |hz, time| {
            let formant = 700.0 + 400.0 * (0.7 * pace * time + 2.0 * phase).sin();
            0.01 * (pace * time + phase).sin().abs() / (1.0 + ((hz - formant) / 400.0).powi(2))
        })
    };
    (0..6)
        .map(talker)
        .fold(room(seconds), |sum, talker| mixed(&sum, &talker))
}

fn crackle(per_second: f32, seconds: f32) -> Vec<f32> {
    let (mut random, mut noise) = (Random::new(4), room(seconds));
    for sample in &mut noise {
        if random.unit() < per_second / LOW_RATE {
            *sample += random.between(0.1, 0.5);
        }
    }
    noise
}

#[test]
fn steady_and_restless_noises_are_learned_whole() {
    for seconds in [2.0, 6.0] {
        let gust = |n: usize| 1.0 + 0.45 * (n as f32 * 5.0 / LOW_RATE).sin();
        let gusts: Vec<f32> = room(seconds)
            .iter()
            .enumerate()
            .map(|(n, sample)| sample * gust(n))
            .collect();
        let hum = mixed(
            &room(seconds),
            &mains_hum(1, 1..40, |_| 60.0, seconds, LOW_RATE),
        );
        for (name, noise) in [
            ("a fan", room(seconds)),
            ("hum", hum),
            ("babble", babble(seconds)),
            ("gusts", gusts),
            ("crackle", crackle(8.0, seconds)),
            ("dense crackle", crackle(30.0, seconds)),
            ("rain", crackle(60.0, seconds)),
            ("heavy rain", crackle(200.0, seconds)),
        ] {
            let engine = captured(&noise);
            assert_eq!(status(&engine).left_out_s, 0.0, "{name}, {seconds} s");
            assert_eq!(engine.status().profile_warning, None, "{name}, {seconds} s");
        }
    }
}

#[test]
fn a_capture_of_nothing_but_performance_is_warned_of() {
    let notes = |time: f32| {
        220.0 * 2f32.powf([0.0, 4.0, 7.0, 9.0, 5.0, 2.0][(time / 0.3) as usize % 6] / 12.0)
    };
    let tune = harmonics(2.0, LOW_RATE, notes, |hz, _| 20.0 / hz);
    for performance in [voice(2.0, LOW_RATE), tune] {
        let mut engine = captured(&mixed(&room(2.0), &performance));
        assert_eq!(
            engine.status().profile_warning,
            Some(ProfileWarning::MostlyPerformance)
        );
        engine.load_profile(captured(&room(1.0)).profile());
        assert_eq!(
            (engine.status().profile_warning, engine.status().capture),
            (None, None)
        );
    }
}

#[test]
fn a_profile_far_under_the_takes_noise_is_warned_of_once_that_plays() {
    let take = mixed(&room(4.0), &at(1.0, &voice(3.0, LOW_RATE)));
    let mut engine = captured(&scaled(&room(1.0), 0.02));
    assert_eq!(engine.status().profile_warning, None);
    play(&mut engine, &[&take], &[]);
    let Some(ProfileWarning::BelowNoiseFloor { by_db }) = engine.status().profile_warning else {
        panic!("{:?}", engine.status());
    };
    assert!((by_db - 34.0).abs() < 2.0, "{by_db} dB");

    let chord = mixed(
        &held_note(110.0, 0.0, 3.0, LOW_RATE),
        &held_note(165.0, 0.0, 3.0, LOW_RATE),
    );
    for performance in [take, mixed(&room(3.0), &scaled(&chord, 5.0))] {
        let mut engine = captured(&room(1.0));
        play(&mut engine, &[&performance], &[]);
        assert_eq!(engine.status().profile_warning, None);
    }
}

#[test]
fn the_curve_of_a_capture_under_way_is_without_what_is_left_out() {
    let mut engine = engine(LOW_RATE, 1, 0, &config(false));
    let mut density = [0.0; 7];
    engine.configure(&config(true));
    assert!(!engine.capture_density(&HZ, &mut density));
    play(
        &mut engine,
        &[&mixed(&room(2.5), &at(1.0, &voice(0.4, LOW_RATE)))],
        &[],
    );
    assert!(engine.capture_density(&HZ, &mut density) && status(&engine).left_out_s > 0.3);
    for (shown, wanted) in density
        .iter()
        .zip(density_db(&mut captured(&room(2.5))))
        .skip(1)
    {
        assert!((10.0 * shown.log10() - wanted).abs() < 1.0);
    }
}
