//! Sums of periodograms, from which a profile can be put together in any selection.

use super::super::{Layer, MAX_LAYERS, MAX_VALUES_PER_CHANNEL, Profile};
use crate::dsp::math::{refill, vectorized};

/// The sums over some frames of each layer, laid out as the values of the draft.
pub struct Sums {
    pub values: Vec<f32>,
    pub frames: [u32; MAX_LAYERS],
}

impl Sums {
    /// Memory that no capture has used is only reserved.
    pub fn new(channels: usize) -> Self {
        Self {
            values: Vec::with_capacity(channels * MAX_VALUES_PER_CHANNEL),
            frames: [0; MAX_LAYERS],
        }
    }

    pub fn clear(&mut self, draft: &Profile) {
        refill(&mut self.values, draft.values.len(), 0.0);
        self.frames = [0; MAX_LAYERS];
    }

    /// All the channels of one layer.
    pub fn layer(&self, layer: &Layer, channels: usize) -> &[f32] {
        &self.values[layer.all_values(channels)]
    }
}

/// `total += part`.
pub fn add(total: &mut [f32], part: &[f32]) {
    vectorized!(
        total
            .iter_mut()
            .zip(part)
            .for_each(|(total, part)| *total += part)
    );
}

/// Writes the mean over some `parts`, each a sum and its frames. Returns the frames in all.
pub fn write_mean<'a>(parts: impl Iterator<Item = (&'a [f32], u32)>, mean: &mut [f32]) -> u32 {
    mean.fill(0.0);
    let mut frames = 0u32;
    for (sums, count) in parts.filter(|(_, count)| *count > 0) {
        add(mean, sums);
        frames = frames.saturating_add(count);
    }
    let weight = 1.0 / frames.max(1) as f32;
    vectorized!(mean.iter_mut().for_each(|value| *value *= weight));
    frames
}
