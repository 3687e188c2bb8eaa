//! Numbers that start on a cache line, so that no vector of them straddles two.

use std::ops::{Deref, DerefMut};

pub struct Floats {
    storage: Vec<f32>,
    start: usize,
}

impl Floats {
    /// `len` zeros.
    pub fn new(len: usize) -> Self {
        const LINE_BYTES: usize = 64;
        let spare = LINE_BYTES / size_of::<f32>() - 1;
        let mut storage = vec![0.0; len + spare];
        let start = storage.as_ptr().align_offset(LINE_BYTES).min(spare);
        storage.truncate(start + len);
        Self { storage, start }
    }

    pub fn copy_of(values: &[f32]) -> Self {
        let mut copy = Self::new(values.len());
        copy.copy_from_slice(values);
        copy
    }
}

impl Clone for Floats {
    fn clone(&self) -> Self {
        Self::copy_of(self)
    }
}

impl Deref for Floats {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &self.storage[self.start..]
    }
}

impl DerefMut for Floats {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.storage[self.start..]
    }
}
