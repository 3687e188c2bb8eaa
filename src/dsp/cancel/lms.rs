//! Least mean squares, plain and normalised.

use pulp::Simd;

use super::vector::{dot, update_and_dot};

/// The most taps that `lms` and `nlms` take.
pub const MAX_TAPS: usize = 4096;
/// The `δ` of NLMS: a reference with less energy than this adapts the filter more slowly.
const DELTA: f32 = 1e-6;

/// One channel's filter. With `x` the last `taps` reference samples, newest included:
///
/// `e = d − wᵀx;  w += μ·e·x`, where NLMS divides `μ` by `xᵀx + δ`.
pub struct Lms {
    /// In the order of the history: the last one weighs the newest sample.
    weights: Vec<f32>,
    /// The last sample's `μ·e`, which is applied in the same pass as the next prediction.
    pending: f32,
    peak: f32,
    pub restarts: u32,
}

impl Lms {
    pub fn new() -> Self {
        Self {
            weights: vec![0.0; MAX_TAPS],
            pending: 0.0,
            peak: 0.0,
            restarts: 0,
        }
    }

    pub fn forget(&mut self) {
        self.weights.fill(0.0);
        self.pending = 0.0;
    }

    /// `reference` holds `taps` samples from before `main`, then one for each of `main`.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        main: &mut [f32],
        reference: &[f32],
        step: f32,
        normalised: bool,
    ) {
        let taps = reference.len() - main.len();
        for (i, d) in main.iter_mut().enumerate() {
            let (old, new) = (&reference[i..][..taps], &reference[i + 1..][..taps]);
            let weights = &mut self.weights[MAX_TAPS - taps..];
            let error = *d - update_and_dot(simd, weights, self.pending, old, new);
            self.peak = d.abs().max(0.99999 * self.peak);
            if error.abs() <= 2.0 * self.peak {
                let scale = if normalised {
                    dot(simd, new, new) + DELTA
                } else {
                    1.0
                };
                self.pending = step / scale * error;
                *d = error;
            } else {
                self.forget();
                self.restarts = self.restarts.saturating_add(1);
            }
        }
    }
}
