//! Hides a step in a signal.

/// An offset that falls to zero in a straight line.
#[derive(Clone, Copy)]
pub struct Declick {
    samples: usize,
    left: usize,
    per_sample: f32,
}

impl Declick {
    pub fn new(samples: usize) -> Self {
        Self {
            samples: samples.max(1),
            left: 0,
            per_sample: 0.0,
        }
    }

    pub fn start(&mut self, offset: f32) {
        (self.left, self.per_sample) = (self.samples, offset / self.samples as f32);
    }

    pub fn stop(&mut self) {
        self.left = 0;
    }

    pub fn add_to(&mut self, signal: &mut [f32]) {
        for sample in signal.iter_mut().take(self.left) {
            *sample += self.per_sample * self.left as f32;
            self.left -= 1;
        }
    }
}
