//! Where the noise estimate comes from: a profile, the tracker or the sidechain.

pub mod profile;
mod sidechain;
mod tracker;

use super::NoiseOrigin;
use super::math::{TINY_POWER, refill, vectorized};
use super::stft::{self, Complex32, Grid};
use profile::ChannelNoise;
use sidechain::SidechainNoise;
use tracker::Tracker;

/// The mean magnitude of Gaussian noise over the root of its mean power: `√π / 2`.
const RAYLEIGH_MEAN: f32 = 0.886_226_9;

/// What one frame offers to estimate its noise from. Powers are means over the linked channels.
pub struct NoiseInputs<'a> {
    pub grid: Grid,
    pub origin: NoiseOrigin,
    /// The spectrum of each linked channel.
    pub spectra: &'a [Vec<Complex32>],
    /// The power of the suppressor's input in each bin.
    pub power: &'a [f32],
    /// False if part of the frame is digital silence, which says nothing about the noise.
    pub is_whole: bool,
    /// The fitted profile of each linked channel, if that is the origin.
    pub profile: &'a [ChannelNoise],
    /// The power of the sidechain's own frame, if that is the origin.
    pub sidechain_power: &'a [f32],
    /// The spill that the canceller leaves, if it has an estimate and the source asks for it.
    pub residual_echo: Option<&'a [f32]>,
    /// Whether the rule is one of the textbook's formulas.
    pub is_textbook: bool,
    /// Whether a canceller is chosen.
    pub is_cancelling: bool,
}

/// The noise estimate of a group of linked channels.
pub struct Noise {
    /// `N̂₂`: the mean power in each bin. At least [`TINY_POWER`].
    pub power: Vec<f32>,
    /// `N̂₁²`: the square of the mean magnitude in each bin, after
    /// [`estimate_magnitude`](Self::estimate_magnitude).
    pub magnitude_squared: Vec<f32>,
    tracker: Tracker,
    sidechain: SidechainNoise,
}

impl Noise {
    pub fn new() -> Self {
        Self {
            power: stft::row(),
            magnitude_squared: stft::row(),
            tracker: Tracker::new(),
            sidechain: SidechainNoise::new(),
        }
    }

    pub fn reset(&mut self, grid: Grid) {
        refill(&mut self.power, grid.bins(), TINY_POWER);
        refill(&mut self.magnitude_squared, grid.bins(), 0.0);
        self.tracker.reset(grid);
        self.sidechain.reset(grid);
    }

    /// Goes on from what another group has tracked, when channels are unlinked.
    pub fn take_over(&mut self, grid: Grid, other: &Self) {
        self.reset(grid);
        self.tracker.copy_from(&other.tracker);
    }

    pub fn estimate(&mut self, inputs: &NoiseInputs) {
        let noise = self.power.as_mut_slice();
        match inputs.origin {
            NoiseOrigin::None => noise.fill(TINY_POWER),
            NoiseOrigin::Profile => {
                noise.fill(TINY_POWER);
                for channel in inputs.profile {
                    add(noise, &channel.power, 1.0 / inputs.profile.len() as f32);
                }
            }
            NoiseOrigin::Tracker => {
                if inputs.is_whole {
                    self.tracker.update(inputs.spectra, inputs.power);
                }
                self.tracker.write(noise);
            }
            NoiseOrigin::Sidechain => {
                // The residual echo is part of this estimate.
                self.sidechain.estimate(inputs, noise);
                return vectorized!(noise.iter_mut().for_each(|power| *power += TINY_POWER));
            }
        }
        if let Some(residual_echo) = inputs.residual_echo {
            add(noise, residual_echo, 1.0);
        }
    }

    /// A profile has measured its mean magnitudes, and the sidechain's own frame has no spread.
    /// What is tracked or left over is taken for Gaussian.
    pub fn estimate_magnitude(&mut self, inputs: &NoiseInputs) {
        let (powers, weight) = match inputs.origin {
            NoiseOrigin::Profile => (inputs.residual_echo.unwrap_or(&[]), RAYLEIGH_MEAN.powi(2)),
            NoiseOrigin::Sidechain if !inputs.is_cancelling => (&self.power[..], 1.0),
            _ => (&self.power[..], RAYLEIGH_MEAN.powi(2)),
        };
        let squares = self.magnitude_squared.as_mut_slice();
        squares[powers.len()..].fill(0.0);
        vectorized! {
            for (square, power) in squares.iter_mut().zip(powers) {
                *square = weight * power;
            }
            if inputs.origin == NoiseOrigin::Profile {
                let weight = 1.0 / inputs.profile.len() as f32;
                for channel in inputs.profile {
                    for (square, magnitude) in squares.iter_mut().zip(&channel.magnitude) {
                        *square += weight * magnitude * magnitude;
                    }
                }
            }
        }
    }
}

/// `total += weight · part`, bin by bin.
fn add(total: &mut [f32], part: &[f32], weight: f32) {
    vectorized!(
        total
            .iter_mut()
            .zip(part)
            .for_each(|(total, part)| *total += weight * part)
    );
}
