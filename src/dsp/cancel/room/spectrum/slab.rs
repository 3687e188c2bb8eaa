//! Many rows of numbers in one allocation.
//!
//! The canceller reserves rows for the longest tail, and most are never written. The system backs
//! only the pages that are, and rows of their own would each have an allocator's header on one.

use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
use std::slice;
use std::sync::Arc;

use crate::dsp::aligned_buffer::{AlignedBuffer, LINE_FLOATS};

/// Sole owner of a part of a slab. It starts on a cache line.
pub struct SlabRow {
    start: NonNull<f32>,
    len: usize,
    /// Only keeps the memory alive, and is never read.
    _slab: Arc<AlignedBuffer>,
}

// SAFETY: a row has the only access to its numbers, as a `Box<[f32]>` has.
unsafe impl Send for SlabRow {}
// SAFETY: as above; `&self` only reads.
unsafe impl Sync for SlabRow {}

impl SlabRow {
    /// `count` rows of `len` zeros.
    pub fn several(count: usize, len: usize) -> impl Iterator<Item = Self> {
        let stride = len.next_multiple_of(LINE_FLOATS);
        let mut slab = AlignedBuffer::new(count * stride);
        let first = NonNull::from(&mut *slab).cast::<f32>();
        let slab = Arc::new(slab);
        (0..count).map(move |index| Self {
            // SAFETY: the slab has `count * stride` numbers, on the heap, where they stay.
            start: unsafe { first.add(index * stride) },
            len,
            _slab: Arc::clone(&slab),
        })
    }
}

impl Clone for SlabRow {
    fn clone(&self) -> Self {
        let mut copy = Self::several(1, self.len).next().expect("one was made");
        copy.copy_from_slice(self);
        copy
    }
}

impl Deref for SlabRow {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        // SAFETY: the numbers are initialised, live as long as the slab, and are no other row's.
        unsafe { slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl DerefMut for SlabRow {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        // SAFETY: as in `deref`, and `&mut self` rules out another borrow.
        unsafe { slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_apart_and_outlive_each_other() {
        let mut rows: Vec<_> = SlabRow::several(3, 17).collect();
        rows[1].fill(1.0);
        assert!(rows[0].iter().chain(&*rows[2]).all(|value| *value == 0.0));
        let kept = rows.swap_remove(1);
        drop(rows);
        assert_eq!(*kept, [1.0; 17]);
    }
}
