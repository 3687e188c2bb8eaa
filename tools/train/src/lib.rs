//! Trains the default network of the neural method and the noise tracker's, and lends its parts to
//! the trainer of Voice. See `docs/development/training.md`.

pub mod augment;
pub mod backward;
pub mod checkpoint;
pub mod corpus;
pub mod example;
pub mod forward;
pub mod known_noise;
pub mod loss;
pub mod matrix;
pub mod optimiser;
pub mod pause_loss;
pub mod perceptual_loss;
pub mod report;
pub mod rng;
pub mod rollout;
pub mod scene;
pub mod schedule;
pub mod signal;
pub mod soap;
pub mod synthesis;
#[cfg(test)]
mod tests;
pub mod tracker;
pub mod trainer;
