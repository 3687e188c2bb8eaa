//! What Strength and Smoothing do to a network's gains. Alpha 1 and half smoothing change nothing.

use crate::dsp::gain::Frame;
use crate::dsp::math::{max, sigmoid};

/// With full smoothing, the time constant with which a gain falls.
const SLOWEST_RELEASE_S: f32 = 0.15;

pub struct Controls {
    /// From 0 at half smoothing or more, to 1 with none. Each network has its own way to be quicker.
    pub quickness: f32,
    release: f32,
    over_subtraction: f32,
    kept: f32,
}

impl Controls {
    #[inline(always)]
    pub fn new(frame: &Frame) -> Self {
        let slowness = 2.0 * frame.smoothing - 1.0;
        Self {
            quickness: max(-slowness, 0.0),
            release: frame.grid.decay(SLOWEST_RELEASE_S * max(slowness, 1e-6)),
            over_subtraction: max(frame.alpha, 1.0),
            kept: max(1.0 - frame.alpha, 0.0).powi(2),
        }
    }

    /// The gain for a `logit`. `held` is the bin's last gain before alpha.
    ///
    /// Above 1, alpha counts the noise that many times, as in Wiener's gain: `G/(G + α(1 − G))`.
    /// Below 1, a fraction `(1 − α)²` of what would go is kept, evenly, so nothing twinkles.
    #[inline(always)]
    pub fn gain(&self, logit: f32, held: &mut f32) -> f32 {
        *held = max(self.release * *held, sigmoid(logit));
        self.kept + (1.0 - self.kept) * *held / (*held + self.over_subtraction * (1.0 - *held))
    }
}
