//! Real FFTs of every frame size, planned once.

use std::sync::LazyLock;

use rustfft::FftPlanner;

use super::{Complex32, MAX_FRAME, MIN_FRAME, RealFft};
use crate::dsp::math::vectorized;

/// Shared by all instances. [`Fft::default`] fills it, so the audio thread never does.
static PLANS: LazyLock<Vec<RealFft>> = LazyLock::new(|| {
    let mut planner = FftPlanner::new();
    let powers = MIN_FRAME.ilog2()..=MAX_FRAME.ilog2();
    powers
        .map(|power| RealFft::new(&mut planner, 1 << power))
        .collect()
});

/// Transforms between a frame, which it holds, and a spectrum, whose length gives the size.
/// Neither way is scaled: there and back multiplies by the frame's length.
pub struct Fft {
    plans: &'static [RealFft],
    frame: Vec<f32>,
    scratch: Vec<Complex32>,
}

impl Default for Fft {
    fn default() -> Self {
        let scratch_len = PLANS.iter().map(RealFft::scratch_len).max();
        Self {
            plans: &PLANS,
            frame: vec![0.0; MAX_FRAME],
            scratch: vec![Complex32::ZERO; scratch_len.unwrap_or(0)],
        }
    }
}

impl Fft {
    /// The frame that [`forward`](Self::forward) will read.
    pub fn frame_mut(&mut self, len: usize) -> &mut [f32] {
        &mut self.frame[..len]
    }

    /// The spectrum of the held frame, which is overwritten.
    pub fn forward(&mut self, spectrum: &mut [Complex32]) {
        let len = 2 * (spectrum.len() - 1);
        let plan = &self.plans[(len / MIN_FRAME).ilog2() as usize];
        plan.forward(&mut self.frame[..len], spectrum, &mut self.scratch);
    }

    /// The spectrum of `samples` times `window`. Samples that are missing at the end are silence.
    pub fn analyse(&mut self, samples: &[f32], window: &[f32], spectrum: &mut [Complex32]) {
        self.analyse_less(0.0, samples, window, spectrum);
    }

    /// The same, with `offset` taken from each of the `samples`.
    pub fn analyse_less(
        &mut self,
        offset: f32,
        samples: &[f32],
        window: &[f32],
        spectrum: &mut [Complex32],
    ) {
        let (frame, missing) = self.frame[..window.len()].split_at_mut(samples.len());
        missing.fill(0.0);
        vectorized! {
            for ((windowed, sample), weight) in frame.iter_mut().zip(samples).zip(window) {
                *windowed = (sample - offset) * weight;
            }
        }
        self.forward(spectrum);
    }

    /// The frame of `spectrum`, which is overwritten.
    pub fn inverse(&mut self, spectrum: &mut [Complex32]) -> &mut [f32] {
        let frame = &mut self.frame[..2 * (spectrum.len() - 1)];
        let plan = &self.plans[(frame.len() / MIN_FRAME).ilog2() as usize];
        plan.inverse(spectrum, frame, &mut self.scratch);
        frame
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transforms_agree_with_realfft_and_undo_each_other() {
        let mut fft = Fft::default();
        for len in (MIN_FRAME.ilog2()..=MAX_FRAME.ilog2()).map(|power| 1usize << power) {
            let samples = (0..len).map(|n| (0.1 * (n * n % 977) as f32).sin());
            let samples: Vec<f32> = samples.collect();
            let [mut wanted, mut spectrum] = [(); 2].map(|()| vec![Complex32::ZERO; len / 2 + 1]);
            let plan = realfft::RealFftPlanner::new().plan_fft_forward(len);
            plan.process(&mut samples.clone(), &mut wanted).unwrap();

            fft.analyse(&samples, &vec![1.0; len], &mut spectrum);
            for (k, (got, wanted)) in spectrum.iter().zip(wanted).enumerate() {
                assert!((got - wanted).norm() < 1e-3, "bin {k} of {len}");
            }
            let mut back = fft.inverse(&mut spectrum).iter().zip(&samples);
            assert!(back.all(|(a, b)| (a / len as f32 - b).abs() < 1e-5));
        }
    }
}
