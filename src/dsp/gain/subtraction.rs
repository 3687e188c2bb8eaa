//! Spectral subtraction (Boll, 1979), as in sections 3.3 and 3.3.4 of the thesis.

use super::{Fft, Frame, GainRule};
use crate::dsp::math::{TINY_POWER, max, vectorized};

/// `G = 1 − α·N̂₁ / |X|`
pub struct Magnitude;

impl GainRule for Magnitude {
    fn step(&mut self, _: usize, frame: &Frame, _: &mut Fft, gains: &mut [f32]) {
        let alpha = frame.alpha;
        vectorized! {
            for ((gain, power), noise) in gains.iter_mut().zip(frame.power).zip(frame.noise_magnitude_squared) {
                *gain = 1.0 - alpha * (noise / (power + TINY_POWER)).sqrt();
            }
        }
    }
}

/// `G = √max(1 − α·N̂₂ / |X|², 0)`
pub struct Power;

impl GainRule for Power {
    fn step(&mut self, _: usize, frame: &Frame, _: &mut Fft, gains: &mut [f32]) {
        let alpha = frame.alpha;
        vectorized! {
            for ((gain, power), noise) in gains.iter_mut().zip(frame.power).zip(frame.noise) {
                *gain = max(1.0 - alpha * noise / (power + TINY_POWER), 0.0).sqrt();
            }
        }
    }
}
