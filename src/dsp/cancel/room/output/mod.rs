//! What is subtracted, and what is left.

mod divergence_limiter;
mod filter_selector;
mod residual_echo;

pub use divergence_limiter::DivergenceLimiter;
pub use filter_selector::{Choice, FilterSelector};
pub use residual_echo::ResidualEcho;
