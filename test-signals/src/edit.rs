//! Mixing, scaling and delaying signals.

use crate::level_db;

/// The sum, as long as the longer.
pub fn mixed(a: &[f32], b: &[f32]) -> Vec<f32> {
    let at = |signal: &[f32], n: usize| signal.get(n).copied().unwrap_or(0.0);
    (0..a.len().max(b.len()))
        .map(|n| at(a, n) + at(b, n))
        .collect()
}

pub fn scaled(signal: &[f32], gain: f32) -> Vec<f32> {
    signal.iter().map(|sample| gain * sample).collect()
}

/// `signal` after `len` zeros.
pub fn delayed(signal: &[f32], len: usize) -> Vec<f32> {
    [&vec![0.0; len], signal].concat()
}

/// `signal`, later by `delay_samples` and times `gain`, at the same length.
pub fn echo(signal: &[f32], delay_samples: usize, gain: f32) -> Vec<f32> {
    let delayed = std::iter::repeat_n(0.0, delay_samples).chain(signal.iter().map(|x| gain * x));
    delayed.take(signal.len()).collect()
}

/// `a − b`, as far as the shorter goes.
pub fn difference(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// `signal`, scaled to a mean power of `dbfs`.
pub fn at_level(signal: &[f32], dbfs: f32) -> Vec<f32> {
    scaled(signal, 10f32.powf((dbfs - level_db(signal)) / 20.0))
}
