//! Peak meters, and the reading of how much is removed.

use std::collections::VecDeque;

use super::{FLOOR_DB, HOP_SECONDS};
use crate::plugin::MAX_CHANNELS;

pub const METER_FALL_DB_PER_SECOND: f32 = 40.0;
/// A meter's figure is the highest peak of this time.
const HELD_SECONDS: f64 = 1.0;
/// Time constant of the reading of what is removed: it can be read, and falls within a word.
const REMOVED_SECONDS: f32 = 0.2;
/// The most that Reduction can be set to.
const MOST_REMOVED_DB: f32 = 100.0;

/// The peaks of one bus.
pub struct Meter {
    /// Of each channel, falling steadily.
    levels_db: [f32; MAX_CHANNELS],
    channels: usize,
    /// The time and the level of each recent peak above the floor, newest last.
    recent: VecDeque<(f64, f32)>,
}

impl Default for Meter {
    fn default() -> Self {
        Self {
            levels_db: [FLOOR_DB; MAX_CHANNELS],
            channels: 2,
            recent: VecDeque::new(),
        }
    }
}

impl Meter {
    /// Takes each channel's greatest sample in the `step_seconds` up to `now`.
    pub fn update(&mut self, peaks: &[f32], now: f64, step_seconds: f32) {
        self.channels = peaks.len();
        let mut highest_db = FLOOR_DB;
        for (level_db, peak) in self.levels_db.iter_mut().zip(peaks) {
            let peak_db = (20.0 * peak.log10()).max(FLOOR_DB);
            // A wild sample must not hold the bar up for long.
            *level_db = (*level_db - METER_FALL_DB_PER_SECOND * step_seconds).max(peak_db.min(0.0));
            highest_db = highest_db.max(peak_db);
        }
        self.recent.retain(|(time, _)| now - time < HELD_SECONDS);
        self.recent
            .extend((highest_db > FLOOR_DB).then_some((now, highest_db)));
    }

    pub fn levels_db(&self) -> &[f32] {
        &self.levels_db[..self.channels]
    }

    /// The highest recent peak of any channel.
    pub fn held_db(&self) -> f32 {
        self.recent
            .iter()
            .map(|peak| peak.1)
            .fold(FLOOR_DB, f32::max)
    }

    pub fn is_at_rest(&self) -> bool {
        self.recent.is_empty() && self.levels_db().iter().all(|&level| level <= FLOOR_DB)
    }
}

/// The ratio of the input's energy to the cleaned signal's, hop by hop, smoothed in decibels. In
/// powers, a loud word would hide the pause after it for seconds.
#[derive(Default)]
pub struct Removed {
    pub level_db: f32,
    energies: [f32; 2],
}

impl Removed {
    /// Takes a sample of the input and of the cleaned signal, aligned in time.
    pub(super) fn push(&mut self, input: [f32; 2], cleaned: [f32; 2]) {
        for (energy, [left, right]) in self.energies.iter_mut().zip([input, cleaned]) {
            *energy += left * left + right * right;
        }
    }

    pub(super) fn end_hop(&mut self) {
        let [input, cleaned] = std::mem::take(&mut self.energies);
        if input > 0.0 {
            let ratio_db = (10.0 * (input / cleaned).log10()).clamp(0.0, MOST_REMOVED_DB);
            self.level_db +=
                (1.0 - (-HOP_SECONDS / REMOVED_SECONDS).exp()) * (ratio_db - self.level_db);
        }
    }
}
