//! From floats to integers: dither and clipping.

use crate::cli::block::decibels;

/// Past this depth, rounding errors lie under the noise of any recording.
const MAX_DITHERED_BITS: u32 = 16;
/// Samples this near to a step, in steps, are on it: a transform and its inverse err by less.
const ON_STEP: f32 = 1.0 / 32.0;

pub struct Quantiser {
    /// Samples dithered so far. The dither is a hash of it, so that a run can be repeated exactly.
    counter: u32,
    clipped_samples: u64,
    peak: f32,
    integers: Vec<i32>,
}

impl Quantiser {
    pub fn new() -> Self {
        Self {
            counter: 0,
            clipped_samples: 0,
            peak: 0.0,
            integers: Vec::new(),
        }
    }

    /// One channel's block as integers of `bits`.
    ///
    /// A block that already lies on the steps is untouched audio or digital silence. It has no
    /// rounding error to hide, and gets no dither.
    pub fn quantise(&mut self, samples: &[f32], bits: u32) -> &[i32] {
        let over = samples.iter().filter(|x| x.abs() > 1.0).count();
        if over > 0 {
            self.clipped_samples += over as u64;
            self.peak = samples.iter().fold(self.peak, |peak, x| peak.max(x.abs()));
        }
        let scale = (1_u32 << (bits - 1)) as f32;
        let is_off_step = |x: &f32| (x * scale - round_short(x * scale) as f32).abs() > ON_STEP;
        self.integers.clear();
        if bits > MAX_DITHERED_BITS {
            let scale = f64::from(scale);
            let steps = samples.iter().map(|&x| f64::from(x) * scale);
            let rounded = steps.map(|x| round_long(x.clamp(-scale, scale - 1.0)));
            self.integers.extend(rounded);
        } else {
            let amount = f32::from(samples.iter().any(is_off_step));
            let first = self.counter;
            self.counter = first.wrapping_add(samples.len() as u32);
            self.integers
                .extend(samples.iter().enumerate().map(|(n, x)| {
                    let dither = amount * triangular(first.wrapping_add(n as u32));
                    round_short((x * scale + dither).clamp(-scale, scale - 1.0))
                }));
        }
        &self.integers
    }

    pub fn clipping_warning(&self) -> Option<String> {
        (self.clipped_samples > 0).then(|| {
            let over_db = decibels(f64::from(self.peak).powi(2));
            format!(
                "{} samples clipped, by up to {over_db:.2} dB. A WAV with --bits 32f keeps them",
                self.clipped_samples
            )
        })
    }
}

/// Noise from −1 to 1 with a triangular density: the sum of the halves of MurmurHash3's finaliser.
fn triangular(counter: u32) -> f32 {
    let hash = (counter ^ counter >> 16).wrapping_mul(0x85EB_CA6B);
    let hash = (hash ^ hash >> 13).wrapping_mul(0xC2B2_AE35);
    let hash = hash ^ hash >> 16;
    ((hash >> 16) as i32 + (hash & 0xFFFF) as i32 - 0xFFFF) as f32 / 65_536.0
}

/// Rounds a number under 2²². Adding 1.5·2²³ leaves the integer in the sum's lowest bits, which,
/// unlike `round` and `as`, becomes SIMD code on every processor.
fn round_short(x: f32) -> i32 {
    const SHIFT: f32 = 12_582_912.0;
    (x + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i32
}

/// The same for any 32-bit integer, with 1.5·2⁵².
fn round_long(x: f64) -> i32 {
    (x + 6_755_399_441_055_744.0).to_bits() as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dither_keeps_a_level_between_two_steps_with_an_error_of_half_a_step() {
        let mut quantiser = Quantiser::new();
        let integers = quantiser.quantise(&[0.3 / 32_768.0; 100_000], 16);
        let errors: Vec<f64> = integers.iter().map(|&n| f64::from(n) - 0.3).collect();
        let mean = |values: &mut dyn Iterator<Item = f64>| values.sum::<f64>() / 1e5;
        assert!(mean(&mut errors.iter().copied()).abs() < 0.01);
        assert!((mean(&mut errors.iter().map(|e| e * e)) - 0.25).abs() < 0.01);
        assert!(mean(&mut errors.windows(2).map(|e| e[0] * e[1])).abs() < 0.005);
    }

    #[test]
    fn full_scale_saturates_at_every_depth() {
        for bits in [8, 16, 24, 32] {
            let most = ((1_i64 << (bits - 1)) - 1) as i32;
            let mut quantiser = Quantiser::new();
            let integers = quantiser.quantise(&[2.0, -2.0], bits);
            assert_eq!(integers, [most, -most - 1]);
            assert!(quantiser.clipping_warning().unwrap().contains("6.02 dB"));
        }
    }
}
