//! Keeps a held note. The network takes a pure, steady tone for a whine, but whether a tone is
//! noise is for the tracker to say: it has the longer memory.

use crate::dsp::gain::Frame;
use crate::dsp::math::{max, ramp, vectorized};
use crate::dsp::stft::row;

/// A bin with this many times the estimate's power has been left out of it on purpose.
const LEFT_OUT: f32 = 1e4;
/// The partials of a low note with vibrato lie so close that they stand only this far over the
/// floor between them. Noise does so too at times, so their time counts at a slower pace.
const STANDING_OUT: f32 = 100.0;
const SLOW_PACE: f32 = 0.25;
/// How long a bin has to stay out, to begin to pass and to pass fully. The tracker has no estimate
/// at all for most of the first figure.
const HELD_S: (f32, f32) = (0.09, 0.13);
/// Lower tones are left to the network: few notes lie there, and much rumble.
const LOWEST_HZ: f32 = 80.0;
/// The logit of a gain within 0.01 dB of 1.
const PASSING_LOGIT: f32 = 7.0;

/// How long each bin has stood out.
pub struct ToneProtection {
    held_s: Vec<f32>,
}

impl Default for ToneProtection {
    fn default() -> Self {
        Self { held_s: row() }
    }
}

impl ToneProtection {
    /// Forgets the past. Allocates nothing.
    pub fn reset(&mut self) {
        self.held_s.clear();
    }

    /// Lifts the `logits` of the next frame's held notes. `ratios` are its powers over the noise.
    pub fn apply(&mut self, frame: &Frame, ratios: &[f32], logits: &mut [f32]) {
        if frame.learned {
            return self.reset();
        }
        self.held_s.resize(ratios.len(), 0.0);
        let (hop_s, lowest) = (
            frame.grid.hop_s(),
            frame.grid.bins_in(LOWEST_HZ).clamp(1, ratios.len()),
        );
        vectorized! {
            // A partial is three bins wide, and vibrato moves its peak among them.
            let bins = self.held_s[lowest..].iter_mut().zip(ratios[lowest - 1..].array_windows());
            for ((held_s, &[below, here, above]), logit) in bins.zip(&mut logits[lowest..]) {
                let stands_out = max(here, max(below, above)) > STANDING_OUT;
                let pace = if here > LEFT_OUT { 1.0 } else { SLOW_PACE };
                *held_s = f32::from(stands_out) * (*held_s + pace * hop_s);
                *logit += ramp(*held_s, HELD_S.0, HELD_S.1) * max(PASSING_LOGIT - *logit, 0.0);
            }
        }
    }
}
