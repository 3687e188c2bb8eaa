//! The recent past of a signal.

/// The last `capacity` samples, any stretch of which can be read as one slice, oldest first.
///
/// Each sample is stored twice, `capacity` apart, so that no stretch wraps around.
pub struct History {
    samples: Vec<f32>,
    capacity: usize,
    /// Where the next sample goes, below `capacity`.
    next: usize,
}

impl History {
    pub fn new(capacity: usize) -> Self {
        Self {
            samples: vec![0.0; 2 * capacity],
            capacity,
            next: 0,
        }
    }

    /// Appends at most `capacity` samples.
    pub fn extend(&mut self, samples: &[f32]) {
        let (first, second) = samples.split_at(samples.len().min(self.capacity - self.next));
        for (part, at) in [(first, self.next), (second, 0)] {
            self.samples[at..][..part.len()].copy_from_slice(part);
            self.samples[at + self.capacity..][..part.len()].copy_from_slice(part);
        }
        self.next = (self.next + samples.len()) % self.capacity;
    }

    /// The `len` samples that end `age` samples ago; `age + len` is at most the capacity.
    #[inline(always)]
    pub fn stretch(&self, age: usize, len: usize) -> &[f32] {
        let end = self.next + self.capacity - age;
        &self.samples[end - len..end]
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }
}
