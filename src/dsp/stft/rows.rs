//! Several values for each bin, in one allocation.

use super::MAX_BINS;
use crate::dsp::math::refill;

/// `N` rows of bins, with room for any frame size. Only construction allocates.
pub struct Rows<const N: usize>(Vec<f32>);

impl<const N: usize> Rows<N> {
    pub fn new() -> Self {
        Self(Vec::with_capacity(N * MAX_BINS))
    }

    pub fn reset(&mut self, bins: usize, value: f32) {
        refill(&mut self.0, N * bins, value);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }

    #[inline(always)]
    pub fn row(&self, index: usize) -> &[f32] {
        let bins = self.0.len() / N;
        &self.0[index * bins..][..bins]
    }

    /// All the rows. Their lengths are visibly equal, so loops over them need no bounds checks.
    #[inline(always)]
    pub fn split(&mut self) -> [&mut [f32]; N] {
        let bins = self.0.len() / N;
        let mut rest = self.0.as_mut_slice();
        std::array::from_fn(|_| {
            let (row, later) = std::mem::take(&mut rest).split_at_mut(bins);
            rest = later;
            row
        })
    }
}
