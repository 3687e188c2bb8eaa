//! Several values for each bin, in one allocation.

use super::MAX_BINS;
use crate::dsp::aligned_buffer::{AlignedBuffer, LINE_FLOATS};

/// `N` rows of bins, with room for any frame size. Only construction allocates.
pub struct Rows<const N: usize> {
    /// Each row starts on a cache line.
    values: AlignedBuffer,
    bins: usize,
}

const fn stride(bins: usize) -> usize {
    bins.next_multiple_of(LINE_FLOATS)
}

impl<const N: usize> Rows<N> {
    pub fn new() -> Self {
        Self {
            values: AlignedBuffer::with_capacity(N * stride(MAX_BINS)),
            bins: 0,
        }
    }

    pub fn reset(&mut self, bins: usize, value: f32) {
        self.bins = bins;
        self.values.refill(N * stride(bins), value);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.reset(other.bins, 0.0);
        self.values.copy_from_slice(&other.values);
    }

    #[inline(always)]
    pub fn row(&self, index: usize) -> &[f32] {
        &self.values[index * stride(self.bins)..][..self.bins]
    }

    /// All the rows. Their lengths are visibly equal, so loops over them need no bounds checks.
    #[inline(always)]
    pub fn split(&mut self) -> [&mut [f32]; N] {
        let mut rows: [&mut [f32]; N] = std::array::from_fn(|_| Default::default());
        let mut rest = &mut *self.values;
        for row in &mut rows {
            let padded;
            (padded, rest) = rest.split_at_mut(stride(self.bins));
            *row = &mut padded[..self.bins];
        }
        rows
    }
}
