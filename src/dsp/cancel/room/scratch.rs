//! FFTs and scratch space, which the steps use in turn.

use std::f32::consts::PI;

use rustfft::FftPlanner;

use super::block_sizes::BlockSizes;
use super::spectrum::{SplitFft, SplitSpectrum};

pub struct Scratch {
    /// Of a frame, of its low bins, and of two head blocks.
    pub full: SplitFft,
    pub low: SplitFft,
    pub head: SplitFft,
    /// A Hann window of a partition's length.
    pub window: Vec<f32>,
    pub spectrum: SplitSpectrum,
    pub row: Vec<f32>,
}

impl Scratch {
    pub fn new(sizes: BlockSizes, planner: &mut FftPlanner<f32>) -> Self {
        let hann = |n| {
            (PI * (n as f32 + 0.5) / sizes.partition as f32)
                .sin()
                .powi(2)
        };
        Self {
            full: SplitFft::new(planner, sizes.frame()),
            low: SplitFft::new(planner, 2 * (sizes.low_bins() - 1)),
            head: SplitFft::new(planner, 2 * sizes.head_block()),
            window: (0..sizes.partition).map(hann).collect(),
            spectrum: SplitSpectrum::new(sizes.bins()),
            row: vec![0.0; sizes.bins()],
        }
    }
}
