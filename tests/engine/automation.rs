//! Changes while audio plays.

use unhiss::dsp::{FrameSize, Listen, Method, Parameter, Settings, Window};

use crate::common::*;
use crate::with;

/// A tone that the profile takes for noise, so that every setting changes its level.
fn tone(seconds: f32) -> Vec<f32> {
    sine(220.0, seconds, RATE, 0.5)
}

#[test]
fn no_change_clicks() {
    let changes: [fn(&mut Settings); 12] = [
        |s| s.alpha = 0.0,
        |s| s.beta = 1.0,
        |s| s.curve_db = [-20.0; 5],
        |s| s.method = Method::Off,
        |s| s.method = Method::Smooth,
        |s| s.window = Window::Blackman,
        |s| s.mix_percent = 0.0,
        |s| s.listen = Listen::Removed,
        |s| s.bypass = true,
        |s| s.frame = FrameSize::None,
        |s| s.live ^= true,
        |s| s.lookahead_ms = 33.0,
    ];
    let signal = tone(1.2);
    for live in [false, true] {
        let before = Settings {
            live,
            alpha: 2.0,
            ..with(Method::Magnitude)
        };
        let profile = learn(RATE, &before, &[&tone(0.5)]);
        for change in changes {
            let mut after = before;
            change(&mut after);
            let mut engine = engine(RATE, 1, 0, &before);
            engine.load_profile(&profile);
            let mut output = Vec::new();
            for (block, settings) in signal.chunks(19_201).zip([before, after, before]) {
                engine.set(&settings);
                output.extend(play(&mut engine, &[block], &[]).remove(0));
            }
            // A step of a hundredth of the tone's peak would be ten times its own roughness.
            let roughest = roughness(&output[samples(0.3)..]);
            assert!(
                roughest < 5.0 * roughness(&signal),
                "{roughest} with {after:?}"
            );
        }
    }
}

#[test]
fn mix_starts_to_move_on_its_sample() {
    let settings = with(Method::Smooth);
    let noise = white(1, samples(1.0), 0.1);
    let steady = play(&mut engine(RATE, 1, 0, &settings), &[&noise], &[]).remove(0);
    let mut engine = engine(RATE, 1, 0, &settings);
    assert!(play(&mut engine, &[&noise[..30_001]], &[])[0] == steady[..30_001]);
    engine.set(&Settings {
        mix_percent: 0.0,
        ..settings
    });
    let after = play(&mut engine, &[&noise[30_001..]], &[]).remove(0);
    assert_ne!(after[0], steady[30_001]);
    assert!(after[500..] == delayed(&noise, engine.latency_samples())[30_501..noise.len()]);
}

#[test]
fn a_new_frame_size_takes_hold_with_its_latency_and_the_profile() {
    let (settings, noise) = (with(Method::Smooth), fan(2, 1.0, RATE, 0.01));
    let mut engine = engine(RATE, 1, 0, &settings);
    engine.load_profile(&learn(RATE, &settings, &[&fan(1, 2.0, RATE, 0.01)]));
    play(&mut engine, &[&noise], &[]);
    engine.set(&Settings {
        frame: FrameSize::N512,
        ..settings
    });
    let output = play(&mut engine, &[&noise], &[]).remove(0);
    assert_eq!(engine.latency_samples(), 640);
    let wanted = scaled(&delayed(&noise, 640), 0.1);
    assert!(snr_db(between(&wanted, 0.1, 1.0), between(&output, 0.1, 1.0)) > 12.0);
}

#[test]
fn jumping_parameters_make_no_burst_at_any_rate() {
    let mut random = Random::new(1);
    for rate in [1.0, 1234.5, 8000.0, 48_000.0, 768_000.0] {
        let mut settings = Settings::default();
        let mut engine = engine(rate, 2, 1, &settings);
        let reference = white(2, 80_000, 0.1);
        let main = mixed(
            &sine(300.0, 80_000.0 / RATE, RATE, 0.3),
            &scaled(&reference, 0.5),
        );
        let limit = 2.0 * peak(&main);
        for (index, (block, reference)) in main.chunks(400).zip(reference.chunks(400)).enumerate() {
            for parameter in Parameter::ALL
                .into_iter()
                .filter(|p| !p.changes_latency() || index % 25 == 0)
            {
                settings.set(parameter, parameter.from_position(random.unit()));
            }
            engine.set(&settings);
            for output in play(&mut engine, &[block, block], &[reference]) {
                assert!(
                    output.iter().all(|sample| sample.abs() < limit),
                    "{rate} Hz, {settings:?}"
                );
            }
        }
    }
}
