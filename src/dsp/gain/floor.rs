//! The least gain of each bin: beta, shaped by the five-point curve.

use crate::dsp::CURVE_HZ;
use crate::dsp::math::{exp2, log2, max, min, refill, vectorized};
use crate::dsp::stft::{self, Grid};

/// Decibels in a doubling of the gain.
const DB_PER_DOUBLING: f32 = 6.020_6;

pub struct Floor {
    /// `10^(−c/20)` for each bin, where `c` is the curve: straight between its points on a
    /// logarithmic frequency axis, and level beyond them.
    factors: Vec<f32>,
    /// What `factors` was worked out for.
    shaped_for: Option<(Grid, [f32; 5])>,
    beta: f32,
}

impl Floor {
    pub fn new() -> Self {
        Self {
            factors: stft::row(),
            shaped_for: None,
            beta: 1.0,
        }
    }

    pub fn set(&mut self, grid: Grid, beta: f32, curve_db: [f32; 5]) {
        self.beta = beta;
        if self.shaped_for.replace((grid, curve_db)) == Some((grid, curve_db)) {
            return;
        }
        refill(&mut self.factors, grid.bins(), 1.0);
        let (points, bin_hz) = (CURVE_HZ.map(log2), grid.bin_hz());
        let slopes: [f32; 4] =
            std::array::from_fn(|i| (curve_db[i + 1] - curve_db[i]) / (points[i + 1] - points[i]));
        vectorized! {
            for (bin, factor) in self.factors.iter_mut().enumerate() {
                let octave = log2(max(bin as i32 as f32 * bin_hz, CURVE_HZ[0]));
                let mut db = curve_db[0];
                for (i, slope) in slopes.iter().enumerate() {
                    db += slope * (min(max(octave, points[i]), points[i + 1]) - points[i]);
                }
                *factor = exp2(-db / DB_PER_DOUBLING);
            }
        }
    }

    /// Brings each gain between its floor and 1. A gain that is not a number becomes the floor.
    pub fn apply(&self, gains: &mut [f32]) {
        let beta = self.beta;
        vectorized! {
            for (gain, factor) in gains.iter_mut().zip(&self.factors) {
                *gain = min(max(*gain, beta * factor), 1.0);
            }
        }
    }
}
