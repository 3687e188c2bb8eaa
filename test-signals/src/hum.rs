//! Mains hum.

use std::f64::consts::TAU;

use crate::{Random, at_level, samples_at};

/// The points of one period, between which the waveform is interpolated.
const POINTS: usize = 8192;

/// Hum at −43 dBFS whose frequency is `hz` of the time. Harmonic `k` has about `1/k` of the first's
/// amplitude, and a phase that `seed` chooses.
pub fn mains_hum(
    seed: u64,
    harmonics: impl IntoIterator<Item = usize>,
    hz: impl Fn(f32) -> f32,
    seconds: f32,
    rate: f32,
) -> Vec<f32> {
    let sines: Vec<f32> = (0..POINTS)
        .map(|n| (TAU * n as f64 / POINTS as f64).sin() as f32)
        .collect();
    let (mut random, mut period) = (Random::new(seed), vec![0.0; POINTS + 1]);
    for k in harmonics {
        let amplitude = random.between(0.4, 1.0) / k as f32;
        let start = (random.unit() * POINTS as f32) as usize;
        for (n, point) in period.iter_mut().enumerate() {
            *point += amplitude * sines[(start + k * n) % POINTS];
        }
    }
    let mut place = 0.0;
    let sample = |n: usize| {
        place = (place + POINTS as f64 * f64::from(hz(n as f32 / rate)) / f64::from(rate))
            % POINTS as f64;
        let point = place as usize;
        period[point] + place.fract() as f32 * (period[point + 1] - period[point])
    };
    at_level(
        &(0..samples_at(seconds, rate))
            .map(sample)
            .collect::<Vec<_>>(),
        -43.0,
    )
}
