//! The network does not give gains, but a curve for each band: `G = σ(c₀ + Σ cᵢ·sᵢ)`, where the
//! `sᵢ` are a bin's SNR features.
//!
//! So every bin gets a gain of its own at every hop, though the network sees only bands, and runs
//! only about every 11 ms.

use crate::dsp::gain::neural::design::OUTPUTS;
use crate::dsp::gain::neural::front_end::FrontEnd;
use crate::dsp::gain::neural::front_end::bands::BANDS;
use crate::dsp::gain::neural::front_end::snr_features::SNR_FEATURES;
use crate::dsp::math::vectorized;

/// A band's coefficients: the offset, then a slope for each SNR.
type Curve = [f32; SNR_FEATURES + 1];

/// Each coefficient, where the network's output is 0: about a Wiener gain.
const BASE: Curve = [-3.0, 3.0, 3.0, 1.0, 0.0, 0.0];

/// The curve of every band. The default is the base rule.
pub struct GainCurves([Curve; BANDS]);

impl Default for GainCurves {
    fn default() -> Self {
        Self([BASE; BANDS])
    }
}

impl GainCurves {
    /// Takes the network's `output`.
    pub fn set(&mut self, output: &[f32]) {
        for (curve, row) in self.0.iter_mut().zip(output.as_chunks::<OUTPUTS>().0) {
            *curve = std::array::from_fn(|term| BASE[term] + row[term]);
        }
    }

    /// Writes `c₀ + Σ cᵢ·sᵢ` for each bin of the frame that `front_end` has just taken in.
    pub fn logits(&self, front_end: &FrontEnd, logits: &mut [f32]) {
        vectorized!(self.write_logits(front_end, logits));
    }

    #[inline(always)]
    fn write_logits(&self, front_end: &FrontEnd, logits: &mut [f32]) {
        /// Bins at a time. What this writes past a band's end, the next bands overwrite.
        const STRIDE: usize = 8;
        let snrs = front_end.snr.rows().map(|snrs| &snrs[..logits.len()]);
        for (curve, bins) in self.0.iter().zip(front_end.bands.owned()) {
            let mut bin = bins.start;
            while bin < bins.end {
                bin += match bin + STRIDE <= logits.len() {
                    true => evaluate::<STRIDE>(curve, snrs, bin, logits),
                    false => evaluate::<1>(curve, snrs, bin, logits),
                };
            }
        }
    }
}

/// Writes the logits of `N` bins from `first` on, and gives that count.
#[inline(always)]
fn evaluate<const N: usize>(
    curve: &Curve,
    snrs: [&[f32]; SNR_FEATURES],
    first: usize,
    logits: &mut [f32],
) -> usize {
    let mut sums = [curve[0]; N];
    for (slope, snrs) in curve[1..].iter().zip(snrs) {
        for (sum, snr) in sums.iter_mut().zip(&snrs[first..first + N]) {
            *sum += slope * snr;
        }
    }
    logits[first..first + N].copy_from_slice(&sums);
    N
}
