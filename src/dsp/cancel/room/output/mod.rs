//! What is subtracted, and what is left.

mod divergence_limiter;
mod filter_selector;
mod mute_detector;
mod residual_echo;

pub use divergence_limiter::DivergenceLimiter;
pub use filter_selector::{Choice, FilterSelector};
pub use mute_detector::MuteDetector;
pub use residual_echo::ResidualEcho;
