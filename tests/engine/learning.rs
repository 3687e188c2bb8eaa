//! Capturing a profile, and using it with other frames, windows, rates and channel counts.

use unhiss::dsp::{Engine, FrameSize, Method, NoiseOrigin, Profile, Settings, Source, Window};

use crate::common::*;
use crate::with;

fn set_learn(engine: &mut Engine, learn: bool) {
    engine.set(&Settings {
        learn,
        ..*engine.settings()
    });
}

fn capture(engine: &mut Engine, noise: &[f32]) {
    set_learn(engine, true);
    play(engine, &[noise], &[]);
    set_learn(engine, false);
}

/// The estimate at each of `hz`, in decibels per hertz.
fn estimate_db(rate: f32, settings: &Settings, profile: &Profile, hz: &[f32]) -> Vec<f32> {
    let mut engine = engine(rate, 1, 0, settings);
    engine.load_profile(profile);
    play(&mut engine, &[&vec![0.0; 8192]], &[]);
    let mut density = vec![0.0; hz.len()];
    assert!(engine.noise_density(hz, &mut density));
    density.iter().map(|power| 10.0 * power.log10()).collect()
}

fn humming_fan(seed: u64, seconds: f32, rate: f32) -> Vec<f32> {
    let hum = mixed(
        &sine(100.0, seconds, rate, 0.03),
        &sine(1530.0, seconds, rate, 0.01),
    );
    mixed(&fan(seed, seconds, rate, 0.01), &hum)
}

#[test]
fn a_capture_becomes_the_profile_when_learn_goes_off() {
    let mut engine = engine(RATE, 1, 0, &with(Method::Wiener));
    set_learn(&mut engine, true);
    play(&mut engine, &[&white(1, samples(0.3), 0.01)], &[]);
    engine.reset();
    play(&mut engine, &[&white(2, samples(0.2), 0.01)], &[]);
    let during = engine.status();
    assert_eq!(
        (during.learning_s, during.noise),
        (Some(0.5), NoiseOrigin::Tracker)
    );
    set_learn(&mut engine, false);
    let after = engine.status();
    assert_eq!(
        (after.learning_s, after.noise),
        (None, NoiseOrigin::Profile)
    );
    assert_eq!((after.profile_s, after.profiles_learned), (0.5, 1));
    engine.reset();
    assert_eq!(engine.profile().seconds(), 0.5);
}

#[test]
fn an_engine_built_in_mid_learning_learns_nothing() {
    let mut engine = engine(
        RATE,
        1,
        0,
        &Settings {
            learn: true,
            ..with(Method::Off)
        },
    );
    capture(&mut engine, &white(1, samples(0.5), 0.01));
    assert!(engine.profile().is_empty());
}

#[test]
fn a_short_or_silent_capture_keeps_the_old_profile() {
    let mut engine = engine(RATE, 1, 0, &with(Method::Off));
    capture(&mut engine, &white(1, samples(0.3), 0.01));
    let good = engine.profile().clone();
    let short = white(2, samples(0.2), 0.1);
    for (noise, seconds) in [
        (delayed(&short, samples(1.0)), 0.2),
        (vec![0.0; 48_000], 0.0),
        (vec![f32::NAN; 48_000], 0.0),
    ] {
        capture(&mut engine, &noise);
        assert_eq!(engine.status().refused_capture_s, Some(seconds));
        assert!(*engine.profile() == good);
    }
}

#[test]
fn digital_silence_does_not_thin_the_profile() {
    let noise = white(1, samples(1.0), 0.01);
    let broken = [
        &noise[..20_000],
        &[0.0; 90_000],
        &noise[20_000..],
        &[0.0; 50_000],
    ]
    .concat();
    let settings = with(Method::Power);
    let level = estimate_db(
        RATE,
        &settings,
        &learn(RATE, &settings, &[&broken]),
        &[1000.0, 9000.0, 17_000.0],
    )[1];
    let white_db = -40.0 - 10.0 * (RATE / 2.0).log10();
    assert!(
        (level - white_db).abs() < 0.15,
        "{level} against {white_db} dB"
    );
}

