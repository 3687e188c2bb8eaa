//! A real Fourier transform to and from split spectra.
//!
//! A frame of real samples is transformed as half as many complex ones, and the result unfolded.
//! `realfft` does the same, but unfolds in scalar code and interleaved, which here would take a
//! fifth of the canceller's time.

use std::sync::Arc;

use rustfft::num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};

use super::spectrum::Spectrum;
use crate::dsp::math::vectorized;

pub struct Transform {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    /// What [`forward`](Self::forward) reads and [`inverse`](Self::inverse) writes.
    pub frame: Vec<f32>,
    /// The complex transform, and its first bin once more.
    folded: Vec<Complex32>,
    split: Spectrum,
    /// `−i·e^(−2πik/len)`
    twiddles: Spectrum,
    scratch: Vec<Complex32>,
}

impl Transform {
    /// `len` is even.
    pub fn new(planner: &mut FftPlanner<f32>, len: usize) -> Self {
        let half = len / 2;
        let (forward, inverse) = (
            planner.plan_fft_forward(half),
            planner.plan_fft_inverse(half),
        );
        let scratch_len = forward
            .get_outofplace_scratch_len()
            .max(inverse.get_outofplace_scratch_len());
        let mut twiddles = Spectrum::new(half + 1);
        twiddles.rewrite(half + 1, |k, _| {
            let turn = Complex64::cis(-std::f64::consts::PI * k as f64 / half as f64);
            Complex32::new(turn.im as f32, -turn.re as f32)
        });
        Self {
            forward,
            inverse,
            frame: vec![0.0; len],
            folded: vec![Complex32::ZERO; half + 1],
            split: Spectrum::new(half + 1),
            twiddles,
            scratch: vec![Complex32::ZERO; scratch_len],
        }
    }

    /// The spectrum of the frame, which is spoiled.
    pub fn forward(&mut self, spectrum: &mut Spectrum) {
        let half = self.frame.len() / 2;
        let pairs = bytemuck::cast_slice_mut(&mut self.frame);
        (self.forward).process_outofplace_with_scratch(
            pairs,
            &mut self.folded[..half],
            &mut self.scratch,
        );
        self.folded[half] = self.folded[0];
        vectorized! {
            let folded = self.folded.as_slice();
            self.split.rewrite(folded.len(), |k, _| folded[k]);
            unfold::<false>(&self.split, &self.twiddles, 0.5, spectrum);
        }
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
        let (half, scale) = (self.frame.len() / 2, 1.0 / self.frame.len() as f32);
        vectorized! {
            unfold::<true>(spectrum, &self.twiddles, scale, &mut self.split);
            let split = self.split.row(half);
            for (k, folded) in self.folded[..half].iter_mut().enumerate() {
                *folded = split.at(k);
            }
        }
        // The first and the last bin of a real frame are real.
        let (first, last) = (scale * spectrum.re[0], scale * spectrum.re[half]);
        self.folded[0] = Complex32::new(first + last, first - last);
        let pairs = bytemuck::cast_slice_mut(&mut self.frame);
        (self.inverse).process_outofplace_with_scratch(
            &mut self.folded[..half],
            pairs,
            &mut self.scratch,
        );
        &mut self.frame
    }
}

/// With `a` for a bin and `b` for the conjugate of the one as far from the other end:
///
/// `scale·(a + b + twiddle·(a − b))`, where the way back takes the twiddle's conjugate.
#[inline(always)]
fn unfold<const IS_BACK: bool>(
    input: &Spectrum,
    twiddles: &Spectrum,
    scale: f32,
    output: &mut Spectrum,
) {
    let len = twiddles.re.len();
    let (bins, twiddles) = (input.row(len), twiddles.row(len));
    output.rewrite(
        len,
        #[inline(always)]
        |k, _| {
            let (a, b) = (bins.at(k), bins.at(len - 1 - k).conj());
            let twiddle = if IS_BACK {
                twiddles.at(k).conj()
            } else {
                twiddles.at(k)
            };
            (a + b + twiddle * (a - b)) * scale
        },
    );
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
