//! The noise estimate that the sidechain gives.

use super::Evidence;
use crate::dsp::stft::Grid;

pub struct SidechainNoise;

impl SidechainNoise {
    pub fn new() -> Self {
        Self
    }

    pub fn reset(&mut self, _grid: Grid) {}

    /// Writes the noise power of each bin. With a textbook rule and no canceller it is the
    /// sidechain's own frame: the thesis's instant-noise variant.
    pub fn estimate(&mut self, evidence: &Evidence, noise: &mut [f32]) {
        debug_assert_eq!(noise.len(), evidence.grid.bins());
        let is_instant = evidence.is_textbook && !evidence.is_cancelling;
        match evidence.leftover {
            Some(leftover) if !is_instant => noise.copy_from_slice(leftover),
            _ => noise.copy_from_slice(evidence.sidechain_power),
        }
    }
}
