//! The network does not give gains, but a small rule for each lane: `G = σ(c₀ + Σ cᵢ·cueᵢ)`.
//!
//! So every bin gets a gain of its own at every hop, though the network sees only lanes, and runs
//! only about every 11 ms.

use super::cues::CUES;
use super::lanes::LANES;
use super::layers::OUTPUTS;
use super::senses::Senses;
use crate::dsp::gain::Frame;
use crate::dsp::math::{max, sum, vectorized};

/// A lane's coefficients: the offset, then a slope for each cue.
type Curve = [f32; CUES + 1];

/// Each coefficient, where the network's output is 0: about a Wiener gain.
const BASE: Curve = [-3.0, 3.0, 3.0, 1.0, 0.0, 0.0];

/// The logit of a bin that passes whatever the network thinks.
pub const SURE_LOGIT: f32 = 1000.0;
/// A bin passes if its first cue is over this: 36 dB above a learned noise.
const SURE_CUE: f32 = 1.5;
/// A whole frame passes if its noise estimate is under this share of its power.
const EMPTY_SHARE: f32 = 1e-7;

/// The curve of every lane. The default is the base rule.
pub struct Curves([Curve; LANES]);

impl Default for Curves {
    fn default() -> Self {
        Self([BASE; LANES])
    }
}

impl Curves {
    /// Takes the network's `output`.
    pub fn set(&mut self, output: &[f32]) {
        for (curve, row) in self.0.iter_mut().zip(output.as_chunks::<OUTPUTS>().0) {
            *curve = std::array::from_fn(|term| BASE[term] + row[term]);
        }
    }

    /// Writes `c₀ + Σ cᵢ·cueᵢ` for each bin of `frame`, which `senses` have just heard.
    pub fn logits(&self, frame: &Frame, senses: &Senses, logits: &mut [f32]) {
        /// Bins at a time. What this writes past a lane's end, the next lanes overwrite.
        const STRIDE: usize = 8;
        vectorized! {
            let cues = senses.cues.rows().map(|cues| &cues[..logits.len()]);
            for (curve, bins) in self.0.iter().zip(senses.lanes.owned()) {
                let mut bin = bins.start;
                while bin < bins.end {
                    bin += match bin + STRIDE <= logits.len() {
                        true => follow::<STRIDE>(curve, cues, bin, logits),
                        false => follow::<1>(curve, cues, bin, logits),
                    };
                }
            }
            if sum(frame.noise) < EMPTY_SHARE * sum(frame.power) {
                logits.fill(SURE_LOGIT);
            } else if frame.learned {
                for (logit, &cue) in logits.iter_mut().zip(cues[0]) {
                    *logit = max(*logit, if cue > SURE_CUE { SURE_LOGIT } else { f32::MIN });
                }
            }
        }
    }
}

/// Writes the logits of `N` bins from `first` on, and gives that count.
#[inline(always)]
fn follow<const N: usize>(
    curve: &Curve,
    cues: [&[f32]; CUES],
    first: usize,
    logits: &mut [f32],
) -> usize {
    let mut sums = [curve[0]; N];
    for (slope, cues) in curve[1..].iter().zip(cues) {
        for (sum, cue) in sums.iter_mut().zip(&cues[first..first + N]) {
            *sum += slope * cue;
        }
    }
    logits[first..first + N].copy_from_slice(&sums);
    N
}
