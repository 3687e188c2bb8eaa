//! The small network. Until its weights exist, the smooth rule stands in.

use super::smooth::Smooth;
use super::{Fft, Frame, GainRule, Grid};

pub struct Neural(Smooth);

impl Default for Neural {
    fn default() -> Self {
        Self(Smooth::new())
    }
}

impl GainRule for Neural {
    fn reset(&mut self, grid: Grid) {
        self.0.reset(grid);
    }

    fn steps(&self, grid: Grid, channels: usize) -> usize {
        self.0.steps(grid, channels)
    }

    fn step(&mut self, step: usize, frame: &Frame, fft: &mut Fft, gains: &mut [f32]) {
        self.0.step(step, frame, fft, gains);
    }
}
