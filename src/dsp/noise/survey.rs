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

use super::tracker::levels::power;
use crate::dsp::math::max;
use crate::dsp::stft::Grid;

/// The interval between notes, until there are too many.
const INTERVAL_S: f32 = 0.25;
/// The most values that are kept, which take 32 MB. At that, the intervals double.
const MOST_VALUES: usize = 1 << 24;
/// A steady noise's smoothed power hardly ever falls this far under its mean: 7 dB.
const TOLERANCE: Level = (2.33 * STEPS_PER_DOUBLING) as Level;

/// Within 3 dB, what is carried sinks towards `F`. Else it would be the greatest of many estimates.
const AGREEMENT: Level = STEPS_PER_DOUBLING as Level;

/// One of the tracker's levels, in fixed point.
type Level = i16;
const STEPS_PER_DOUBLING: f32 = 64.0;

fn to_fixed(level: f32) -> Level {
    (STEPS_PER_DOUBLING * level) as Level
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
    /// Notes the tracker's `estimates` and its `smoothed` levels, at sample number `position`.
    pub fn note(
        &mut self,
        grid: Grid,
        position: usize,
        estimates: impl Iterator<Item = f32>,
        smoothed: &[f32],
    ) {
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
        let levels = estimates.zip(smoothed);
        for (note, (estimate, &smoothed)) in self.notes[start..].iter_mut().zip(levels) {
            note.merge(Note {
                estimate: to_fixed(estimate),
                least: to_fixed(smoothed),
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
                match carried.saturating_sub(note.estimate) {
                    ..=0 => *carried = note.estimate,
                    excess @ ..AGREEMENT => *carried -= excess / 3,
                    _ => {}
                }
                note.estimate = *carried;
            }
        }
    }

    /// Raises `noise` to what a finished survey found at sample number `position`.
    pub fn raise(&self, grid: Grid, position: usize, noise: &mut [f32]) {
        if !self.is_finished || self.grid != Some(grid) {
            return;
        }
        let mut rows = self.notes.chunks_exact(grid.bins());
        let Some(row) = rows.nth(position / self.interval_samples) else {
            return;
        };
        for (noise, note) in noise.iter_mut().zip(row) {
            *noise = max(*noise, power(f32::from(note.estimate) / STEPS_PER_DOUBLING));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::tracker::levels::level;
    use super::*;

    #[test]
    fn a_long_recording_is_kept_at_longer_intervals_in_bounded_memory() {
        let grid = Grid {
            sample_rate: 48_000.0,
            frame: 16_384,
            hop: 4096,
            is_live: false,
        };
        let (mut survey, minute) = (Survey::default(), 60 * 48_000);
        let power_at = |position: usize| if position < 20 * minute { 1e-6 } else { 1e-3 };
        for position in (0..40 * minute).step_by(minute / 4) {
            let levels = vec![level(power_at(position)); grid.bins()];
            survey.note(grid, position, levels.iter().copied(), &levels);
            assert!(2 * survey.notes.len() <= MOST_VALUES);
        }
        survey.finish();
        for position in [0, 19 * minute, 21 * minute, 39 * minute] {
            let mut noise = vec![0.0; grid.bins()];
            survey.raise(grid, position, &mut noise);
            assert!(
                noise
                    .iter()
                    .all(|power| (power / power_at(position) - 1.0).abs() < 0.02)
            );
        }
    }
}
