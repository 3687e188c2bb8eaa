//! Keeps the attack of a hit. In its first frames the network cannot tell it from a click, and
//! would hedge; but a sound that far over a trusted estimate is not that noise.

use std::f32::consts::LN_2;

use crate::dsp::gain::Frame;
use crate::dsp::math::{TINY_POWER, log2, max, ramp, sum, vectorized};

/// The ratio to the noise, as a mean over `BAND_HZ`, from which a frame is loud, and fully so.
const LOUD_DB: (f32, f32) = (10.0, 14.0);
const BAND_HZ: f32 = 16_000.0;
/// After about this long a loud sound is left to the network.
const SETTLING_S: f32 = 0.08;
/// Bins under about this ratio are not lifted, because noise reaches it by chance.
const LEAST_RATIO: f32 = 20.0;

/// How long it has been loud.
#[derive(Default)]
pub struct TransientProtection {
    /// The recent loudness, from 0 to 1.
    settled: f32,
}

impl TransientProtection {
    /// If the next frame is newly loud, lifts its `logits` to about those of Wiener's gain.
    /// `ratios` are its powers over the noise.
    pub fn apply(&mut self, frame: &Frame, ratios: &[f32], logits: &mut [f32]) {
        let mean_ratio = vectorized!(sum(ratios)) * frame.grid.bin_hz() / BAND_HZ;
        let loudness = ramp(10.0 * mean_ratio.log10(), LOUD_DB.0, LOUD_DB.1);
        let novelty = frame.confidence * ramp(loudness - self.settled, 0.1, 0.5);
        self.settled = loudness + frame.grid.decay(SETTLING_S) * (self.settled - loudness);
        if novelty > 0.0 {
            vectorized! {
                for (logit, ratio) in logits.iter_mut().zip(ratios) {
                    let ratio = ratio + TINY_POWER;
                    *logit += novelty * max(LN_2 * log2(ratio) - LEAST_RATIO / ratio - *logit, 0.0);
                }
            }
        }
    }
}
