//! A real FFT to and from split spectra.

use rustfft::FftPlanner;

use super::split_spectrum::{Row, SplitSpectrum};
use crate::dsp::math::vectorized;
use crate::dsp::stft::{Complex32, RealFft};

pub struct SplitFft {
    real_fft: RealFft,
    /// What [`forward`](Self::forward) reads and [`inverse`](Self::inverse) writes.
    pub frame: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl SplitFft {
    /// `len` is a multiple of 16.
    pub fn new(planner: &mut FftPlanner<f32>, len: usize) -> Self {
        let real_fft = RealFft::new(planner, len);
        Self {
            frame: vec![0.0; len],
            bins: vec![Complex32::ZERO; len / 2 + 1],
            scratch: vec![Complex32::ZERO; real_fft.scratch_len()],
            real_fft,
        }
    }

    /// The spectrum of the frame, which is overwritten.
    pub fn forward(&mut self, spectrum: &mut SplitSpectrum) {
        (self.real_fft).forward(&mut self.frame, &mut self.bins, &mut self.scratch);
        let bins = self.bins.as_slice();
        vectorized!(spectrum.rewrite(bins.len(), |k, _| bins[k]));
    }

    /// The spectrum of `samples`, followed by zeros.
    pub fn forward_from(&mut self, samples: &[f32], spectrum: &mut SplitSpectrum) {
        let (filled, rest) = self.frame.split_at_mut(samples.len());
        filled.copy_from_slice(samples);
        rest.fill(0.0);
        self.forward(spectrum);
    }

    /// Makes the frame the one that has this spectrum.
    pub fn inverse(&mut self, spectrum: &SplitSpectrum) -> &mut [f32] {
        let scale = 1.0 / self.frame.len() as f32;
        vectorized!(join(spectrum.row(self.bins.len()), scale, &mut self.bins));
        (self.real_fft).inverse(&mut self.bins, &mut self.frame, &mut self.scratch);
        &mut self.frame
    }
}

#[inline(always)]
fn join(spectrum: Row, scale: f32, bins: &mut [Complex32]) {
    for (k, bin) in bins.iter_mut().enumerate() {
        *bin = spectrum.at(k) * scale;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cosine_lands_in_its_bin_and_the_inverse_gives_it_back() {
        for len in [32, 48, 1536, 4096] {
            let phase = |n: usize| std::f32::consts::TAU * (3 * n % len) as f32 / len as f32;
            let samples: Vec<f32> = (0..len).map(|n| (phase(n) + 1.0).cos()).collect();
            let mut fft = SplitFft::new(&mut FftPlanner::new(), len);
            let mut spectrum = SplitSpectrum::new(len / 2 + 1);
            fft.forward_from(&samples, &mut spectrum);
            let bin = spectrum.row(4).at(3) * (2.0 / len as f32);
            assert!((bin - Complex32::cis(1.0)).norm() < 1e-4, "{bin} of {len}");
            let back = fft.inverse(&spectrum);
            assert!(back.iter().zip(&samples).all(|(a, b)| (a - b).abs() < 1e-5));
        }
    }
}
