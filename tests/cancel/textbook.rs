//! `lms`, `nlms` and `rls` against plain statements of their formulas.

use unhiss::dsp::{Canceller, Settings};

use crate::common::{self, drop_db, mixed, peak, scaled, sine, snr_db, white};
use crate::scene::*;

fn window(reference: &[f32], n: usize, taps: usize) -> Vec<f64> {
    (0..taps)
        .map(|age| n.checked_sub(age).map_or(0.0, |n| f64::from(reference[n])))
        .collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `gain` gives the vector `k` of `w += k·e`. Adapting stops at sample `frozen_from`.
fn adaptive(
    take: &Take,
    taps: usize,
    frozen_from: usize,
    mut gain: impl FnMut(&[f64]) -> Vec<f64>,
) -> Vec<f32> {
    let mut weights = vec![0.0; taps];
    let sample = |n: usize| {
        let x = window(&take.sidechain, n, taps);
        let error = f64::from(take.main[n]) - dot(&weights, &x);
        if n < frozen_from {
            weights
                .iter_mut()
                .zip(gain(&x))
                .for_each(|(weight, gain)| *weight += gain * error);
        }
        error as f32
    };
    (0..take.main.len()).map(sample).collect()
}

fn stated(take: &Take, settings: &Settings, frozen_from: usize) -> Vec<f32> {
    let (taps, step) = (settings.taps, f64::from(settings.step));
    let times = |x: &[f64], factor: f64| x.iter().map(|x| factor * x).collect();
    let mut p: Vec<Vec<f64>> = (0..taps)
        .map(|i| {
            (0..taps)
                .map(|j| if i == j { 100.0 } else { 0.0 })
                .collect()
        })
        .collect();
    adaptive(take, taps, frozen_from, |x| match settings.canceller {
        Canceller::Lms => times(x, step),
        Canceller::Nlms => times(x, step / (dot(x, x) + 1e-6)),
        _ => {
            let memory = 1.0 - step / (taps + 1) as f64;
            let px: Vec<f64> = p.iter().map(|row| dot(row, x)).collect();
            let scale = memory + dot(x, &px);
            for (i, row) in p.iter_mut().enumerate() {
                for (j, value) in row.iter_mut().enumerate() {
                    *value = (*value - px[i] * px[j] / scale) / memory;
                }
            }
            times(&px, 1.0 / scale)
        }
    })
}

fn leak(seconds: f32) -> Take {
    let noise = white(1, at(seconds), 0.1);
    Take::new(&noise, &through(&[0.6, -0.3, 0.1], &noise))
}

#[test]
fn each_is_its_formula_and_holds_its_weights_when_frozen() {
    use Canceller::{Lms, Nlms, Rls};
    let (take, half) = (leak(0.6), at(0.3));
    let cases = [
        (Lms, 16, 0.005),
        (Lms, 32, 0.0005),
        (Lms, 64, 0.0001),
        (Lms, 1, 0.5),
        (Nlms, 64, 0.005),
        (Nlms, 333, 0.05),
        (Rls, 3, 0.01),
        (Rls, 12, 0.005),
    ];
    for (canceller, taps, step) in cases {
        let settings = Settings {
            taps,
            step,
            ..alone(canceller)
        };
        let mut engine = mono(&settings);
        let mut output = cancel(&mut engine, &take.main[..half], &take.sidechain[..half]);
        engine.set(&frozen(settings));
        output.extend(cancel(
            &mut engine,
            &take.main[half..],
            &take.sidechain[half..],
        ));
        assert_above(
            snr_db(&stated(&take, &settings, half), &output),
            90.0,
            (canceller, taps),
        );
        assert_eq!(engine.status().cancel.restarts, 0);
    }
}

#[test]
fn diverging_lms_is_caught_counted_and_goes_on_cancelling() {
    let noise = white(1, at(2.0), 0.3);
    let main = scaled(&noise, 0.5);
    let mut engine = mono(&Settings {
        step: 1.0,
        taps: 256,
        ..alone(Canceller::Lms)
    });
    let output = cancel(&mut engine, &main, &noise);
    assert!(peak(&output) < 2.0 * peak(&main));
    assert_eq!(engine.status().cancel.restarts, 1);
    assert_above(
        drop_db(&main[at(1.0)..], &output[at(1.0)..]),
        40.0,
        "after the restart",
    );
}

#[test]
fn rls_outlasts_a_pure_tone_and_silence() {
    // At this step, these 10 s are as many time constants as two hours are at the default.
    let settings = Settings {
        step: 1.0,
        taps: 16,
        ..alone(Canceller::Rls)
    };
    let reference = [
        sine(440.0, 10.0, RATE, 0.3),
        vec![0.0; at(2.0)],
        white(1, at(1.0), 0.1),
    ]
    .concat();
    let main = mixed(
        &through(&[0.6, -0.3], &reference),
        &white(2, reference.len(), 1e-4),
    );
    let mut engine = mono(&settings);
    let output = cancel(&mut engine, &main, &reference);
    for part in [at(9.0)..at(10.0), at(12.1)..at(13.0)] {
        assert_above(
            drop_db(&main[part.clone()], &output[part.clone()]),
            45.0,
            part,
        );
    }
    assert_eq!(engine.status().cancel.restarts, 0);
}

#[test]
fn each_channel_is_paired_with_the_same_sidechain_channel() {
    let noises = [1, 2].map(|seed| white(seed, at(1.0), 0.1));
    for canceller in [Canceller::Lms, Canceller::Nlms, Canceller::Rls] {
        let settings = Settings {
            step: 0.1,
            taps: 4,
            ..alone(canceller)
        };
        let mut engine = common::engine(RATE, 2, 2, &settings);
        let output = common::play(
            &mut engine,
            &[&noises[0], &noises[0]],
            &[&noises[0], &noises[1]],
        );
        let drop = |channel: usize| drop_db(&noises[0][at(0.8)..], &output[channel][at(0.8)..]);
        assert!(
            drop(0) > 60.0 && drop(1) < 0.5,
            "{canceller:?}: {} {}",
            drop(0),
            drop(1)
        );
    }
}
