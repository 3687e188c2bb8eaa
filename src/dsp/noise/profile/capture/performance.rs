//! Tells a profile of speech or music from one of a restless noise.
//!
//! A bin's steadiness is `(mean |X|)² / mean |X|²`: 1 for a lasting tone, π/4 for steady noise, about 0.5
//! for babble, and less for one voice. Music has peaks that are not steady, since its notes come and go.

use super::super::Profile;
use crate::dsp::math::{TINY_POWER, log2};
use crate::dsp::stft::Shape;

/// The layer that is looked at has bins about this wide, and at least this many frames.
const BIN_HZ: f32 = 12.0;
const LEAST_FRAMES: u32 = 16;
const RANGE_HZ: [f32; 2] = [60.0, 5000.0];
/// Less steadiness than this, as the mean by magnitude, is a performance.
const VOICE_STEADINESS: f32 = 0.43;
/// So is less than this, with this fraction of the magnitude in peaks that are not steady.
const MUSIC_STEADINESS: f32 = 0.68;
const MUSIC_PEAKS: f32 = 0.35;
/// A peak lies this many doublings of power over the mean logarithm of the bins within this reach.
const PEAK_DOUBLINGS: f32 = 1.5;
const PEAK_REACH: usize = 8;
/// A peak with more steadiness is a tone of the noise.
const TONE_STEADINESS: f32 = 0.85;

/// Of a capture in which no steady floor was found.
pub fn is_performance(profile: &Profile) -> bool {
    let bin_hz = |frame: usize| profile.sample_rate / frame as f32;
    let distance = |frame: usize| (bin_hz(frame) / BIN_HZ).ln().abs();
    let layers = profile.layers.iter();
    let Some(layer) = layers
        .filter(|layer| layer.shape == Shape::HANN && layer.frames >= LEAST_FRAMES)
        .min_by(|a, b| distance(a.frame).total_cmp(&distance(b.frame)))
    else {
        return false;
    };
    let [first, end] = RANGE_HZ.map(|hz| ((hz / bin_hz(layer.frame)) as usize).min(layer.bins()));
    (0..profile.channels).any(|channel| {
        let (powers, magnitudes) = profile.values[layer.values(channel)].split_at(layer.bins());
        is_unsteady(&powers[first..end], &magnitudes[first..end])
    })
}

fn is_unsteady(powers: &[f32], magnitudes: &[f32]) -> bool {
    let level = |power: &f32| log2(power + TINY_POWER);
    let (mut total, mut steadiness, mut peaks) = (0.0, 0.0, 0.0);
    for (bin, (power, magnitude)) in powers.iter().zip(magnitudes).enumerate() {
        let around =
            &powers[bin.saturating_sub(PEAK_REACH)..powers.len().min(bin + PEAK_REACH + 1)];
        let prominence = level(power) - around.iter().map(level).sum::<f32>() / around.len() as f32;
        let (weight, steady) = (power.sqrt(), magnitude * magnitude / (power + TINY_POWER));
        total += weight;
        steadiness += weight * steady;
        peaks += weight * f32::from(prominence > PEAK_DOUBLINGS && steady < TONE_STEADINESS);
    }
    steadiness < VOICE_STEADINESS * total
        || steadiness < MUSIC_STEADINESS * total && peaks > MUSIC_PEAKS * total
}
