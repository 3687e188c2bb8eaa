//! When the spill arrives, and how that changes.

mod clock_drift_tracker;
mod correlation;
mod estimator;
mod origin;
mod path_change_detector;
mod peak_search;
#[cfg(test)]
mod tests;
mod weighted_fit;

pub use estimator::{DelayEstimate, DelayEstimator, Lateness};
pub use origin::Origin;
pub use path_change_detector::PathChangeDetector;
