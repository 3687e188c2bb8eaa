//! Phase coherence: a steady tone advances its bin's phase by the same angle at every step, and
//! noise does not.

use super::snr_features::LEAST_POWER;
use crate::dsp::gain::Frame;
use crate::dsp::stft::Complex32;

/// Bins whose phase is followed: 9 kHz of the usual frame.
pub const BINS: usize = 384;
/// Channels whose phase is followed: up to 7.1.
const CHANNELS: usize = 8;

/// Follows each bin's phase advance from one step to the next.
pub struct PhaseCoherence {
    spectra: Vec<[Complex32; BINS]>,
    /// The last advance, at unit length.
    pub advances: [Complex32; BINS],
    /// The recent mean of that.
    means: [Complex32; BINS],
    /// The cosine of the change in the advance: 1 for a steady tone.
    pub evenness: [f32; BINS],
    /// The squared length of the mean advance: 1 for a tone that has lasted.
    pub coherence: [f32; BINS],
}

impl Default for PhaseCoherence {
    fn default() -> Self {
        Self {
            spectra: vec![[Complex32::ZERO; BINS]; CHANNELS],
            advances: [Complex32::ZERO; BINS],
            means: [Complex32::ZERO; BINS],
            evenness: [0.0; BINS],
            coherence: [0.0; BINS],
        }
    }
}

impl PhaseCoherence {
    /// Forgets the past.
    pub fn reset(&mut self) {
        self.spectra.as_flattened_mut().fill(Complex32::ZERO);
        self.advances.fill(Complex32::ZERO);
        self.means.fill(Complex32::ZERO);
    }

    /// Takes the next step, in which the mean keeps `memory` of itself.
    #[inline(always)]
    pub fn update(&mut self, frame: &Frame, memory: f32) {
        let mut scales = [0.0; BINS];
        for (scale, power) in scales.iter_mut().zip(frame.power) {
            *scale = (power + LEAST_POWER).sqrt().recip();
        }
        let mut advances = [Complex32::ZERO; BINS];
        for (spectrum, past) in frame.spectra.iter().zip(&mut self.spectra) {
            let bins = spectrum.iter().zip(&scales).zip(past);
            for (advance, ((bin, scale), past)) in advances.iter_mut().zip(bins) {
                let bin = bin * scale;
                *advance += bin * past.conj();
                *past = bin;
            }
        }
        for (bin, advance) in advances.iter().enumerate() {
            let advance = advance * (advance.norm_sqr() + LEAST_POWER).sqrt().recip();
            self.evenness[bin] = (advance * self.advances[bin].conj()).re;
            self.advances[bin] = advance;
            self.means[bin] = advance + (self.means[bin] - advance) * memory;
            self.coherence[bin] = self.means[bin].norm_sqr();
        }
    }
}
