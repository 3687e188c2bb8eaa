//! A real Fourier transform to and from split spectra.

use rustfft::FftPlanner;

use super::spectrum::{Row, Spectrum};
use crate::dsp::math::vectorized;
use crate::dsp::stft::{Complex32, RealFft};

pub struct Transform {
    fold: RealFft,
    /// What [`forward`](Self::forward) reads and [`inverse`](Self::inverse) writes.
    pub frame: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Transform {
    /// `len` is a multiple of 16.
    pub fn new(planner: &mut FftPlanner<f32>, len: usize) -> Self {
        let fold = RealFft::new(planner, len);
        Self {
            frame: vec![0.0; len],
            bins: vec![Complex32::ZERO; len / 2 + 1],
            scratch: vec![Complex32::ZERO; fold.scratch_len()],
            fold,
        }
    }

    /// The spectrum of the frame, which is spoiled.
    pub fn forward(&mut self, spectrum: &mut Spectrum) {
        (self.fold).forward(&mut self.frame, &mut self.bins, &mut self.scratch);
        let bins = self.bins.as_slice();
        vectorized!(spectrum.rewrite(bins.len(), |k, _| bins[k]));
    }

    /// The spectrum of `samples`, followed by zeros.
    pub fn forward_from(&mut self, samples: &[f32], spectrum: &mut Spectrum) {
        let (filled, rest) = self.frame.split_at_mut(samples.len());
        filled.copy_from_slice(samples);
        rest.fill(0.0);
        self.forward(spectrum);
    }

    /// Makes the frame the one that has this spectrum.
    pub fn inverse(&mut self, spectrum: &Spectrum) -> &mut [f32] {
        let scale = 1.0 / self.frame.len() as f32;
        vectorized!(join(spectrum.row(self.bins.len()), scale, &mut self.bins));
        (self.fold).inverse(&mut self.bins, &mut self.frame, &mut self.scratch);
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
    fn transforms_agree_with_realfft_and_undo_each_other() {
        for len in [32, 48, 1536, 4096] {
            let samples: Vec<f32> = (0..len)
                .map(|n| (0.1 * (n * n % 977) as f32).sin())
                .collect();
            let mut wanted = vec![Complex32::ZERO; len / 2 + 1];
            let plan = realfft::RealFftPlanner::new().plan_fft_forward(len);
            plan.process(&mut samples.clone(), &mut wanted).unwrap();

            let mut transform = Transform::new(&mut FftPlanner::new(), len);
            let mut spectrum = Spectrum::new(wanted.len());
            transform.forward_from(&samples, &mut spectrum);
            for (k, wanted) in wanted.iter().enumerate() {
                assert!(
                    (spectrum.row(k + 1).at(k) - wanted).norm() < 1e-3,
                    "bin {k} of {len}"
                );
            }
            let back = transform.inverse(&spectrum);
            assert!(back.iter().zip(&samples).all(|(a, b)| (a - b).abs() < 1e-5));
        }
    }
}
