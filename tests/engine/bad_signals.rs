//! Signals that no microphone gives.

use unhiss::dsp::{Method, Profile, Settings};

use crate::common::*;
use crate::{OURS, with};

fn is_sound(sample: &f32) -> bool {
    *sample == 0.0 || sample.is_normal()
}

#[test]
fn poison_in_either_input_is_gone_within_5_seconds() {
    let (speech, reference) = (voice(8.1, RATE), white(1, samples(8.1), 0.03));
    let noisy = mixed(
        &mixed(&speech, &fan(2, 8.1, RATE, 0.005)),
        &scaled(&reference, 0.3),
    );
    let poisoned = |signal: &[f32], at_s: f32| {
        let mut signal = signal.to_vec();
        let poison = [f32::NAN, f32::INFINITY, -1e30, f32::MAX]
            .into_iter()
            .cycle();
        signal[samples(at_s)..][..300]
            .iter_mut()
            .zip(poison)
            .for_each(|(sample, bad)| *sample = bad);
        signal
    };
    let run = |main: &[f32], sidechain: &[f32]| {
        let output = render(
            &mut engine(RATE, 1, 1, &Settings::default()),
            &[main],
            &[sidechain],
        )
        .remove(0);
        assert!(output.iter().all(is_sound));
        snr_db(between(&speech, 7.0, 8.0), between(&output, 7.0, 8.0))
    };
    let (healthy, recovered) = (
        run(&noisy, &reference),
        run(&poisoned(&noisy, 1.5), &poisoned(&reference, 1.9)),
    );
    assert!(
        recovered > healthy - 0.5,
        "{recovered} against {healthy} dB"
    );
}

#[test]
fn a_burst_far_above_full_scale_is_signal_and_leaves_no_trace() {
    let speech = voice(7.2, RATE);
    let noisy = mixed(&speech, &fan(2, 7.2, RATE, 0.005));
    let burst = mixed(&noisy, &delayed(&sine(900.0, 0.1, RATE, 9e5), samples(1.0)));
    for method in OURS {
        let [healthy, after] =
            [&noisy, &burst].map(|signal| clean(RATE, &with(method), &Profile::empty(), signal));
        assert!(peak(&after) > 8e5);
        let [healthy, after] = [healthy, after]
            .map(|output| snr_db(between(&speech, 6.1, 7.1), between(&output, 6.1, 7.1)));
        assert!(
            after > healthy - 0.5,
            "{method:?}: {after} against {healthy} dB"
        );
    }
}

#[test]
fn dc_squares_silence_and_fades_to_nothing_are_harmless() {
    let len = samples(0.8);
    let square: Vec<f32> = (0..len)
        .map(|n| if n / 100 % 2 == 0 { 1.0 } else { -1.0 })
        .collect();
    let fade: Vec<f32> = white(1, len, 0.1)
        .iter()
        .enumerate()
        .map(|(n, x)| x * (-(n as f32) / 370.0).exp())
        .collect();
    for &method in Method::ALL {
        let settings = Settings {
            method,
            ..Settings::default()
        };
        for signal in [&vec![1.0; len], &square, &vec![0.0; len], &fade] {
            for profile in [
                Profile::empty(),
                learn(RATE, &with(Method::Off), &[&signal[..samples(0.3)]]),
            ] {
                let output = clean(RATE, &settings, &profile, signal);
                assert!(output.iter().all(is_sound), "{method:?}");
                assert!(peak(&output) <= 2.0 * peak(signal), "{method:?}");
            }
        }
    }
}

#[test]
fn the_callers_floating_point_mode_is_left_as_it_was() {
    play(
        &mut engine(RATE, 1, 0, &Settings::default()),
        &[&[0.5; 64]],
        &[],
    );
    assert!(std::hint::black_box(f32::MIN_POSITIVE) / 4.0 > 0.0);
}
