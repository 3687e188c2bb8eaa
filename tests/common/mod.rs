//! Signals, measurements and a way to run the engine, for every area's tests.

#![allow(dead_code, reason = "each test binary uses its own share")]

mod measure;
mod run;
mod signals;

#[allow(unused_imports, reason = "each test binary uses its own share")]
pub use {measure::*, run::*, signals::*};

/// The sample rate of tests that name no other.
pub const RATE: f32 = 48_000.0;

/// The samples in `seconds` at [`RATE`].
pub fn samples(seconds: f32) -> usize {
    samples_at(seconds, RATE)
}

pub fn samples_at(seconds: f32, rate: f32) -> usize {
    (seconds * rate).round() as usize
}

/// A stretch of a signal at [`RATE`].
pub fn between(signal: &[f32], from_s: f32, to_s: f32) -> &[f32] {
    &signal[samples(from_s)..samples(to_s)]
}
