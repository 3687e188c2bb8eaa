//! The hum canceller's place in the engine. It subtracts nothing yet.

use super::{Chunk, Config, Layout};

/// What the hum canceller is subtracting.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct HumStatus {
    /// The mains frequency.
    pub frequency_hz: f32,
    /// How far the hum's harmonics fall.
    pub depth_db: f32,
}

pub struct HumCanceller;

impl HumCanceller {
    pub fn new(_layout: Layout, _settings: &Config) -> Self {
        Self
    }

    pub fn set(&mut self, _settings: &Config) {}

    pub fn reset(&mut self) {}

    pub fn process(&mut self, _main: &mut [Chunk], _len: usize) {}

    pub fn status(&self) -> Option<HumStatus> {
        None
    }
}
