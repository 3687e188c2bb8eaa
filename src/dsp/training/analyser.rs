//! The suppressor's view of a whole mono signal, so that a network is trained on just what it will
//! be given.

use crate::dsp::gain::Frame;
use crate::dsp::noise::profile::AdaptedProfile;
use crate::dsp::noise::{Noise, NoiseInputs};
use crate::dsp::stft::{Complex32, Fft, Grid, Windows};
use crate::dsp::{Config, NoiseOrigin, Profile};

pub struct Analyser {
    pub grid: Grid,
    settings: Config,
    fft: Fft,
    pub windows: Windows,
}

impl Analyser {
    /// `None` if the settings have no frame.
    pub fn new(sample_rate: f32, settings: &Config) -> Option<Self> {
        let grid = settings.grid(sample_rate)?;
        let mut windows = Windows::default();
        windows.shape(settings.shape(grid), grid);
        Some(Self {
            grid,
            settings: *settings,
            fft: Fft::default(),
            windows,
        })
    }

    /// The spectrum of each frame. Frame `i` ends with sample `(i + 1) · hop`.
    pub fn spectra(&mut self, signal: &[f32]) -> Vec<Vec<Complex32>> {
        let Grid { frame, hop, .. } = self.grid;
        let padded = [&vec![0.0; frame - hop], signal].concat();
        let spectrum = |samples| {
            let mut spectrum = vec![Complex32::ZERO; self.grid.bins()];
            self.fft
                .analyse(samples, &self.windows.analysis, &mut spectrum);
            spectrum
        };
        padded.windows(frame).step_by(hop).map(spectrum).collect()
    }

    /// Hands over each of `spectra` as a gain rule gets it: with the noise of `profile`, or of the
    /// tracker if that is empty.
    pub fn frames(
        &mut self,
        spectra: &[Vec<Complex32>],
        profile: &Profile,
        mut visit: impl FnMut(&Frame, &mut Fft),
    ) {
        let grid = self.grid;
        let mut fitted = AdaptedProfile::new(1);
        for step in 0..fitted.aim(grid, self.settings.shape(grid)) {
            fitted.step(step, profile, &mut self.fft);
        }
        let mut noise = Noise::new();
        noise.reset(grid);
        for (index, spectrum) in spectra.iter().enumerate() {
            let power: Vec<f32> = spectrum.iter().map(Complex32::norm_sqr).collect();
            noise.estimate(&NoiseInputs {
                grid,
                origin: if profile.is_empty() {
                    NoiseOrigin::Tracker
                } else {
                    NoiseOrigin::Profile
                },
                position: (index + 1) * grid.hop,
                spectra: std::slice::from_ref(spectrum),
                power: &power,
                is_whole: (index + 1) * grid.hop >= grid.frame
                    && power.iter().any(|power| *power > 0.0),
                profile: &fitted.channels,
                sidechain_power: &[],
                residual_echo: None,
                is_textbook: false,
                follows_growth: false,
                is_cancelling: false,
            });
            let frame = Frame {
                grid,
                spectra: std::slice::from_ref(spectrum),
                power: &power,
                noise: &noise.power,
                noise_magnitude_squared: &[],
                learned: !profile.is_empty(),
                confidence: noise.confidence,
                known_noise: &[],
                is_voice: false,
                alpha: self.settings.alpha,
                smoothing: self.settings.smoothing_percent / 100.0,
            };
            visit(&frame, &mut self.fft);
        }
    }
}
