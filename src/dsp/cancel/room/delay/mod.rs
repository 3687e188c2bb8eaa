//! When the spill arrives, and how that changes.

mod clock_drift_tracker;
mod correlation;
mod estimator;
mod path_change_detector;
mod weighted_fit;

pub use estimator::{DelayEstimate, DelayEstimator};
pub use path_change_detector::PathChangeDetector;
