//! Where the noise estimate comes from: a profile, the tracker or the sidechain.

pub mod dc_offset;
mod growth;
mod origin;
pub mod profile;
mod sidechain;
mod survey;
pub mod tracker;

pub use origin::NoiseOrigin;

use super::math::{TINY_POWER, refill, vectorized};
use super::stft::{self, Complex32, Grid};
use growth::Growth;
use profile::{ChannelNoise, RAYLEIGH_MEAN};
use sidechain::SidechainNoise;
use survey::Survey;
use tracker::Tracker;

/// What one frame offers to estimate its noise from. Powers are means over the linked channels.
pub struct NoiseInputs<'a> {
    pub grid: Grid,
    pub origin: NoiseOrigin,
    /// The samples from the last reset to the frame's end.
    pub position: usize,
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
    /// Whether the estimate follows a noise that outgrows the profile.
    pub follows_growth: bool,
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
    /// From 0 to 1: how sure it is that the estimate is all of the noise, so that whatever stands
    /// over it is wanted.
    pub confidence: f32,
    tracker: Tracker,
    /// The grid of what the tracker knows.
    tracked_grid: Option<Grid>,
    growth: Growth,
    survey: Option<Survey>,
    sidechain: SidechainNoise,
}

impl Noise {
    pub fn new() -> Self {
        Self {
            power: stft::row(),
            magnitude_squared: stft::row(),
            confidence: 0.0,
            tracker: Tracker::new(),
            tracked_grid: None,
            growth: Growth::new(),
            survey: None,
            sidechain: SidechainNoise::new(),
        }
    }

    /// Prepares for frames on `grid`. What has been tracked on that grid stays.
    pub fn reset(&mut self, grid: Grid) {
        refill(&mut self.power, grid.bins(), TINY_POWER);
        refill(&mut self.magnitude_squared, grid.bins(), 0.0);
        if self.tracked_grid.replace(grid) != Some(grid) {
            self.tracker.reset(grid);
            self.growth.reset(grid);
        }
        self.sidechain.reset(grid);
    }

    /// Makes the next [`reset`](Self::reset) drop what has been tracked.
    pub fn forget(&mut self) {
        self.tracked_grid = None;
    }

    /// See [`Engine::begin_survey`](super::Engine::begin_survey).
    pub fn begin_survey(&mut self) {
        self.survey = Some(Survey::default());
    }

    /// See [`Engine::finish_survey`](super::Engine::finish_survey).
    pub fn finish_survey(&mut self) {
        self.survey.iter_mut().for_each(Survey::finish);
    }

    /// Goes on from what another group has tracked, when channels are unlinked.
    pub fn take_over(&mut self, grid: Grid, other: &Self) {
        self.reset(grid);
        self.tracker.copy_from(&other.tracker);
        self.growth.copy_from(&other.growth);
    }

    pub fn estimate(&mut self, inputs: &NoiseInputs) {
        let noise = self.power.as_mut_slice();
        self.confidence = f32::from(inputs.origin == NoiseOrigin::Profile);
        match inputs.origin {
            NoiseOrigin::None => noise.fill(TINY_POWER),
            NoiseOrigin::Profile => {
                noise.fill(TINY_POWER);
                for channel in inputs.profile {
                    add(noise, &channel.power, 1.0 / inputs.profile.len() as f32);
                }
                if inputs.follows_growth {
                    self.follow_growth(inputs);
                }
            }
            NoiseOrigin::Tracker => {
                let is_step = inputs.is_whole
                    && self
                        .tracker
                        .update(inputs.grid, inputs.spectra, inputs.power);
                noise.copy_from_slice(self.tracker.power());
                self.confidence = self.tracker.confidence();
                self.apply_survey(inputs, is_step);
            }
            NoiseOrigin::Sidechain => {
                // The residual echo is part of this estimate.
                self.sidechain.estimate(inputs, noise);
                return vectorized!(noise.iter_mut().for_each(|power| *power += TINY_POWER));
            }
        }
        if let Some(residual_echo) = inputs.residual_echo {
            add(&mut self.power, residual_echo, 1.0);
        }
    }

    fn follow_growth(&mut self, inputs: &NoiseInputs) {
        let is_step = inputs.is_whole
            && self
                .tracker
                .update(inputs.grid, inputs.spectra, inputs.power);
        if is_step {
            self.growth.update(&self.tracker, &self.power);
        }
        self.growth.raise(&mut self.power);
        self.apply_survey(inputs, is_step);
    }

    /// In a first pass, notes the estimate at each of the tracker's steps. In a second, raises it.
    fn apply_survey(&mut self, inputs: &NoiseInputs, is_step: bool) {
        let Some(survey) = &mut self.survey else {
            return;
        };
        if is_step {
            let smoothed = self.tracker.analysis().rows().fast;
            let (tracker, noise) = (&self.tracker, &self.power);
            let estimates = noise
                .iter()
                .zip(tracker.certain())
                .map(|(&power, &certain)| match inputs.origin {
                    NoiseOrigin::Tracker => certain,
                    _ => tracker::levels::level(power),
                });
            survey.note(inputs.grid, inputs.position, estimates, smoothed);
        }
        survey.raise(inputs.grid, inputs.position, &mut self.power);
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
