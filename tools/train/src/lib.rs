//! Trains the networks of the neural method: the default one here, and the parts that the trainer
//! of Voice shares. See `docs/development/training.md`.

pub mod augment;
pub mod backward;
pub mod checkpoint;
pub mod corpus;
pub mod example;
pub mod forward;
pub mod loss;
pub mod matrix;
pub mod pause_loss;
pub mod perceptual_loss;
pub mod report;
pub mod rng;
pub mod rollout;
pub mod scene;
pub mod signal;
pub mod soap;
pub mod synthesis;
#[cfg(test)]
mod tests;
pub mod trainer;
