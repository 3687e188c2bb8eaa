//! The most that a canceller's output may be.

/// How far above the input's recent peak that is: 5 dB.
const HEADROOM: f32 = 1.8;
/// A peak counts for between one and two times this long.
const HOLD_S: f32 = 1.0;

#[derive(Clone, Copy)]
pub struct PeakLimit {
    hold_samples: usize,
    left: usize,
    /// The peak of this interval, and of this and the one before.
    peak: f32,
    held: f32,
}

impl PeakLimit {
    pub fn new(sample_rate: f32) -> Self {
        let hold_samples = ((HOLD_S * sample_rate) as usize).max(1024);
        Self {
            hold_samples,
            left: hold_samples,
            peak: 0.0,
            held: 0.0,
        }
    }

    /// Writes the limit for each sample of `input`.
    pub fn follow(&mut self, input: &[f32], limits: &mut [f32]) {
        for (limit, sample) in limits.iter_mut().zip(input) {
            if sample.abs() > self.peak {
                self.peak = sample.abs();
                self.held = self.held.max(self.peak);
            }
            *limit = HEADROOM * self.held;
            self.left -= 1;
            if self.left == 0 {
                (self.left, self.held, self.peak) = (self.hold_samples, self.peak, 0.0);
            }
        }
    }
}
