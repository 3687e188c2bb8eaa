//! Seeded signals, synthetic rooms and measurements, for the tests, the benchmarks and the demo.
//!
//! Tests have margins that were set on these very samples. Add a signal rather than change one.

mod edit;
mod hum;
mod measure;
mod random;
mod rooms;
mod sources;

pub use {edit::*, hum::*, measure::*, random::*, rooms::*, sources::*};

/// The sample rate of tests that name no other.
pub const RATE: f32 = 48_000.0;

/// The samples in `seconds` at [`RATE`].
pub fn samples(seconds: f32) -> usize {
    samples_at(seconds, RATE)
}

pub fn samples_at(seconds: f32, rate: f32) -> usize {
    (seconds * rate).round() as usize
}

/// A slice of a signal at [`RATE`].
pub fn between(signal: &[f32], from_s: f32, to_s: f32) -> &[f32] {
    &signal[samples(from_s)..samples(to_s)]
}
