//! A classical rule without musical noise.

use super::{Fft, Frame, GainRule, Grid};
use crate::dsp::math::{exp2, log2, max, min, moving_mean, refill, vectorized};
use crate::dsp::stft;

pub struct Smooth {
    rows: [Vec<f32>; 6],
}

impl Smooth {
    pub fn new() -> Self {
        Self {
            rows: std::array::from_fn(|_| stft::row()),
        }
    }
}

impl GainRule for Smooth {
    fn reset(&mut self, grid: Grid) {
        self.rows
            .iter_mut()
            .for_each(|row| refill(row, grid.bins(), 0.0));
    }

    fn step(&mut self, _: usize, frame: &Frame, _: &mut Fft, gains: &mut [f32]) {
        let (grid, bins) = (frame.grid, gains.len());
        let [previous, capped, near, wide, score, held] =
            self.rows.each_mut().map(|row| &mut row[..bins]);
        let memory = grid.memory(0.1);
        vectorized! {
            for bin in 0..bins {
                let ratio = min(frame.power[bin] / (frame.alpha * frame.noise[bin]), 1e12);
                let prior = memory * previous[bin] + (1.0 - memory) * max(ratio - 1.0, 0.0);
                previous[bin] = (prior / (1.0 + prior)).powi(2) * ratio;
                gains[bin] = previous[bin] / (1.0 + previous[bin]);
                capped[bin] = min(ratio, 100.0);
            }
        }
        moving_mean(capped, grid.bins_in(94.0), near);
        capped
            .iter_mut()
            .for_each(|ratio| *ratio = min(*ratio, 10.0));
        moving_mean(capped, grid.bins_in(700.0), wide);
        let (quick, release) = (grid.memory(0.015), grid.memory(0.05));
        vectorized! {
            for bin in 0..bins {
                score[bin] = quick * score[bin] + (1.0 - quick) * max(near[bin] / 2.2, wide[bin] / 1.2);
                let now = min(max(log2(max(score[bin], 1e-9) / 1.5), 0.0), 1.0);
                held[bin] = max(now, release * held[bin]);
                gains[bin] *= exp2(-3.3 * (1.0 - held[bin]));
            }
        }
    }
}
