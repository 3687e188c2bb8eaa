//! The first lags of a long cross-correlation, summed block by block with FFTs.

use realfft::num_complex::Complex64;
use realfft::{RealFftPlanner, RealToComplex};
use std::sync::Arc;

/// Sums `r_xx(k) = Σ x[n]·x[n − k]` and `r_xd(k) = Σ d[n]·x[n − k]`, for `k` under `taps`.
pub struct Correlations {
    taps: usize,
    fft: Arc<dyn RealToComplex<f64>>,
    /// The last `taps` samples of `x`, oldest first.
    pub history: Vec<f64>,
    /// The spectra of `r_xx` and `r_xd`.
    sums: [Vec<Complex64>; 2],
}

impl Correlations {
    pub fn new(planner: &mut RealFftPlanner<f64>, taps: usize, block_frames: usize) -> Self {
        let fft = planner.plan_fft_forward((taps + block_frames).next_power_of_two());
        Self {
            taps,
            history: vec![0.0; taps],
            sums: [fft.make_output_vec(), fft.make_output_vec()],
            fft,
        }
    }

    /// Takes the next block of the reference `x` and of the recording `d`, equally long.
    pub fn add(&mut self, x: &[f32], d: &[f32]) {
        // The engine takes these for silence too.
        let sane = |&sample: &f32| f64::from(if sample.abs() <= 1e6 { sample } else { 0.0 });
        self.history.extend(x.iter().map(sane));
        let past = self.spectrum(0, self.history.iter().copied());
        for (index, signal) in [x, d].into_iter().enumerate() {
            let present = self.spectrum(self.taps, signal.iter().map(sane));
            for (sum, (present, past)) in self.sums[index].iter_mut().zip(present.iter().zip(&past))
            {
                *sum += present * past.conj();
            }
        }
        self.history.drain(..x.len());
    }

    /// `r_xx` and `r_xd`.
    pub fn lags(&self, planner: &mut RealFftPlanner<f64>) -> [Vec<f64>; 2] {
        let size = self.fft.len();
        let inverse = planner.plan_fft_inverse(size);
        self.sums.clone().map(|mut spectrum| {
            let mut lags = inverse.make_output_vec();
            (spectrum[0].im, spectrum[size / 2].im) = (0.0, 0.0);
            inverse
                .process(&mut spectrum, &mut lags)
                .expect("the buffers have the plan's sizes");
            Vec::from_iter(lags[..self.taps].iter().map(|lag| lag / size as f64))
        })
    }

    fn spectrum(&self, offset: usize, samples: impl Iterator<Item = f64>) -> Vec<Complex64> {
        let (mut padded, mut spectrum) = (self.fft.make_input_vec(), self.fft.make_output_vec());
        for (slot, sample) in padded[offset..].iter_mut().zip(samples) {
            *slot = sample;
        }
        self.fft
            .process(&mut padded, &mut spectrum)
            .expect("the buffers have the plan's sizes");
        spectrum
    }
}
