//! The Wiener gain, as in section 3.1.3 of the thesis, with alpha added.

use super::{Fft, Frame, GainRule};
use crate::dsp::math::{TINY_POWER, max, vectorized};

/// `G = S / (S + α·N̂₂ + ε)`, where `S = max(|X|² − α·N̂₂, 0)`
pub struct Wiener;

impl GainRule for Wiener {
    fn step(&mut self, _: usize, frame: &Frame, _: &mut Fft, gains: &mut [f32]) {
        let alpha = frame.alpha;
        vectorized! {
            for ((gain, power), noise) in gains.iter_mut().zip(frame.power).zip(frame.noise) {
                let signal = max(power - alpha * noise, 0.0);
                *gain = signal / (signal + alpha * noise + TINY_POWER);
            }
        }
    }
}
