//! The gain rules: from a frame and its noise estimate to a gain for each bin.

mod floor;
pub mod neural;
mod presence;
mod smooth;
mod subtraction;
pub mod voice;
mod wiener;

use super::Method;
pub use super::stft::{Complex32, Fft, Grid};
pub(crate) use floor::Floor;

/// One frame of a group of linked channels. White noise of variance `v` has power `v` in each bin.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub grid: Grid,
    /// `X`, for each channel.
    pub spectra: &'a [Vec<Complex32>],
    /// `|X|²`, as the mean over the channels. At most 2e16.
    pub power: &'a [f32],
    /// `N̂₂`, the noise's mean power, before alpha. At least 1e-20.
    pub noise: &'a [f32],
    /// `N̂₁²`, the square of the noise's mean magnitude. Filled for magnitude subtraction only.
    pub noise_magnitude_squared: &'a [f32],
    /// Whether the estimate is a learned profile, and so can be trusted.
    pub learned: bool,
    /// From 0 to 1: how sure it is that the estimate is all of the noise. 1 for a profile.
    pub confidence: f32,
    /// The part of the noise that is known, not tracked: the profile or the sidechain's estimate,
    /// and the residual echo. Empty if there is none.
    pub known_noise: &'a [f32],
    /// Whether all that is not a voice is noise.
    pub is_voice: bool,
    /// Above 0, and at most 6.
    pub alpha: f32,
    /// From 0 to 1.
    pub smoothing: f32,
}

impl<'a> Frame<'a> {
    /// A frame with all that Voice reads, at the default controls.
    pub fn for_voice(
        grid: Grid,
        spectra: &'a [Vec<Complex32>],
        power: &'a [f32],
        known_noise: &'a [f32],
    ) -> Self {
        Self {
            grid,
            spectra,
            power,
            noise: &[],
            noise_magnitude_squared: &[],
            learned: false,
            confidence: 0.0,
            known_noise,
            is_voice: true,
            alpha: 1.0,
            smoothing: 0.5,
        }
    }
}

/// A way to choose gains. The suppressor applies the floor, and holds the gains to 1.
pub trait GainRule {
    /// Forgets the past, before the first frame on `grid`. Allocates nothing.
    fn reset(&mut self, _grid: Grid) {}

    /// Into how many parts a frame's work is cut, so that no small block has to take it all.
    fn steps(&self, _grid: Grid, _channels: usize) -> usize {
        1
    }

    /// Does one part, in order from 0. `gains` is complete after the last, and is left alone in
    /// between.
    fn step(&mut self, step: usize, frame: &Frame, fft: &mut Fft, gains: &mut [f32]);
}

/// One of each rule, for a group of linked channels.
pub(crate) struct Rules {
    magnitude: subtraction::Magnitude,
    power: subtraction::Power,
    wiener: wiener::Wiener,
    smooth: smooth::Smooth,
    neural: voice::VoiceSwitch,
}

impl Rules {
    pub fn new() -> Self {
        Self {
            magnitude: subtraction::Magnitude,
            power: subtraction::Power,
            wiener: wiener::Wiener,
            smooth: smooth::Smooth::new(),
            neural: voice::VoiceSwitch::default(),
        }
    }

    pub fn get(&mut self, method: Method) -> Option<&mut dyn GainRule> {
        match method {
            Method::Off => None,
            Method::Magnitude => Some(&mut self.magnitude),
            Method::Power => Some(&mut self.power),
            Method::Wiener => Some(&mut self.wiener),
            Method::Smooth => Some(&mut self.smooth),
            Method::Neural => Some(&mut self.neural),
        }
    }
}
