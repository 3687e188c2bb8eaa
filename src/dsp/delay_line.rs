//! The recent past of a signal, readable as one slice.

/// A ring that is stored twice in a row, so that no slice of it wraps around.
pub struct DelayLine {
    samples: Vec<f32>,
    /// Where the next sample goes, in the first copy.
    next: usize,
}

impl DelayLine {
    /// Remembers `capacity` samples, all zero at first.
    pub fn new(capacity: usize) -> Self {
        Self {
            samples: vec![0.0; 2 * capacity],
            next: 0,
        }
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }

    /// Appends at most the capacity.
    #[inline]
    pub fn extend(&mut self, new: &[f32]) {
        let capacity = self.samples.len() / 2;
        let (to_end, wrapped) = new.split_at(new.len().min(capacity - self.next));
        self.samples[self.next..][..new.len()].copy_from_slice(new);
        self.samples[self.next + capacity..][..to_end.len()].copy_from_slice(to_end);
        self.next += new.len();
        if self.next >= capacity {
            self.samples[..wrapped.len()].copy_from_slice(wrapped);
            self.next -= capacity;
        }
    }

    /// The `len` samples that end `age` samples ago, oldest first. `age + len` is at most the
    /// capacity.
    #[inline]
    pub fn slice(&self, age: usize, len: usize) -> &[f32] {
        let end = self.next + self.samples.len() / 2 - age;
        &self.samples[end - len..end]
    }
}
