//! The latency, and the stages of a change to another.

use super::Config;
use super::stft::Grid;

/// The settings that make up the latency.
#[derive(Clone, Copy, PartialEq)]
pub struct Timing {
    pub lookahead_samples: usize,
    grid: Option<Grid>,
}

impl Timing {
    pub fn of(settings: &Config, sample_rate: f32) -> Self {
        Self {
            lookahead_samples: settings.lookahead_samples(sample_rate),
            grid: settings.grid(sample_rate),
        }
    }

    pub fn latency_samples(self) -> usize {
        self.lookahead_samples + self.grid.map_or(0, Grid::latency_samples)
    }
}

/// How far a change of [`Timing`] has come, with the samples that are left of that part.
#[derive(Clone, Copy)]
pub enum Change {
    None,
    FadingOut(usize),
    /// Silent, until the suppressor has filled up again.
    Refilling(usize),
}
