//! Levels, filters and changes of speed, for whole signals.

use std::f32::consts::{FRAC_1_SQRT_2, TAU};

use crate::rng::Rng;

/// Runs `body` compiled for this processor's SIMD instruction set.
#[inline(always)]
pub fn dispatch<R>(body: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(body)
}

pub fn power(samples: &[f32]) -> f32 {
    let (blocks, rest) = samples.as_chunks::<16>();
    let mut sums = [0.0; 16];
    for block in blocks {
        for (sum, sample) in sums.iter_mut().zip(block) {
            *sum += sample * sample;
        }
    }
    let rest = rest.iter().map(|sample| sample * sample);
    sums.into_iter().chain(rest).sum::<f32>() / samples.len() as f32
}

pub fn scale(samples: &mut [f32], gain: f32) {
    samples.iter_mut().for_each(|sample| *sample *= gain);
}

/// Brings `samples` to a power of 1.
pub fn normalise(samples: &mut [f32]) {
    scale(samples, 1.0 / (power(samples).sqrt() + 1e-12));
}

pub fn add(total: &mut [f32], part: &[f32], gain: f32) {
    for (total, part) in total.iter_mut().zip(part) {
        *total += gain * part;
    }
}

/// `samples`, read in steps of `speed` by cubic interpolation.
pub fn played(samples: &[i16], speed: f32) -> impl Iterator<Item = f32> {
    const ONE: u64 = 1 << 24;
    let step = (speed * ONE as f32) as u64;
    let count = samples.len().saturating_sub(4) as u64 * ONE / step;
    (0..count).map(move |n| {
        let (at, t) = (
            (n * step / ONE) as usize,
            (n * step % ONE) as f32 / ONE as f32,
        );
        let near = &samples[at..at + 4];
        let [a, b, c, d] = [near[0], near[1], near[2], near[3]].map(f32::from);
        let curve = 2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a);
        b + 0.5 * t * (c - a + t * curve)
    })
}

/// A state-variable filter of second order. Frequencies are fractions of the rate.
#[derive(Clone, Copy)]
pub struct Filter {
    tuning: f32,
    damping: f32,
    /// The weights of its low, band and high outputs.
    mix: [f32; 3],
}

impl Filter {
    fn new(frequency: f32, damping: f32, mix: [f32; 3]) -> Self {
        let tuning = (0.5 * TAU * frequency.min(0.49)).tan();
        Self {
            tuning,
            damping,
            mix,
        }
    }

    pub fn low_pass(frequency: f32) -> Self {
        Self::new(frequency, 2.0 * FRAC_1_SQRT_2, [1.0, 0.0, 0.0])
    }

    pub fn high_pass(frequency: f32) -> Self {
        Self::new(frequency, 2.0 * FRAC_1_SQRT_2, [0.0, 0.0, 1.0])
    }

    /// A three-band equaliser, whose gains spread by about `spread_db`.
    pub fn random(rng: &mut Rng, frequency: f32, spread_db: f32) -> Self {
        let damping = rng.between(0.7, 2.0);
        let [low, band, high] = [(); 3].map(|()| 10f32.powf(spread_db * rng.normal() / 20.0));
        Self::new(frequency, damping, [low, band * damping, high])
    }
}

/// Runs `samples` through `filters`, one after another.
pub fn filter<const N: usize>(samples: &mut [f32], filters: [Filter; N]) {
    let scales = filters.map(|f| (1.0 + f.tuning * (f.tuning + f.damping)).recip());
    let mut states = [[0.0; 2]; N];
    for sample in samples {
        for ((f, scale), [first, second]) in filters.iter().zip(scales).zip(&mut states) {
            let high = (*sample - (f.damping + f.tuning) * *first - *second) * scale;
            let band = f.tuning * high + *first;
            let low = f.tuning * band + *second;
            (*first, *second) = (band + f.tuning * high, low + f.tuning * band);
            *sample = f.mix[0] * low + f.mix[1] * band + f.mix[2] * high;
        }
    }
}
