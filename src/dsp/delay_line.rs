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
        // From the start of the ring, the second copy is written before it is read.
        let capacity = self.samples.len() / 2;
        self.samples[..capacity].fill(0.0);
        self.next = 0;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_from_before_a_clear_comes_back() {
        let mut line = DelayLine::new(5);
        (0..4).for_each(|_| line.extend(&[9.0; 3]));
        line.clear();
        let mut past = vec![0.0; 5];
        for count in 1..=6 {
            assert_eq!(line.slice(0, 5), &past[past.len() - 5..]);
            let new = [count as f32; 2];
            line.extend(&new);
            past.extend(new);
        }
    }
}
