//! Adapts a main channel's long filter: the work of one hop, in steps small enough to spread over
//! short blocks.

mod plan;
mod steps;

use super::filter::PartitionedFilter;
use super::innovation::Innovation;
use super::path_gain_prior::PathGainPrior;
use super::update_throttle::UpdateThrottle;
use crate::dsp::cancel::room::block_sizes::{BlockSizes, PerBand};
use crate::dsp::cancel::room::delay::{DelayEstimate, DelayEstimator, PathChangeDetector};
use crate::dsp::cancel::room::output::ResidualEcho;
use crate::dsp::cancel::room::spectrum::SplitSpectrum;

pub use plan::{Hop, is_whitened};
pub use steps::Context;

/// What the measurements of this hop ask of every partition.
#[derive(Clone, Copy, Default)]
struct UpdateFlags {
    /// Whether there is sound in both inputs to learn from.
    learns: bool,
    /// And whether there is nothing left to learn from it.
    is_done: bool,
    is_converged: bool,
    /// The factor by which the path has changed, and its power gain before that.
    path_change: Option<(f32, PerBand)>,
    inflates_variance: bool,
    applies_delay: bool,
    /// How long it is since a partition last had its prior updated.
    prior_interval_s: f32,
}

pub struct KalmanAdapter {
    sizes: BlockSizes,
    pub filter: PartitionedFilter,
    pub residual_echo: ResidualEcho,
    pub estimate: DelayEstimate,
    gain_prior: PathGainPrior,
    innovation: Innovation,
    path_change_detector: PathChangeDetector,
    pub delay_estimator: DelayEstimator,
    flags: UpdateFlags,
    /// The spectrum of this hop's change of delay.
    delay_spectrum: SplitSpectrum,
    throttle: UpdateThrottle,
    has_missed_spill: bool,
}

impl KalmanAdapter {
    pub fn new(sizes: BlockSizes, sources: usize) -> Self {
        Self {
            sizes,
            filter: PartitionedFilter::new(sizes, sources),
            residual_echo: ResidualEcho::new(sizes),
            estimate: DelayEstimate::default(),
            gain_prior: PathGainPrior::default(),
            innovation: Innovation::new(sizes),
            path_change_detector: PathChangeDetector::new(sizes),
            delay_estimator: DelayEstimator::new(sizes, sources),
            flags: UpdateFlags::default(),
            delay_spectrum: SplitSpectrum::new(sizes.bins()),
            throttle: UpdateThrottle::default(),
            has_missed_spill: false,
        }
    }

    pub fn reset(&mut self) {
        self.residual_echo.reset();
        self.innovation.reset();
        self.path_change_detector.reset();
        self.delay_estimator.reset();
        // A filter that has converged stays so over a reset.
        let is_converged = self.flags.is_converged;
        (self.flags, self.has_missed_spill) = (
            UpdateFlags {
                is_converged,
                ..UpdateFlags::default()
            },
            false,
        );
    }

    pub fn rewind(&mut self) {
        self.path_change_detector.drift.rewind();
    }

    pub fn forget(&mut self) {
        self.reset();
        self.flags = UpdateFlags::default();
        self.filter.forget();
        self.delay_estimator.forget();
        (self.estimate, self.gain_prior, self.throttle) = Default::default();
        self.path_change_detector.forget();
    }
}
