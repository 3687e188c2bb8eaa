//! Measurements, in decibels where they are levels.

use std::f64::consts::TAU;

fn mean_square(signal: impl ExactSizeIterator<Item = f32>) -> f64 {
    let len = signal.len() as f64;
    signal.map(|sample| f64::from(sample).powi(2)).sum::<f64>() / len
}

fn db(power: f64) -> f32 {
    (10.0 * (power + 1e-40).log10()) as f32
}

/// The mean power in dBFS; −400 for silence.
pub fn level_db(signal: &[f32]) -> f32 {
    db(mean_square(signal.iter().copied()))
}

/// The greatest size of a sample; NaN if any is.
pub fn peak(signal: &[f32]) -> f32 {
    let sizes = signal.iter().map(|sample| sample.abs());
    sizes.max_by(f32::total_cmp).unwrap_or(0.0)
}

/// How much quieter `after` is.
pub fn drop_db(before: &[f32], after: &[f32]) -> f32 {
    level_db(before) - level_db(after)
}

/// How far the difference lies under `wanted`.
pub fn snr_db(wanted: &[f32], got: &[f32]) -> f32 {
    assert_eq!(wanted.len(), got.len());
    level_db(wanted) - db(mean_square(wanted.iter().zip(got).map(|(a, b)| a - b)))
}

/// By how much the signal-to-noise ratio rose. Distortion counts as noise.
pub fn improvement_db(clean: &[f32], noisy: &[f32], output: &[f32]) -> f32 {
    snr_db(clean, output) - snr_db(clean, noisy)
}

/// The gain that `part` has within `output`.
pub fn share_db(part: &[f32], output: &[f32]) -> f32 {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum::<f64>();
    db((dot(part, output) / dot(part, part)).powi(2))
}

/// The level of the sinusoid at `hz`, through a Hann window over the whole signal.
pub fn tone_db(signal: &[f32], hz: f32, rate: f32) -> f32 {
    let (len, mut re, mut im) = (signal.len() as f64, 0.0, 0.0);
    for (n, sample) in signal.iter().enumerate() {
        let weighted = f64::from(*sample) * (1.0 - (TAU * n as f64 / len).cos());
        let (sine, cosine) = (TAU * f64::from(hz) / f64::from(rate) * n as f64).sin_cos();
        (re, im) = (re + weighted * cosine, im + weighted * sine);
    }
    db(2.0 * (re * re + im * im) / (len * len))
}

/// The greatest second difference: a click stands out in it, a low tone hardly shows.
pub fn roughness(signal: &[f32]) -> f32 {
    signal
        .windows(3)
        .fold(0.0, |most, w| most.max((w[0] - 2.0 * w[1] + w[2]).abs()))
}
