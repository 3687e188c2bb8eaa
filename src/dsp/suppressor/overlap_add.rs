//! Adds up the overlapping frames of what is removed from one channel.

use crate::dsp::math::{refill, vectorized};
use crate::dsp::stft::{Grid, MAX_FRAME};

/// A ring of two frames. Places in it are sample counts, which may wrap around.
pub struct OverlapAdd {
    sums: Vec<f32>,
}

impl OverlapAdd {
    pub fn new() -> Self {
        Self {
            sums: Vec::with_capacity(2 * MAX_FRAME),
        }
    }

    pub fn reset(&mut self, grid: Grid) {
        refill(&mut self.sums, 2 * grid.frame, 0.0);
    }

    /// Adds the end of `frame`, times `window`, to the samples before the place `end`.
    pub fn add(&mut self, end: usize, frame: &[f32], window: &[f32]) {
        let frame = &frame[frame.len() - window.len()..];
        let start = end.wrapping_sub(window.len()) & (self.sums.len() - 1);
        let (wrapped, to_end) = self.sums.split_at_mut(start);
        let split = window.len().min(to_end.len());
        vectorized! {
            for (sums, from) in [(to_end, 0), (wrapped, split)] {
                for ((sum, sample), weight) in sums.iter_mut().zip(&frame[from..]).zip(&window[from..]) {
                    *sum += sample * weight;
                }
            }
        }
    }

    /// Writes `input` less the finished sums from the place `start` on, which lie within one hop,
    /// and frees them.
    pub fn subtract(&mut self, start: usize, input: &[f32], output: &mut [f32]) {
        let start = start & (self.sums.len() - 1);
        let sums = &mut self.sums[start..start + input.len()];
        vectorized! {
            for ((output, input), sum) in output.iter_mut().zip(input).zip(sums) {
                *output = input - std::mem::take(sum);
            }
        }
    }
}
