//! The engine's noise estimate, on the same scale as the traces.

use super::bands::{BAND_OCTAVES, level_db};
use super::{Levels, POINTS, frequency_hz};
use crate::plugin::{NOISE_POINTS, noise_hz};

/// The level of the band around each point of the axis, from densities at [`noise_hz`].
pub fn noise_levels(density: &[f32; NOISE_POINTS]) -> Levels {
    let points_per_octave = (noise_hz(1) / noise_hz(0)).log2().recip();
    let reach = (points_per_octave * BAND_OCTAVES / 2.0).round() as usize;
    std::array::from_fn(|point| {
        let hz = frequency_hz(point as f32 / (POINTS - 1) as f32);
        let nearest = ((hz / noise_hz(0)).log2() * points_per_octave).round() as usize;
        let nearest = nearest.min(NOISE_POINTS - 1);
        let band = &density[nearest.saturating_sub(reach)..NOISE_POINTS.min(nearest + reach + 1)];
        level_db(band.iter().sum::<f32>() / band.len() as f32, hz)
    })
}
