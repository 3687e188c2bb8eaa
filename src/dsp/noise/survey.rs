//! The noise of a whole recording, from a first pass over it.
//!
//! The tracker is causal: it knows a noise only once it has had evidence of it. The survey notes
//! its estimate `F` at intervals, with each bin's least smoothed power `U` in between. A backward
//! pass then carries what was found later towards the start, for as long as the recording never
//! fell clearly below it:
//!
//! `B(t) = max(F(t), B(t + 1))` if `B(t + 1) ≤ TOLERANCE·U(t)`, and else `max(F(t), U(t))`.
//!
//! So a machine that starts in mid-take is known from its first moment, and not before.

use crate::dsp::math::{TINY_POWER, exp2, log2, max};
use crate::dsp::stft::Grid;

/// The interval between notes, until there are too many.
const INTERVAL_S: f32 = 0.25;
/// The most values that are kept, which take 32 MB. At that, the intervals double.
const MOST_VALUES: usize = 1 << 24;
/// A steady noise's smoothed power hardly ever falls this far under its mean: 7 dB.
const TOLERANCE: Level = (2.33 * STEPS_PER_DOUBLING) as Level;

/// A base-2 logarithm of a power, in fixed point.
type Level = i16;
const STEPS_PER_DOUBLING: f32 = 64.0;

fn level(power: f32) -> Level {
    (STEPS_PER_DOUBLING * log2(power + TINY_POWER)) as Level
}

/// One bin in one interval.
#[derive(Clone, Copy)]
struct Note {
    /// `F` at the interval's end; `B` once the survey is finished.
    estimate: Level,
    /// `U`.
    least: Level,
}

impl Note {
    /// Of an interval in digital silence, which says nothing.
    const BLANK: Self = Self {
        estimate: Level::MIN,
        least: Level::MAX,
    };

    fn merge(&mut self, later: Self) {
        if later.estimate != Self::BLANK.estimate {
            self.estimate = later.estimate;
        }
        self.least = self.least.min(later.least);
    }
}

/// It allocates as it grows, so it is not for an audio thread.
#[derive(Default)]
pub struct Survey {
    grid: Option<Grid>,
    interval_samples: usize,
    /// A row of bins for each interval.
    notes: Vec<Note>,
    is_finished: bool,
}

impl Survey {
    /// Notes the tracker's `estimate` and the `smoothed` power, at sample number `position`.
    pub fn note(&mut self, grid: Grid, position: usize, estimate: &[f32], smoothed: &[f32]) {
        if self.is_finished {
            return;
        }
        if self.grid.replace(grid) != Some(grid) {
            self.interval_samples = ((INTERVAL_S * grid.sample_rate) as usize).max(grid.frame);
            self.notes.clear();
        }
        let bins = grid.bins();
        while 2 * (position / self.interval_samples + 1) * bins > MOST_VALUES {
            self.double_intervals(bins);
        }
        let start = position / self.interval_samples * bins;
        self.notes
            .resize(self.notes.len().max(start + bins), Note::BLANK);
        let powers = estimate.iter().zip(smoothed);
        for (note, (&estimate, &smoothed)) in self.notes[start..].iter_mut().zip(powers) {
            note.merge(Note {
                estimate: level(estimate),
                least: level(smoothed),
            });
        }
    }

    fn double_intervals(&mut self, bins: usize) {
        let rows = (self.notes.len() / bins).div_ceil(2);
        self.notes.resize(2 * rows * bins, Note::BLANK);
        for index in 0..rows * bins {
            let first = index + index / bins * bins;
            let later = self.notes[first + bins];
            self.notes[index] = self.notes[first];
            self.notes[index].merge(later);
        }
        self.notes.truncate(rows * bins);
        self.interval_samples *= 2;
    }

    /// The backward pass.
    pub fn finish(&mut self) {
        self.is_finished = true;
        let Some(grid) = self.grid else { return };
        let mut carried = vec![Level::MIN; grid.bins()];
        for row in self.notes.chunks_exact_mut(grid.bins()).rev() {
            for (note, carried) in row.iter_mut().zip(&mut carried) {
                if *carried > note.least.saturating_add(TOLERANCE) {
                    *carried = note.least;
                }
                *carried = note.estimate.max(*carried);
                note.estimate = *carried;
            }
        }
    }

    /// Raises `noise` to what a finished survey found at sample number `position`. Returns whether
    /// it covers that place.
    pub fn raise(&self, grid: Grid, position: usize, noise: &mut [f32]) -> bool {
        if !self.is_finished || self.grid != Some(grid) {
            return false;
        }
        let mut rows = self.notes.chunks_exact(grid.bins());
        let Some(row) = rows.nth(position / self.interval_samples) else {
            return false;
        };
        for (noise, note) in noise.iter_mut().zip(row) {
            *noise = max(*noise, exp2(f32::from(note.estimate) / STEPS_PER_DOUBLING));
        }
        true
    }
}
