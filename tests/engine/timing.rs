//! Latency, unity gain, and the alignment of mix, listen and bypass.

use unhiss::dsp::{FrameSize, Listen, Method, Profile, Settings, Window};

use crate::common::*;
use crate::with;

const RATES: [f32; 7] = [
    8000.0, 22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0, 384_000.0,
];

fn every_frame() -> impl Iterator<Item = (FrameSize, bool)> {
    FrameSize::ALL
        .iter()
        .flat_map(|&frame| [(frame, false), (frame, true)])
}

#[test]
fn an_impulse_comes_out_at_the_reported_latency() {
    for rate in RATES {
        for (frame, live) in every_frame() {
            let settings = Settings {
                frame,
                live,
                lookahead_ms: if live { 0.0 } else { 7.0 },
                ..with(Method::Wiener)
            };
            let mut engine = engine(rate, 1, 0, &settings);
            let latency = engine.latency_samples();
            assert_eq!(latency, settings.latency_samples(rate));
            let mut impulse = vec![0.0; engine.tail_samples() + 200];
            impulse[100] = 0.5;
            let output = play(&mut engine, &[&impulse], &[]).remove(0);
            assert!(
                (output[100 + latency] - 0.5).abs() < 1e-5,
                "{rate} Hz, {settings:?}"
            );
            assert!((level_db(&output) - level_db(&impulse)).abs() < 1e-3);
        }
    }
}

#[test]
fn latencies_are_as_documented() {
    let live = Settings {
        live: true,
        ..Settings::default()
    };
    let latencies = |settings: Settings| RATES.map(|rate| settings.latency_samples(rate));
    assert_eq!(
        latencies(Settings::default()),
        [320, 1280, 2560, 2560, 5120, 10_240, 20_480]
    );
    assert_eq!(latencies(live), [32, 128, 256, 256, 512, 1024, 2048]);
    assert_eq!(
        latencies(Settings {
            frame: FrameSize::None,
            ..live
        }),
        [0; 7]
    );
    for &method in Method::ALL {
        assert_eq!(latencies(with(method)), latencies(Settings::default()));
    }
}

/// The suppressor synthesises what it removes, so gains of 1 would prove nothing about the windows.
/// A noise far above the signal puts every gain at beta, which takes the whole way.
#[test]
fn every_window_at_every_size_gives_back_its_input() {
    let loud = learn(RATE, &with(Method::Off), &[&white(1, samples(0.3), 1000.0)]);
    let signal = white(2, 24_000, 0.1);
    for (frame, live) in every_frame().filter(|(frame, _)| *frame != FrameSize::None) {
        for &window in &Window::ALL[..if live { 1 } else { 4 }] {
            let settings = Settings {
                frame,
                live,
                window,
                beta: 0.5,
                ..with(Method::Power)
            };
            let null_db = snr_db(
                &scaled(&signal, 0.5),
                &clean(RATE, &settings, &loud, &signal),
            );
            assert!(null_db > 110.0, "{null_db} dB with {settings:?}");
        }
    }
}

#[test]
fn no_reduction_or_no_strength_changes_no_bit() {
    let signal = mixed(&voice(1.0, RATE), &fan(1, 1.0, RATE, 0.01));
    let profile = learn(RATE, &with(Method::Off), &[&fan(2, 0.5, RATE, 0.01)]);
    for &method in Method::ALL {
        let half_mixed = Settings {
            beta: 1.0,
            mix_percent: 50.0,
            ..with(method)
        };
        for settings in [
            half_mixed,
            Settings {
                alpha: 0.0,
                ..with(method)
            },
            Settings {
                bypass: true,
                ..with(method)
            },
        ] {
            assert!(
                clean(RATE, &settings, &profile, &signal) == signal,
                "{settings:?}"
            );
        }
    }
}

#[test]
fn toggling_bypass_makes_no_difference_at_no_reduction() {
    let signal = white(1, samples(1.0), 0.1);
    let mut settings = Settings {
        beta: 1.0,
        ..Settings::default()
    };
    let mut engine = engine(RATE, 1, 0, &settings);
    let mut output = Vec::new();
    for block in signal.chunks(samples(0.1)) {
        output.extend(play(&mut engine, &[block], &[]).remove(0));
        settings.bypass ^= true;
        engine.set(&settings);
    }
    assert!(output == delayed(&signal, engine.latency_samples())[..signal.len()]);
}

#[test]
fn output_and_removed_add_up_to_the_input_and_mix_lies_between() {
    let signal = mixed(&voice(1.0, RATE), &fan(1, 1.0, RATE, 0.01));
    let run = |listen, mix_percent| {
        let settings = Settings {
            listen,
            mix_percent,
            lookahead_ms: 3.0,
            ..with(Method::Smooth)
        };
        clean(RATE, &settings, &Profile::empty(), &signal)
    };
    let (output, removed) = (run(Listen::Output, 100.0), run(Listen::Removed, 100.0));
    assert!(level_db(&removed) > -50.0);
    assert!(snr_db(&signal, &mixed(&output, &removed)) > 140.0);
    assert!(
        snr_db(
            &mixed(&output, &scaled(&removed, 0.75)),
            &run(Listen::Output, 25.0)
        ) > 130.0
    );
}

#[test]
fn nothing_comes_out_after_the_reported_tail() {
    for live in [false, true] {
        let mut engine = engine(
            RATE,
            1,
            0,
            &Settings {
                live,
                ..Settings::default()
            },
        );
        play(&mut engine, &[&white(1, samples(0.7), 0.1)], &[]);
        let after = play(&mut engine, &[&vec![0.0; samples(0.3)]], &[]).remove(0);
        assert!(peak(&after[..100]) > 0.0);
        assert_eq!(peak(&after[engine.tail_samples()..]), 0.0);
    }
}
