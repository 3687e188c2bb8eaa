//! A bin that stands far over the noise estimate passes, whatever the network thinks.
//!
//! The network takes a steady tone for a whine and a decay for a swell. But what is noise is for
//! the estimate to say, which has the longer memory. So, with `γ` the a posteriori SNR:
//!
//! `G ≥ 1 / (1 + (γ₀/γ)³)`

use std::f32::consts::{LN_2, LN_10};

use crate::dsp::gain::Frame;
use crate::dsp::gain::neural::front_end::snr_features::DOUBLINGS_PER_UNIT;
use crate::dsp::math::{max, sum, vectorized};

// The scorer's `unlearned`, `harmless` and `auto` suites judge these.
/// `γ₀` over a profile; and over another estimate, with no confidence and with all.
const LEARNED_DB: f32 = 33.0;
const TRACKED_DB: (f32, f32) = (36.0, 20.0);
/// Below this, bins do not part notes from rumble, and music masks the rumble. So a tracked bin there
/// also passes by the whole frame's SNR, with these `γ₀`, for no confidence and for all.
const BASS_HZ: f32 = 100.0;
const BASS_DB: (f32, f32) = (34.0, 5.0);

const LOGIT_PER_DOUBLING: f32 = 3.0 * LN_2;
const LOGIT_PER_DB: f32 = 0.3 * LN_10;

/// Raises `logits` to the limit. `snrs` is the first SNR feature of each bin.
pub fn limit_attenuation(frame: &Frame, snrs: &[f32], logits: &mut [f32]) {
    let by_confidence = |(none, all): (f32, f32)| none + frame.confidence * (all - none);
    let limit_db = if frame.learned {
        LEARNED_DB
    } else {
        by_confidence(TRACKED_DB)
    };
    let (slope, offset) = (
        LOGIT_PER_DOUBLING * DOUBLINGS_PER_UNIT,
        LOGIT_PER_DB * limit_db,
    );
    let bins = logits.iter_mut().zip(snrs);
    vectorized!(bins.for_each(|(logit, snr)| *logit = max(*logit, slope * snr - offset)));
    if !frame.learned {
        let snr_db = 10.0 * vectorized!(sum(frame.power) / sum(frame.noise)).log10();
        let least = LOGIT_PER_DB * (snr_db - by_confidence(BASS_DB));
        let bass = logits.iter_mut().take(frame.grid.bins_in(BASS_HZ));
        bass.for_each(|logit| *logit = max(least, *logit));
    }
}
