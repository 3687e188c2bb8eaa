//! The long filter: a partitioned-block frequency-domain Kalman filter.
//!
//! `partition` has the recursion, `innovation` its denominator, and `adapter` the order of the
//! steps.

mod adapter;
mod convolver;
mod filter;
mod innovation;
mod partition;
mod path_gain_prior;
mod rate;
mod update_throttle;

pub use adapter::{Context, Hop, KalmanAdapter, is_whitened};
pub use convolver::Convolver;
pub use rate::AdaptationRate;
