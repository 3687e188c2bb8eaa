//! Real transforms of every frame size, planned once.

use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::{Complex32, MAX_FRAME, MIN_FRAME};
use crate::dsp::math::vectorized;

struct Plan {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
}

/// Transforms between a frame, which it holds, and a spectrum, whose length gives the size.
/// Neither way is scaled: there and back multiplies by the frame's length.
pub struct Fft {
    plans: Vec<Plan>,
    frame: Vec<f32>,
    scratch: Vec<Complex32>,
}

impl Default for Fft {
    fn default() -> Self {
        let mut planner = RealFftPlanner::new();
        let plans: Vec<Plan> = (MIN_FRAME.ilog2()..=MAX_FRAME.ilog2())
            .map(|power| Plan {
                forward: planner.plan_fft_forward(1 << power),
                inverse: planner.plan_fft_inverse(1 << power),
            })
            .collect();
        let scratch_len = plans.iter().fold(0, |len, plan| {
            len.max(plan.forward.get_scratch_len())
                .max(plan.inverse.get_scratch_len())
        });
        Self {
            plans,
            frame: vec![0.0; MAX_FRAME],
            scratch: vec![Complex32::ZERO; scratch_len],
        }
    }
}

impl Fft {
    /// The frame that [`forward`](Self::forward) will read.
    pub fn frame_mut(&mut self, len: usize) -> &mut [f32] {
        &mut self.frame[..len]
    }

    /// The spectrum of the held frame, which is spoiled.
    pub fn forward(&mut self, spectrum: &mut [Complex32]) {
        let len = 2 * (spectrum.len() - 1);
        let plan = &self.plans[(len / MIN_FRAME).ilog2() as usize].forward;
        let outcome =
            plan.process_with_scratch(&mut self.frame[..len], spectrum, &mut self.scratch);
        debug_assert!(outcome.is_ok());
    }

    /// The spectrum of `samples` times `window`. Samples that are missing at the end are silence.
    pub fn analyse(&mut self, samples: &[f32], window: &[f32], spectrum: &mut [Complex32]) {
        let (frame, missing) = self.frame[..window.len()].split_at_mut(samples.len());
        missing.fill(0.0);
        vectorized! {
            for ((windowed, sample), weight) in frame.iter_mut().zip(samples).zip(window) {
                *windowed = sample * weight;
            }
        }
        self.forward(spectrum);
    }

    /// The frame of `spectrum`, which is spoiled.
    pub fn inverse(&mut self, spectrum: &mut [Complex32]) -> &mut [f32] {
        let last = spectrum.len() - 1;
        (spectrum[0].im, spectrum[last].im) = (0.0, 0.0);
        let frame = &mut self.frame[..2 * last];
        let plan = &self.plans[(frame.len() / MIN_FRAME).ilog2() as usize].inverse;
        let outcome = plan.process_with_scratch(spectrum, frame, &mut self.scratch);
        debug_assert!(outcome.is_ok());
        frame
    }
}
