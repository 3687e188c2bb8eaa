//! Two-step noise reduction with harmonic regeneration (TSNR and HRNR; Plapous, Marro and Scalart,
//! 2006), and a signal presence gate.
//!
//! From the a posteriori SNR `γ = |X|² / (α·N̂₂)` it estimates the a priori SNR `ξ` three times.
//! With Wiener's gain `W(ξ) = ξ / (1 + ξ)`:
//!
//! 1. decision-directed (Ephraim and Malah, 1984): `ξ₁ = a·ξ₂′ + (1 − a)·max(γ − 1, 0)`,
//!    where `ξ₂′` is the last frame's;
//! 2. two-step, which takes out the first step's lag of a frame: `ξ₂ = W(ξ₁)²·γ`;
//! 3. harmonic regeneration: `ξ₃ = ξ₂ + (1 − W(ξ₂))·min(r·|H|² / (α·N̂₂), γ)`, where `H` is the
//!    spectrum of the rectified result of step 2, and so has its lost harmonics back;
//! 4. `G = W(ξ₃)`, times the presence of signal around the bin. It rises at once, and falls with
//!    a time constant that Smoothing sets.

use super::presence::{Presence, Totals};
use super::{Complex32, Fft, Frame, GainRule, Grid};
use crate::dsp::math::{max, min, sum, vectorized};
use crate::dsp::stft::{self, Rows};

/// The time constant of `a`, at half smoothing.
const MEMORY_S: f32 = 0.2;
/// `r`. The rectifier also spreads power between the harmonics, so more lets noise back in.
const REGENERATION: f32 = 0.25;
/// The time constant with which a gain falls, at full smoothing. At half it is an eighth of this.
const SLOWEST_RELEASE_S: f32 = 0.12;
/// Ratios beyond this change no gain, and their products stay finite.
const MAX_SNR: f32 = 1e12;

pub struct Smooth {
    /// `γ`, `ξ₂`, `|H|²` as the mean over the channels, the signal's power after step 2, and `G`.
    rows: Rows<5>,
    spectrum: Vec<Complex32>,
    presence: Presence,
}

#[inline(always)]
fn wiener(snr: f32) -> f32 {
    snr / (1.0 + snr)
}

impl Smooth {
    pub fn new() -> Self {
        Self {
            rows: Rows::new(),
            spectrum: stft::row(),
            presence: Presence::new(),
        }
    }

    /// Steps 1 and 2. Leaves `W(ξ₂)` in `gains`.
    fn estimate_twice(&mut self, frame: &Frame, gains: &mut [f32]) {
        let memory = frame.grid.decay(MEMORY_S * slowness(frame));
        let [posterior_snr, prior_snr, harmonics, ..] = self.rows.split();
        harmonics.fill(0.0);
        let (bins, alpha) = (posterior_snr.len(), frame.alpha);
        let (power, noise, gains) = (
            &frame.power[..bins],
            &frame.noise[..bins],
            &mut gains[..bins],
        );
        vectorized! {
            for bin in 0..bins {
                posterior_snr[bin] = min(power[bin] / (alpha * noise[bin]), MAX_SNR);
                let directed = memory * prior_snr[bin] + (1.0 - memory) * max(posterior_snr[bin] - 1.0, 0.0);
                prior_snr[bin] = wiener(directed).powi(2) * posterior_snr[bin];
                gains[bin] = wiener(prior_snr[bin]);
            }
        }
    }

    /// Adds one channel's part of `|H|²`.
    fn regenerate(&mut self, frame: &Frame, channel: usize, fft: &mut Fft, gains: &[f32]) {
        let spectrum = self.spectrum.as_mut_slice();
        vectorized! {
            for ((cleaned, bin), gain) in spectrum.iter_mut().zip(&frame.spectra[channel]).zip(gains) {
                *cleaned = bin * gain;
            }
        }
        let (samples, scale) = (fft.inverse(spectrum), 1.0 / frame.grid.frame as f32);
        vectorized!(
            samples
                .iter_mut()
                .for_each(|sample| *sample = scale * max(*sample, 0.0))
        );
        fft.forward(spectrum);
        let ([_, _, harmonics, ..], weight) = (self.rows.split(), 1.0 / frame.spectra.len() as f32);
        vectorized! {
            for (power, bin) in harmonics.iter_mut().zip(&*spectrum) {
                *power += weight * bin.norm_sqr();
            }
        }
    }

    /// Steps 3 and 4.
    fn finish(&mut self, frame: &Frame, gains: &mut [f32]) {
        let [posterior_snr, prior_snr, harmonics, signal, held] = self.rows.split();
        let (bins, alpha) = (posterior_snr.len(), frame.alpha);
        let (power, noise, gains) = (
            &frame.power[..bins],
            &frame.noise[..bins],
            &mut gains[..bins],
        );
        let totals = vectorized! {
            for bin in 0..bins {
                signal[bin] = gains[bin].powi(2) * power[bin];
                // A harmonic cannot hold more than the bin does.
                let regenerated = min(REGENERATION * harmonics[bin] / (alpha * noise[bin]), posterior_snr[bin]);
                gains[bin] = wiener(prior_snr[bin] + (1.0 - gains[bin]) * regenerated);
            }
            Totals { signal: sum(signal), noise: alpha * sum(noise) }
        };
        let presence = self
            .presence
            .update(frame.grid, posterior_snr, totals, slowness(frame));
        let release = frame
            .grid
            .decay(SLOWEST_RELEASE_S * frame.smoothing.powi(3));
        vectorized! {
            for ((gain, held), presence) in gains.iter_mut().zip(held).zip(presence) {
                *held = max(*gain * presence, release * *held);
                *gain = *held;
            }
        }
    }
}

/// What `smoothing` multiplies the time constants by: from a third to three times.
fn slowness(frame: &Frame) -> f32 {
    9f32.powf(frame.smoothing - 0.5)
}

impl GainRule for Smooth {
    fn reset(&mut self, grid: Grid) {
        self.rows.reset(grid.bins(), 0.0);
        self.spectrum.resize(grid.bins(), Complex32::ZERO);
        self.presence.reset(grid);
    }

    fn steps(&self, _: Grid, channels: usize) -> usize {
        channels + 2
    }

    fn step(&mut self, step: usize, frame: &Frame, fft: &mut Fft, gains: &mut [f32]) {
        match step.checked_sub(1) {
            None => self.estimate_twice(frame, gains),
            Some(channel) if channel < frame.spectra.len() => {
                self.regenerate(frame, channel, fft, gains)
            }
            Some(_) => self.finish(frame, gains),
        }
    }
}
