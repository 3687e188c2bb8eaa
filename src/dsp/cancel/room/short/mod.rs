//! A short Kalman filter that learns from every sample, for a path that is no room: crosstalk in a
//! cable or a desk, or a mix made in software. It locks on in milliseconds and follows a fader.

mod gain_jump_detector;
mod learning;
mod lpc_whitener;

use super::block_sizes::{BlockSizes, MAX_SOURCES};
use super::reference::ReferenceBuffer;
use crate::dsp::cancel::covariance::Covariance;
use crate::dsp::cancel::simd::fir_accumulate;
use learning::Recent;
pub use learning::Usage;

pub const TAPS: usize = 16;
/// The taps before the strongest one, where the delay leaves room for them.
const LEAD_TAPS: usize = 6;

pub struct ShortFilter {
    sizes: BlockSizes,
    /// The delay of the tap that is expected to be the strongest.
    centre: usize,
    /// Last tap first, in the order of a history.
    weights: [[f64; TAPS]; MAX_SOURCES],
    /// The weights of the sub-block before, from which this sub-block fades.
    before: [[f64; TAPS]; MAX_SOURCES],
    covariances: [Covariance<TAPS>; MAX_SOURCES],
    /// The power gain that the prior was made for; 0 until there has been sound.
    scale: f64,
    /// The energies of the main input and of the sources since the start.
    energies: (f64, f64),
    recent: Recent,
    /// The sub-blocks since it was last in use, or else since its trial began.
    unused_sub_blocks: usize,
    was_used: bool,
}

impl ShortFilter {
    pub fn new(sizes: BlockSizes, centre: usize) -> Self {
        Self {
            sizes,
            centre,
            weights: [[0.0; TAPS]; MAX_SOURCES],
            before: [[0.0; TAPS]; MAX_SOURCES],
            covariances: [Covariance::ZERO; MAX_SOURCES],
            scale: 0.0,
            energies: (0.0, 0.0),
            recent: Recent::default(),
            unused_sub_blocks: 0,
            was_used: false,
        }
    }

    pub fn reset(&mut self) {
        self.end_sub_block();
        self.recent = Recent::default();
    }

    /// Moves to a path whose strongest tap is at this delay, unless it is there.
    pub fn aim(&mut self, delay: usize) {
        let delay = delay.min(self.sizes.delay_partitions() * self.sizes.partition);
        if delay.abs_diff(self.centre) > 2 {
            *self = Self::new(self.sizes, delay);
        }
    }

    /// Each tap's delay and value.
    pub fn taps(&self, source: usize) -> impl Iterator<Item = (usize, f32)> {
        (self.first_tap()..).zip(self.weights[source].iter().rev().map(|&tap| tap as f32))
    }

    fn first_tap(&self) -> usize {
        self.centre.saturating_sub(LEAD_TAPS)
    }

    /// Predicts the spill in the sources' newest samples, the first of which is `start` into the
    /// sub-block.
    pub fn predict(
        &self,
        sources: &[ReferenceBuffer],
        start: usize,
        spill: &mut [f32],
        row: &mut [f32],
    ) {
        self.filter(&self.weights, sources, spill);
        if self.before != self.weights {
            let (old, sub_block) = (&mut row[..spill.len()], self.sizes.sub_block());
            self.filter(&self.before, sources, old);
            let left = (sub_block - 1 - start) as i32;
            for (n, (spill, old)) in spill.iter_mut().zip(old).enumerate() {
                *spill += (*old - *spill) * ((left - n as i32) as f32 / sub_block as f32);
            }
        }
    }

    /// Ends the fade from one sub-block's weights to the next's.
    pub fn end_sub_block(&mut self) {
        self.before = self.weights;
    }

    fn filter(&self, weights: &[[f64; TAPS]], sources: &[ReferenceBuffer], spill: &mut [f32]) {
        let (first, len) = (self.first_tap(), TAPS - 1 + spill.len());
        spill.fill(0.0);
        for (source, weights) in sources.iter().zip(weights) {
            if source.has_sound(first + len) {
                fir_accumulate(
                    &weights.map(|tap| tap as f32),
                    source.history.slice(first, len),
                    spill,
                );
            }
        }
    }
}
