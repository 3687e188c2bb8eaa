//! The latency, how the stages share it, and the steps of a change.

use super::cancel::Delays;
use super::stft::Grid;
use super::{Config, Suppression};

/// The settings that make up the latency.
#[derive(Clone, Copy, PartialEq)]
pub struct Timing {
    lookahead_samples: usize,
    grid: Option<Grid>,
    /// The suppressor's grid when a late sidechain leaves it only the latency of live mode.
    live_grid: Option<Grid>,
}

impl Timing {
    pub fn of(settings: &Config, sample_rate: f32) -> Self {
        let live = Config {
            live: true,
            ..*settings
        };
        Self {
            lookahead_samples: settings.lookahead_samples(sample_rate),
            grid: settings.grid(sample_rate),
            live_grid: live.grid(sample_rate),
        }
    }

    pub fn latency_samples(self) -> usize {
        self.lookahead_samples + self.delays().causal
    }

    /// What the suppressor can give up of its latency.
    pub fn delays(self) -> Delays {
        let [whole, live] =
            [self.grid, self.live_grid].map(|grid| grid.map_or(0, Grid::latency_samples));
        Delays {
            live: whole - live,
            causal: whole,
        }
    }

    /// The time from one of the suppressor's frames to the next.
    pub fn hop_s(self, suppression: Suppression) -> f32 {
        let grid = if suppression == Suppression::Live {
            self.live_grid
        } else {
            self.grid
        };
        grid.map_or(0.0, Grid::hop_s)
    }

    /// By how much the canceller's input follows the engine's.
    pub fn canceller_delay_samples(self, suppression: Suppression) -> usize {
        self.lookahead_samples + self.delays().of(suppression)
    }
}

/// How far a change of [`Timing`], or of its sharing, has come, with the samples that are left of
/// that part.
#[derive(Clone, Copy)]
pub enum Change {
    None,
    /// To silence, for another latency.
    FadingOut(usize),
    /// To the delayed input, for another sharing of the same latency.
    Disengaging(usize),
    /// Faded, until the suppressor has filled up again.
    Refilling(usize),
}
