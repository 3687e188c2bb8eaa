//! Recursive least squares (RLS), with a guard against covariance windup.

use super::block::{Block, HISTORY};
use super::divergence_detector::DivergenceDetector;
use crate::dsp::cancel::covariance::{Covariance, inner};
use crate::dsp::math::vectorized;

/// The most taps that `rls` takes. Its work grows with their square.
pub const MAX_TAPS: usize = 64;
/// `P` starts as this times the identity.
const START: f64 = 100.0;
/// And no element of its diagonal stays above this.
const LIMIT: f64 = 1e4;

/// One channel's filter. With `x` the last `taps` reference samples, newest first:
///
/// `e = d − wᵀx;  k = P·x / (λ + xᵀ·P·x);  w += k·e;  P = (P − k·xᵀ·P) / λ`
///
/// `λ = 1 − μ/(taps + 1)` makes it about as steady as NLMS with the same step.
pub struct Rls {
    weights: [f64; MAX_TAPS],
    covariance: Box<Covariance<MAX_TAPS>>,
    /// The length that the covariance is for.
    taps: usize,
    /// The element of the diagonal that is checked next.
    checked: usize,
    divergence: DivergenceDetector,
    pub restarts: u32,
}

impl Rls {
    pub fn new() -> Self {
        Self {
            weights: [0.0; MAX_TAPS],
            covariance: Box::new(Covariance::ZERO),
            taps: 0,
            checked: 0,
            divergence: DivergenceDetector::default(),
            restarts: 0,
        }
    }

    pub fn forget(&mut self) {
        self.weights = [0.0; MAX_TAPS];
        (self.taps, self.divergence) = Default::default();
    }

    /// The taps, from no delay on.
    pub fn taps(&self) -> impl Iterator<Item = f32> {
        self.weights.iter().map(|&weight| weight as f32)
    }

    /// `fill` writes the taps, from no delay on.
    pub fn load(&mut self, fill: impl FnOnce(&mut [f32])) {
        let mut taps = [0.0; MAX_TAPS];
        fill(&mut taps);
        self.weights = taps.map(f64::from);
    }

    pub fn process(&mut self, block: Block) {
        vectorized!(self.run(block));
    }

    #[inline(always)]
    fn run(&mut self, block: Block) {
        let taps = block.taps.min(MAX_TAPS);
        let mut x = [0.0; MAX_TAPS];
        for (n, (&main, &limit)) in block.main.iter().zip(block.limits).enumerate() {
            let past = &block.reference[n + 1 + HISTORY - taps..][..taps];
            x.iter_mut()
                .zip(past.iter().rev())
                .for_each(|(x, &past)| *x = f64::from(past));
            let predicted = inner(&self.weights, &x);
            block.spill[n] = predicted as f32;
            let error = f64::from(main) - predicted;
            let Some(step) = block.step.filter(|_| inner(&x, &x) > 0.0) else {
                continue;
            };
            if self.divergence.has_diverged(error as f32, limit) {
                self.forget();
                (self.restarts, block.spill[n]) = (self.restarts.saturating_add(1), 0.0);
            } else {
                self.learn(&x, taps, error, 1.0 - f64::from(step) / (taps + 1) as f64);
            }
        }
    }

    #[inline(always)]
    fn learn(&mut self, x: &[f64; MAX_TAPS], taps: usize, error: f64, forgetting: f64) {
        if self.taps != taps {
            *self.covariance = Covariance::diagonal(|tap| if tap < taps { START } else { 0.0 });
            (self.taps, self.checked) = (taps, 0);
        }
        let gain = self.covariance.times(x, taps);
        let expected = inner(&gain, x);
        if !(0.0..f64::MAX).contains(&expected) {
            // Rounding has ruined the covariance, as signals far above full scale can.
            self.taps = 0;
            return;
        }
        let scale = 1.0 / (forgetting + expected);
        for (weight, gain) in self.weights.iter_mut().zip(&gain) {
            *weight += gain * (scale * error);
        }
        self.covariance
            .take_outer(&gain, scale, 1.0 / forgetting, taps);
        self.check_windup();
    }

    /// Forgetting makes `P` grow without end in every direction that the reference leaves out, as
    /// a pure tone does all but two. A tap that has grown too uncertain is told its own value,
    /// which shrinks `P` in those directions and changes no weight.
    #[inline(always)]
    fn check_windup(&mut self) {
        self.checked = (self.checked + 1) % self.taps;
        let row = *self.covariance.row(self.checked);
        if row[self.checked] > LIMIT {
            self.covariance.take_outer(
                &row,
                1.0 / (row[self.checked] + 0.1 * LIMIT),
                1.0,
                self.taps,
            );
        }
    }
}
