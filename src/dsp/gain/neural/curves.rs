//! The network does not give gains, but a small rule for each lane: `G = σ(c₀ + Σ cᵢ·cueᵢ)`.
//!
//! So every bin gets a gain of its own at every hop, though the network sees only lanes, and runs
//! only about every 11 ms.

use std::array;

use super::cues::CUES;
use super::lanes::Lanes;
use super::layers::OUTPUTS;
use crate::dsp::gain::Frame;
use crate::dsp::math::{refill, sum, vectorized};
use crate::dsp::stft::row;

/// Each coefficient, where the network's output is 0: about a Wiener gain.
const BASE: [f32; CUES + 1] = [-3.0, 3.0, 3.0, 1.0, 0.0, 0.0];

/// The logit of a bin that passes whatever the network thinks.
pub const SURE_LOGIT: f32 = 1000.0;
/// A bin passes if its first cue is over this: 36 dB above a learned noise.
const SURE_CUE: f32 = 1.5;
/// A whole frame passes if its noise estimate is under this share of its power.
const EMPTY_SHARE: f32 = 1e-7;

/// The coefficients of every bin.
pub struct Curves {
    coefficients: [Vec<f32>; CUES + 1],
}

impl Default for Curves {
    fn default() -> Self {
        Self {
            coefficients: array::from_fn(|_| row()),
        }
    }
}

impl Curves {
    /// Goes back to the base rule, for `bins` bins.
    pub fn reset(&mut self, bins: usize) {
        for (coefficients, base) in self.coefficients.iter_mut().zip(BASE) {
            refill(coefficients, bins, base);
        }
    }

    /// Takes the network's `output`.
    pub fn set(&mut self, output: &[f32], lanes: &Lanes) {
        let rows = output.as_chunks::<OUTPUTS>().0;
        for (term, coefficients) in self.coefficients.iter_mut().enumerate() {
            for (coefficient, &lane) in coefficients.iter_mut().zip(lanes.of_bin()) {
                *coefficient = BASE[term] + rows[usize::from(lane)][term];
            }
        }
    }

    /// Writes `c₀ + Σ cᵢ·cueᵢ` for each bin of `frame`.
    pub fn logits(&self, frame: &Frame, cues: [&[f32]; CUES], logits: &mut [f32]) {
        logits.copy_from_slice(&self.coefficients[0]);
        vectorized! {
            for (slopes, cues) in self.coefficients[1..].iter().zip(cues) {
                for (logit, (slope, cue)) in logits.iter_mut().zip(slopes.iter().zip(cues)) {
                    *logit += slope * cue;
                }
            }
            if sum(frame.noise) < EMPTY_SHARE * sum(frame.power) {
                logits.fill(SURE_LOGIT);
            } else if frame.learned {
                for (logit, &cue) in logits.iter_mut().zip(cues[0]) {
                    *logit = if cue > SURE_CUE { SURE_LOGIT } else { *logit };
                }
            }
        }
    }
}
