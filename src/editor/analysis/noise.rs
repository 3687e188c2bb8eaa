//! The engine's noise estimate, on the same scale as the traces.

use super::bands::{BAND_OCTAVES, level_db, mean_around};
use super::{Levels, POINTS, frequency_hz};
use crate::plugin::{NOISE_POINTS, noise_hz};

/// The level of the band around each point of the axis, from densities at [`noise_hz`].
pub fn noise_levels(density: &[f32; NOISE_POINTS]) -> Levels {
    let points_per_octave = (noise_hz(1) / noise_hz(0)).log2().recip();
    let width = points_per_octave * BAND_OCTAVES;
    std::array::from_fn(|point| {
        let hz = frequency_hz(point as f32 / (POINTS - 1) as f32);
        // The lowest bands are moved inwards, as there are no densities below them.
        let centre = ((hz / noise_hz(0)).log2() * points_per_octave).max(width);
        level_db(mean_around(density, centre, width), hz)
    })
}
