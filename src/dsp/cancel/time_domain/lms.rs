//! Least mean squares, plain (LMS; Widrow and Hoff, 1960) and normalised (NLMS).

use pulp::{Simd, WithSimd};

use super::block::{Block, HISTORY};
use super::divergence_detector::DivergenceDetector;
use crate::dsp::aligned_buffer::AlignedBuffer;
use crate::dsp::cancel::simd::{dot, update_and_dot};
use crate::dsp::math::vector_unit;

const MAX_TAPS: usize = HISTORY;
/// The `δ` of NLMS: a reference with less energy than this adapts the filter more slowly.
const DELTA: f32 = 1e-6;
/// After diverging, LMS holds `μ·xᵀx` to this, until that has not been needed for a while.
const SAFE_LOAD: f32 = 0.25;
const WARY_SAMPLES: u32 = 1 << 16;
/// A change of length is faded over this many samples.
const BRIDGE_SAMPLES: usize = 256;

/// One channel's filter. With `x` the last `taps` reference samples, newest included:
///
/// `e = d − wᵀx;  w += μ·e·x`, where NLMS divides `μ` by `xᵀx + δ`.
pub struct Lms {
    /// In the order of the history: the last one weighs the newest sample.
    weights: AlignedBuffer,
    taps: usize,
    /// The length before, and for how many more samples it is heard.
    bridge: (usize, usize),
    /// `xᵀx`, kept up sample by sample, and when it is next summed afresh.
    energy: f64,
    until_sum: usize,
    wary_samples: u32,
    divergence: DivergenceDetector,
    pub restarts: u32,
}

impl Lms {
    pub fn new() -> Self {
        Self {
            weights: AlignedBuffer::new(MAX_TAPS),
            taps: 0,
            bridge: (0, 0),
            energy: 0.0,
            until_sum: 0,
            wary_samples: 0,
            divergence: DivergenceDetector::default(),
            restarts: 0,
        }
    }

    pub fn reset(&mut self) {
        (self.taps, self.bridge, self.divergence) = Default::default();
    }

    pub fn forget(&mut self) {
        self.weights.fill(0.0);
        (self.wary_samples, self.divergence) = Default::default();
    }

    /// The taps, from no delay on.
    pub fn taps(&self) -> impl Iterator<Item = f32> {
        self.weights.iter().rev().copied()
    }

    /// `fill` writes the taps, from no delay on.
    pub fn load(&mut self, fill: impl FnOnce(&mut [f32])) {
        fill(&mut self.weights);
        self.weights.reverse();
    }

    pub fn process(&mut self, block: Block, is_normalised: bool) {
        struct Job<'a>(&'a mut Lms, Block<'a>, bool);
        impl WithSimd for Job<'_> {
            type Output = ();

            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) {
                self.0.run(simd, self.1, self.2);
            }
        }
        vector_unit().dispatch(Job(self, block, is_normalised));
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, block: Block, is_normalised: bool) {
        // Each sample's `μ·e` is applied in the same pass over the weights as the next prediction.
        let mut pending = 0.0;
        for (n, (&main, &limit)) in block.main.iter().zip(block.limits).enumerate() {
            let (before, now) = (
                &block.reference[n..][..MAX_TAPS],
                &block.reference[n + 1..][..MAX_TAPS],
            );
            if self.taps != block.taps && self.bridge.1 == 0 {
                self.apply(simd, std::mem::take(&mut pending), before);
                self.bridge = (self.taps, if self.taps == 0 { 0 } else { BRIDGE_SAMPLES });
                (self.taps, self.until_sum) = (block.taps, 0);
            }
            let first = MAX_TAPS - self.taps;
            let predicted = update_and_dot(
                simd,
                &mut self.weights[first..],
                pending,
                &before[first..],
                &now[first..],
            );
            block.spill[n] = self.bridged(simd, predicted, now);
            let energy = self.follow_energy(before[first], &now[first..]);
            let error = main - predicted;
            pending = match block.step {
                None => 0.0,
                Some(step) => {
                    let step = if is_normalised {
                        step / (energy + DELTA)
                    } else {
                        self.held_back(step, energy)
                    };
                    let is_diverging = !is_normalised && step * energy > 1.0 && error.abs() > limit;
                    if is_diverging || self.divergence.has_diverged(error, limit) {
                        self.forget();
                        (self.wary_samples, block.spill[n]) = (WARY_SAMPLES, 0.0);
                        self.restarts = self.restarts.saturating_add(1);
                        0.0
                    } else {
                        step * error
                    }
                }
            };
        }
        self.apply(simd, pending, &block.reference[block.main.len()..]);
    }

    /// `w += gain·x`, rounded as in the pass that predicts.
    #[inline(always)]
    fn apply<S: Simd>(&mut self, simd: S, gain: f32, x: &[f32]) {
        let first = MAX_TAPS - self.taps;
        update_and_dot(
            simd,
            &mut self.weights[first..],
            gain,
            &x[first..],
            &x[first..],
        );
    }

    #[inline(always)]
    fn bridged<S: Simd>(&mut self, simd: S, predicted: f32, x: &[f32]) -> f32 {
        let (taps, left) = self.bridge;
        if left == 0 {
            return predicted;
        }
        self.bridge.1 -= 1;
        let old = dot(
            simd,
            &self.weights[MAX_TAPS - taps..],
            &x[MAX_TAPS - taps..],
        );
        predicted + (old - predicted) * left as f32 / BRIDGE_SAMPLES as f32
    }

    #[inline(always)]
    fn follow_energy(&mut self, leaving: f32, x: &[f32]) -> f32 {
        let square = |sample: f32| f64::from(sample).powi(2);
        if self.until_sum == 0 {
            (self.energy, self.until_sum) = (x.iter().copied().map(square).sum(), MAX_TAPS);
        } else {
            self.energy += square(x[x.len() - 1]) - square(leaving);
            self.until_sum -= 1;
        }
        self.energy.abs() as f32
    }

    /// Plain LMS's step: `μ`, unless the filter has just diverged with it.
    #[inline(always)]
    fn held_back(&mut self, step: f32, energy: f32) -> f32 {
        if self.wary_samples == 0 {
            return step;
        }
        self.wary_samples = if step * energy > 1.0 {
            WARY_SAMPLES
        } else {
            self.wary_samples - 1
        };
        step.min(SAFE_LOAD / (energy + DELTA))
    }
}
