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
    /// The level of what is being subtracted, in decibels of RMS against full scale.
    pub level_db: f32,
    /// The harmonics that are being subtracted in any channel. Bit 0 is the fundamental.
    pub harmonics: u128,
}

impl HumStatus {
    /// The frequency of each harmonic that is being subtracted, from the lowest.
    pub fn harmonics_hz(&self) -> impl Iterator<Item = f32> + use<> {
        let (harmonics, frequency_hz) = (self.harmonics, self.frequency_hz);
        (0..u128::BITS)
            .filter(move |bit| harmonics >> bit & 1 == 1)
            .map(move |bit| (bit + 1) as f32 * frequency_hz)
    }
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
