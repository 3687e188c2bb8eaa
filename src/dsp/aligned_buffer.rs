//! Numbers that start on a cache line, so that no vector of them straddles two.

use std::ops::{Deref, DerefMut};

use super::math::refill;

const LINE_BYTES: usize = 64;
/// The numbers in a cache line.
pub const LINE_FLOATS: usize = LINE_BYTES / size_of::<f32>();

pub struct AlignedBuffer {
    storage: Vec<f32>,
    start: usize,
}

impl AlignedBuffer {
    /// `len` zeros.
    pub fn new(len: usize) -> Self {
        let mut zeros = Self::within(vec![0.0; len + LINE_FLOATS]);
        zeros.storage.truncate(zeros.start + len);
        zeros
    }

    /// None, with room for `capacity`. Room that is never filled takes no memory.
    pub fn with_capacity(capacity: usize) -> Self {
        let mut empty = Self::within(Vec::with_capacity(capacity + LINE_FLOATS));
        empty.refill(0, 0.0);
        empty
    }

    fn within(storage: Vec<f32>) -> Self {
        let start = storage.as_ptr().align_offset(LINE_BYTES).min(LINE_FLOATS);
        Self { storage, start }
    }

    /// Holds `len` times `value`. Within the capacity, that allocates nothing.
    pub fn refill(&mut self, len: usize, value: f32) {
        refill(&mut self.storage, self.start + len, value);
    }

    pub fn copy_of(values: &[f32]) -> Self {
        let mut copy = Self::new(values.len());
        copy.copy_from_slice(values);
        copy
    }
}

impl Clone for AlignedBuffer {
    fn clone(&self) -> Self {
        Self::copy_of(self)
    }
}

impl Deref for AlignedBuffer {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &self.storage[self.start..]
    }
}

impl DerefMut for AlignedBuffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.storage[self.start..]
    }
}
