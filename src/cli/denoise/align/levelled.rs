//! A recording made ready for correlation.

use crate::cli::block::{BLOCK_FRAMES, Block};
use crate::cli::failure::Result;
use crate::cli::read::Reader;

/// Each segment fades in and out over this time, so that its edges do not correlate.
pub const EDGE_S: f64 = 0.05;
/// Levels are evened out over this time, so that a loud performer does not drown the pauses.
const LEVELLING_S: f32 = 0.01;
/// The power of the noise that levelling does not raise: −120 dBFS.
const SILENCE_POWER: f32 = 1e-12;

/// A recording's sum, and then its channels, differentiated to tilt the bass down, and each brought
/// to a steady level of 1.
pub struct Levelled {
    reader: Reader,
    states: Vec<LevelState>,
}

#[derive(Clone, Copy, Default)]
struct LevelState {
    last_sample: f32,
    power: f32,
    /// Rises from 0 to 1 at the start, where every file has the same edge.
    fade: f32,
}

impl Levelled {
    pub fn new(reader: Reader, signals: usize) -> Self {
        let states = vec![LevelState::default(); signals];
        Self { reader, states }
    }

    /// Appends to `signals` until there are `frames`, or the recording ends.
    pub fn fill(&mut self, signals: &mut Block, frames: usize) -> Result<()> {
        let rate_hz = self.reader.format.rate_hz as f32;
        let mut block = Block::new(self.reader.format.channels);
        while self
            .reader
            .read(&mut block, BLOCK_FRAMES.min(frames - signals.frames()))?
            > 0
        {
            let sum_at = |n: usize| block.channels.iter().map(|channel| channel[n]).sum();
            let sum: Vec<f32> = (0..block.frames()).map(sum_at).collect();
            let inputs = [&sum].into_iter().chain(&block.channels);
            for ((state, signal), input) in self
                .states
                .iter_mut()
                .zip(&mut signals.channels)
                .zip(inputs)
            {
                signal.extend(input.iter().map(|&sample| state.level(sample, rate_hz)));
            }
        }
        Ok(())
    }
}

impl LevelState {
    fn level(&mut self, sample: f32, rate_hz: f32) -> f32 {
        let sample = if sample.abs() < 1e6 { sample } else { 0.0 };
        let slope = sample - std::mem::replace(&mut self.last_sample, sample);
        let power = slope * slope + SILENCE_POWER;
        self.power += (power - self.power) / (LEVELLING_S * rate_hz);
        self.fade = (self.fade + 1.0 / (EDGE_S as f32 * rate_hz)).min(1.0);
        self.fade * slope / self.power.sqrt()
    }
}
