//! The loss in pauses, where every gain should lie under the floor. Noise that is turned down
//! evenly keeps its character, and cannot twinkle.

use unhiss::dsp::training::{Complex32, sigmoid};

use crate::signal::dispatch;

/// Logits are pushed under this, which is a gain of −30 dB.
const QUIET_LOGIT: f32 = -3.5;
/// The weight of the push, with a profile and without.
const LEARNED_WEIGHT: f32 = 1.0;
const TRACKED_WEIGHT: f32 = 0.25;
/// The main loss is stricter about music, and the push has to keep up.
const MUSIC_FACTOR: f32 = 3.0;

pub fn weight(is_learned: bool, is_speech: bool) -> f32 {
    let factor = if is_speech { 1.0 } else { MUSIC_FACTOR };
    factor
        * if is_learned {
            LEARNED_WEIGHT
        } else {
            TRACKED_WEIGHT
        }
}

/// Adds the gradients of `weight` times the mean of `prominence·softplus(logit − QUIET_LOGIT)`.
///
/// A bin is prominent if its first SNR stands out of the noise, because that is what twinkles, or
/// if it is loud, because that sets the level of what is left.
pub fn add_gradients(
    weight: f32,
    spectrum: &[Complex32],
    snrs: &[f32],
    logits: &[f32],
    gradients: &mut [f32],
) {
    let bins = spectrum.len() as f32;
    let mean_power = spectrum.iter().map(Complex32::norm_sqr).sum::<f32>() / bins + 1e-20;
    dispatch(
        #[inline(always)]
        || {
            let inputs = spectrum.iter().zip(snrs).zip(logits);
            for (gradient, ((bin, snr), logit)) in gradients.iter_mut().zip(inputs) {
                let prominence =
                    0.3 + 100.0 * snr.min(0.6).powi(3) + 0.2 * bin.norm_sqr() / mean_power;
                *gradient += weight / bins * prominence * sigmoid(logit - QUIET_LOGIT);
            }
        },
    );
}
