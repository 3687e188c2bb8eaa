//! Each bin's level, smoothed at two speeds, and its minima over time and over frequency.
//!
//! A *level* is `log₂` of a power, plus an offset that keeps it positive. Smoothing levels, and not
//! powers, lets a loud sound's end be forgotten as quickly as its start.

use std::ops::Range;

use super::minimum::SlidingMinimum;
use super::spectral_floor::remove_peaks;
use super::timing::Timing;
use crate::dsp::math::{TINY_POWER, exp2, log2, max, min, vectorized};
use crate::dsp::stft::{Grid, Rows};

const LEVEL_OFFSET: f32 = 70.0;

/// For each of the two smoothers: its time constant, and the most that it may lag in doublings.
const FAST: (f32, f32) = (0.08, 2.3);
const SLOW: (f32, f32) = (0.3, 1.3);
/// Long enough to hold a gap between words.
const RECENT_S: f32 = 1.5;
/// Longer than most notes.
const LASTING_S: f32 = 10.0;

/// The level of a power.
#[inline(always)]
pub fn level(power: f32) -> f32 {
    log2(power + TINY_POWER) + LEVEL_OFFSET
}

/// The power of a level.
#[inline(always)]
pub fn power(level: f32) -> f32 {
    exp2(level - LEVEL_OFFSET)
}

/// The rows of the latest step.
#[derive(Clone, Copy)]
pub struct LevelRows<'a> {
    /// The sum of the powers of the step's frames.
    pub power_sum: &'a [f32],
    /// The sum of how much each frame's power differed from the one before.
    pub change_sum: &'a [f32],
    /// The level of the step's mean power.
    pub raw: &'a [f32],
    /// The same, of the power smoothed over three bins.
    pub instant: &'a [f32],
    /// `instant`, smoothed over 80 ms.
    pub fast: &'a [f32],
    /// `instant`, smoothed over 300 ms.
    pub slow: &'a [f32],
    /// `slow` without its narrow peaks.
    pub floor: &'a [f32],
    /// The least of `fast` in the last 1.5 s.
    pub recent: &'a [f32],
    /// The least of `slow` in the last 10 s.
    pub lasting: &'a [f32],
}

impl<'a> LevelRows<'a> {
    /// The same rows, cut to `bins`.
    #[inline(always)]
    pub fn slice(&self, bins: Range<usize>) -> Self {
        let cut = |row: &'a [f32]| &row[bins.clone()];
        Self {
            power_sum: cut(self.power_sum),
            change_sum: cut(self.change_sum),
            raw: cut(self.raw),
            instant: cut(self.instant),
            fast: cut(self.fast),
            slow: cut(self.slow),
            floor: cut(self.floor),
            recent: cut(self.recent),
            lasting: cut(self.lasting),
        }
    }
}

pub struct Levels {
    /// The first seven of [`LevelRows`], the last frame's power, and scratch.
    rows: Rows<9>,
    recent: SlidingMinimum<6>,
    lasting: SlidingMinimum<4>,
    /// The frames in the sums.
    frames: usize,
    is_step_done: bool,
    steps: u32,
}

impl Levels {
    pub fn new() -> Self {
        Self {
            rows: Rows::new(),
            recent: SlidingMinimum::new(RECENT_S),
            lasting: SlidingMinimum::new(LASTING_S),
            frames: 0,
            is_step_done: false,
            steps: 0,
        }
    }

    pub fn reset(&mut self, grid: Grid) {
        self.rows.reset(grid.bins(), 0.0);
        self.recent.reset(grid.bins());
        self.lasting.reset(grid.bins());
        (self.frames, self.is_step_done, self.steps) = (0, false, 0);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.rows.copy_from(&other.rows);
        self.recent.copy_from(&other.recent);
        self.lasting.copy_from(&other.lasting);
        (self.frames, self.is_step_done, self.steps) =
            (other.frames, other.is_step_done, other.steps);
    }

    pub fn rows(&self) -> LevelRows<'_> {
        let [power_sum, change_sum, raw, instant, fast, slow, floor] =
            std::array::from_fn(|index| self.rows.row(index));
        LevelRows {
            power_sum,
            change_sum,
            raw,
            instant,
            fast,
            slow,
            floor,
            recent: self.recent.minimum(),
            lasting: self.lasting.minimum(),
        }
    }

    /// The steps since the reset.
    pub fn steps(&self) -> u32 {
        self.steps
    }

    /// The frames in the latest step.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// Takes in a frame's `power`, and returns whether that completed a step. The first one does.
    pub fn update(&mut self, grid: Grid, timing: Timing, power: &[f32]) -> bool {
        let [power_sum, change_sum, .., previous, _] = self.rows.split();
        let kept = f32::from(!self.is_step_done);
        vectorized!(accumulate(power, kept, previous, power_sum, change_sum));
        self.frames = if self.is_step_done {
            1
        } else {
            self.frames + 1
        };
        self.is_step_done = self.frames == timing.frames_per_step || self.steps == 0;
        if self.is_step_done {
            self.steps = self.steps.saturating_add(1);
            vectorized!(self.smooth(timing.step_s));
            let [.., fast, slow, floor, _, scratch] = self.rows.split();
            remove_peaks(grid, slow, scratch, floor);
            self.recent.add(fast, timing.step_s);
            self.lasting.add(slow, timing.step_s);
            // The first steps are not smooth yet, and would leave minima that are too deep.
            if self.steps <= 3 {
                self.recent.restart_at(fast);
                self.lasting.restart_at(slow);
            }
        }
        self.is_step_done
    }

    #[inline(always)]
    fn smooth(&mut self, step_s: f32) {
        let [sums, _, raw, instant, fast, slow, ..] = self.rows.split();
        let (weight, last) = ((self.frames as f32).recip(), sums.len() - 1);
        for (raw, sum) in raw.iter_mut().zip(&*sums) {
            *raw = level(weight * sum);
        }
        for (edge, inner) in [(0, 1), (last, last - 1)] {
            instant[edge] = level(weight * (0.75 * sums[edge] + 0.25 * sums[inner]));
        }
        let neighbours = sums.iter().zip(&sums[1..]).zip(&sums[2..]);
        for (instant, ((below, here), above)) in instant[1..].iter_mut().zip(neighbours) {
            *instant = level(weight * (0.5 * here + 0.25 * (below + above)));
        }
        // A plain mean, until the time constant takes over.
        let [fast_coefficient, slow_coefficient] = [FAST.0, SLOW.0]
            .map(|time_s| (1.0 - (-step_s / time_s).exp()).max((self.steps as f32).recip()));
        for ((fast, slow), &now) in fast.iter_mut().zip(slow).zip(&*instant) {
            *fast = within(*fast + fast_coefficient * (now - *fast), now, FAST.1);
            *slow = within(*slow + slow_coefficient * (now - *slow), *fast, SLOW.1);
        }
    }
}

/// Adds a frame to `kept` times the sums.
#[inline(always)]
fn accumulate(
    power: &[f32],
    kept: f32,
    previous: &mut [f32],
    sums: &mut [f32],
    changes: &mut [f32],
) {
    let outputs = sums.iter_mut().zip(changes);
    for ((&now, previous), (sum, change)) in power.iter().zip(previous).zip(outputs) {
        *sum = kept * *sum + now;
        *change = kept * *change + (now - *previous).abs();
        *previous = now;
    }
}

#[inline(always)]
fn within(value: f32, centre: f32, reach: f32) -> f32 {
    min(max(value, centre - reach), centre + reach)
}
