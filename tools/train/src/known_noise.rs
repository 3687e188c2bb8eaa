//! The noise estimate that the engine would give a network in a scene.

use unhiss::dsp::training::{Complex32, Grid};

use crate::rng::Rng;

/// The canceller's estimate of its residual echo: the truth, smeared over time and frequency, and
/// off by some decibels.
pub struct EchoEstimate {
    decay: f32,
    smear: f32,
    errors: Vec<f32>,
    lasting: Vec<f32>,
}

impl EchoEstimate {
    pub fn new(grid: Grid, rng: &mut Rng) -> Self {
        let (bias, mut walk) = (rng.decibels(-12.0, 10.0), 0.0f32);
        let errors = (0..grid.bins()).map(|_| {
            walk = 0.9 * walk + 0.25 * rng.normal();
            bias * walk.exp()
        });
        Self {
            errors: errors.collect(),
            decay: grid.decay(rng.log_between(0.015, 0.15)),
            smear: (-grid.bin_hz() / rng.log_between(15.0, 150.0)).exp(),
            lasting: vec![0.0; grid.bins()],
        }
    }

    /// Writes the estimate for the next frame, given the echo's `spectrum`.
    pub fn update(&mut self, spectrum: &[Complex32], estimate: &mut [f32]) {
        let mut smeared = 0.0;
        for (value, bin) in estimate.iter_mut().zip(spectrum) {
            smeared = (1.0 - self.smear) * bin.norm_sqr() + self.smear * smeared;
            *value = smeared;
        }
        for (value, (lasting, error)) in estimate
            .iter_mut()
            .zip(self.lasting.iter_mut().zip(&self.errors))
            .rev()
        {
            smeared = (1.0 - self.smear) * *value + self.smear * smeared;
            *lasting = smeared + self.decay * (*lasting - smeared);
            *value = error * *lasting;
        }
    }
}

/// Writes each bin's power, as the mean over `spectra`.
pub fn mean_power(spectra: &[Vec<Complex32>], powers: &mut [f32]) {
    powers.fill(0.0);
    let weight = (spectra.len() as f32).recip();
    for spectrum in spectra {
        for (power, bin) in powers.iter_mut().zip(spectrum) {
            *power += weight * bin.norm_sqr();
        }
    }
}