#[test]
fn another_frame_or_window_does_within_1_db_of_learning_anew() {
    let (sample, noise) = (humming_fan(1, 3.0, RATE), humming_fan(2, 1.5, RATE));
    let profile = learn(
        RATE,
        &Settings {
            frame: FrameSize::N512,
            ..with(Method::Off)
        },
        &[&sample],
    );
    let noisy = mixed(&voice(1.5, RATE), &noise);
    for frame in [FrameSize::N256, FrameSize::N2048, FrameSize::N16384] {
        let textbook = Window::ALL.iter().map(|&window| Settings {
            window,
            alpha: 2.0,
            ..with(Method::Magnitude)
        });
        let others = [
            with(Method::Smooth),
            Settings {
                live: true,
                ..with(Method::Wiener)
            },
        ];
        for settings in textbook
            .chain(others)
            .map(|settings| Settings { frame, ..settings })
        {
            let native = learn(RATE, &settings, &[&sample]);
            for signal in [&noise, &noisy] {
                let [carried, anew] = [&profile, &native]
                    .map(|profile| level_db(&clean(RATE, &settings, profile, signal)));
                assert!(
                    (carried - anew).abs() < 1.0,
                    "{carried} against {anew} dB with {settings:?}"
                );
            }
        }
    }
}

#[test]
fn another_rate_does_within_1_db_of_a_native_profile() {
    let tones = |rate| {
        mixed(
            &sine(100.0, 4.0, rate, 0.03),
            &sine(1530.0, 4.0, rate, 0.01),
        )
    };
    let noise = |seed, rate| {
        mixed(
            &white(seed, samples_at(4.0, rate), 0.01 * (rate / RATE).sqrt()),
            &tones(rate),
        )
    };
    // Each point stands for the band around it. The first only marks where the second's begins.
    let hz = [0.0, 100.0, 300.0, 800.0, 1530.0, 2500.0, 5000.0, 9000.0];
    for settings in [with(Method::Wiener), with(Method::Smooth)] {
        let profile = learn(RATE, &settings, &[&noise(1, RATE)]);
        for rate in [22_050.0, 44_100.0, 96_000.0] {
            let native = learn(rate, &settings, &[&noise(2, rate)]);
            let [carried, anew] =
                [&profile, &native].map(|profile| estimate_db(rate, &settings, profile, &hz));
            assert!(
                carried
                    .iter()
                    .zip(&anew)
                    .skip(1)
                    .all(|(a, b)| (a - b).abs() < 1.0),
                "{rate} Hz: {carried:?} against {anew:?}"
            );
            let [carried, anew] = [&profile, &native]
                .map(|profile| level_db(&clean(rate, &settings, profile, &noise(3, rate))));
            assert!(
                (carried - anew).abs() < 1.0,
                "{rate} Hz: {carried} against {anew} dB"
            );
        }
    }
}

#[test]
fn a_short_capture_serves_the_longest_frame() {
    let profile = learn(RATE, &with(Method::Off), &[&fan(1, 0.26, RATE, 0.01)]);
    let noise = fan(2, 1.5, RATE, 0.01);
    let output = clean(
        RATE,
        &Settings {
            frame: FrameSize::N16384,
            ..with(Method::Smooth)
        },
        &profile,
        &noise,
    );
    assert!(drop_db(&noise, &output) > 17.0);
}

#[test]
fn mono_profiles_serve_stereo_and_the_reverse() {
    let settings = with(Method::Smooth);
    let noise = [1, 2, 3, 4].map(|seed| fan(seed, 1.0, RATE, 0.01));
    for (learned, played) in [(1, 2), (2, 1), (4, 1), (2, 4)] {
        let channels = |count: usize| noise[..count].iter().map(Vec::as_slice).collect::<Vec<_>>();
        let mut engine = engine(RATE, played, 0, &settings);
        engine.load_profile(&learn(RATE, &settings, &channels(learned)));
        for (output, noise) in render(&mut engine, &channels(played), &[])
            .iter()
            .zip(&noise)
        {
            assert!(
                drop_db(noise, output) > 19.0,
                "{learned} channels on {played}"
            );
        }
    }
}

#[test]
fn the_profile_source_does_nothing_without_a_profile() {
    let (settings, noise) = (
        Settings {
            source: Source::Profile,
            ..with(Method::Smooth)
        },
        fan(1, 1.0, RATE, 0.01),
    );
    assert!(clean(RATE, &settings, &Profile::empty(), &noise) == noise);
}
