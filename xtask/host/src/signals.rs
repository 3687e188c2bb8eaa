//! Seeded signals to play through the plugin, and the measures to take of them.

use std::f64::consts::TAU;

/// A small generator (SplitMix64) that gives the same numbers everywhere.
pub struct Random(pub u64);

impl Random {
    /// Uniform from 0 up to 1.
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((z ^ (z >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Uniform from 0 up to `end`.
    pub fn below(&mut self, end: usize) -> usize {
        (self.unit() * end as f64) as usize
    }
}

/// White noise, uniform between `-peak` and `peak`.
pub fn white(seed: u64, peak: f32, length: usize) -> Vec<f32> {
    let mut random = Random(seed);
    (0..length)
        .map(|_| peak * (2.0 * random.unit() - 1.0) as f32)
        .collect()
}

/// A sine wave.
pub fn tone(hz: f64, peak: f32, sample_rate: f64, length: usize) -> Vec<f32> {
    (0..length)
        .map(|n| peak * (TAU * hz * n as f64 / sample_rate).sin() as f32)
        .collect()
}

/// Notes of five harmonics, two a second, each of which swells and fades. The peak is under 0.25.
pub fn melody(sample_rate: f64, length: usize) -> Vec<f32> {
    const NOTES_HZ: [f64; 5] = [220.0, 277.2, 329.6, 246.9, 370.0];
    let sample = |n: usize| {
        let time_s = n as f64 / sample_rate;
        let hz = NOTES_HZ[(2.0 * time_s) as usize % NOTES_HZ.len()];
        let wave: f64 = (1..=5)
            .map(f64::from)
            .map(|k| (TAU * k * hz * time_s).sin() / k)
            .sum();
        (0.14 * (TAU * time_s).sin().powi(2) * wave) as f32
    };
    (0..length).map(sample).collect()
}

/// `signal`, later by `delay_samples` and times `gain`, at the same length.
pub fn echo(signal: &[f32], delay_samples: usize, gain: f32) -> Vec<f32> {
    let delayed = std::iter::repeat_n(0.0, delay_samples).chain(signal.iter().map(|x| gain * x));
    delayed.take(signal.len()).collect()
}

/// What a microphone hears of `source`: the direct sound and two reflections, within 32 samples.
pub fn spill(source: &[f32]) -> Vec<f32> {
    sum(
        &sum(&echo(source, 3, 0.6), &echo(source, 11, -0.3)),
        &echo(source, 29, 0.1),
    )
}

/// Sample by sample, as far as the shorter goes.
pub fn sum(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

/// Sample by sample, as far as the shorter goes.
pub fn difference(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// The mean power in dBFS; −300 for silence.
pub fn level_db(signal: &[f32]) -> f64 {
    let energy: f64 = signal.iter().map(|&x| f64::from(x).powi(2)).sum();
    10.0 * (energy / signal.len() as f64 + 1e-30).log10()
}

/// The greatest size of a sample; NaN if any is.
pub fn peak(signal: &[f32]) -> f32 {
    signal
        .iter()
        .map(|x| x.abs())
        .max_by(f32::total_cmp)
        .unwrap_or(0.0)
}
