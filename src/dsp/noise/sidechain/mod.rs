//! The noise estimate that the sidechain gives.
//!
//! A second microphone hears the same fan as the first, but another waveform, which no filter can
//! cancel. Its levels still tell the noise's at once, when they are scaled to the main input's.

mod level_ratio;

use super::NoiseInputs;
use crate::dsp::math::{TINY_POWER, max, raise, refill, sum, vectorized};
use crate::dsp::stft::{self, Grid};
use level_ratio::{LevelRatioTracker, MAX_BANDS};

/// Bands are at least this wide, in hertz and in bins, and then a quarter of their frequency.
const NARROWEST_BAND_HZ: f32 = 150.0;
const NARROWEST_BAND_BINS: usize = 5;
/// The time over which the sidechain's spectrum within a band is averaged.
const SHAPE_S: f32 = 0.7;
/// Noise hardly ever has this many times its mean power in a bin; a new tone does.
const NEW_TONE: f32 = 6.0;

pub struct SidechainNoise {
    /// The first bin of each band, and the end of the last.
    edges: Vec<usize>,
    /// Each bin's usual power over that of its band.
    shape: Vec<f32>,
    frames: u32,
    ratios: LevelRatioTracker,
}

impl SidechainNoise {
    pub fn new() -> Self {
        Self {
            edges: Vec::with_capacity(MAX_BANDS + 1),
            shape: stft::row(),
            frames: 0,
            ratios: LevelRatioTracker::new(),
        }
    }

    pub fn reset(&mut self, grid: Grid) {
        let narrowest = grid
            .bins_in(NARROWEST_BAND_HZ)
            .clamp(NARROWEST_BAND_BINS, grid.bins());
        let starts = std::iter::successors(Some(0), |&bin| Some(bin + narrowest.max(bin / 4)));
        self.edges.clear();
        self.edges.extend(
            starts
                .take_while(|bin| bin + narrowest <= grid.bins())
                .take(MAX_BANDS),
        );
        self.edges.push(grid.bins());
        refill(&mut self.shape, grid.bins(), 1.0);
        self.frames = 0;
        self.ratios
            .reset(self.edges.windows(2).map(|band| band[1] - band[0]));
    }

    /// Writes the noise power of each bin. With a textbook rule and no canceller it is the
    /// sidechain's own frame: the thesis's instant-noise variant. Otherwise it is the sidechain's
    /// spectrum at the main input's level, or what the canceller leaves where that is more.
    pub fn estimate(&mut self, inputs: &NoiseInputs, noise: &mut [f32]) {
        debug_assert_eq!(noise.len(), inputs.grid.bins());
        if inputs.is_textbook && !inputs.is_cancelling {
            return noise.copy_from_slice(inputs.sidechain_power);
        }
        self.update(inputs);
        let residual_echo = inputs.residual_echo.unwrap_or(&[]);
        let is_coherent = !residual_echo.is_empty();
        if is_coherent && vectorized!(sum(residual_echo)) == 0.0 {
            // The canceller has found a path so plain that it leaves nothing.
            return noise.fill(0.0);
        }
        for (band, level) in self
            .edges
            .windows(2)
            .zip(self.ratios.noise_levels(is_coherent))
        {
            let (noise, shape) = (&mut noise[band[0]..band[1]], &self.shape[band[0]..]);
            vectorized!(
                (noise.iter_mut().zip(shape)).for_each(|(noise, shape)| *noise = level * shape)
            );
        }
        vectorized!(
            (noise.iter_mut().zip(residual_echo)).for_each(|(noise, &left)| raise(noise, left))
        );
    }

    fn update(&mut self, inputs: &NoiseInputs) {
        let mut levels = [(0.0, 0.0); MAX_BANDS];
        // A plain mean, until there are frames enough for the running one.
        let decay = inputs
            .grid
            .decay(SHAPE_S)
            .min(1.0 - 1.0 / (self.frames as f32 + 2.0));
        self.frames = self.frames.saturating_add(1);
        for (band, levels) in self.edges.windows(2).zip(&mut levels) {
            let bins = band[0]..band[1];
            let (sidechain, shape) = (
                &inputs.sidechain_power[bins.clone()],
                &mut self.shape[bins.clone()],
            );
            *levels = vectorized! {
                let main = sum(&inputs.power[bins.clone()]) / bins.len() as f32;
                (main, update_shape(shape, sidechain, decay))
            };
        }
        self.ratios.update(inputs.grid, &levels, inputs.is_whole);
    }
}

/// Averages each bin's power over that of its band into `shape`. Returns the band's mean power.
#[inline(always)]
fn update_shape(shape: &mut [f32], powers: &[f32], decay: f32) -> f32 {
    let level = sum(powers) / powers.len() as f32;
    if level > TINY_POWER {
        let per_level = 1.0 / level;
        for (shape, power) in shape.iter_mut().zip(powers) {
            let now = power * per_level;
            *shape = max(now + decay * (*shape - now), now * (1.0 / NEW_TONE));
        }
    }
    level
}
