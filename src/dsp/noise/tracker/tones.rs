//! Tells notes, which are to stay, from hum and whine, which are noise.
//!
//! Random noise flickers from frame to frame, and a tone does not. A tone is taken for noise only
//! if it has stayed at one level, and either is mains hum or has lasted while something else came
//! and went over it.

use super::mains::Mains;
use super::share;
use crate::dsp::math::{TINY_POWER, log2, max, min, ramp, sum, vectorized};
use crate::dsp::stft::{Complex32, Grid, Rows};

/// The mean of `|a − b| / (a + b)`, over powers half a frame apart, is 0.48 for Gaussian noise.
/// Between these two figures a bin goes from a tone to noise.
const FLICKER: (f32, f32) = (0.22, 0.43);
const FLICKER_S: f32 = 0.4;
/// What the flicker starts from, and how many frames that guess is worth.
const FIRST_FLICKER: (f32, u32) = (0.45, 2);
/// A bin is calm while its power stays within this factor of its anchor.
const CALM_FACTOR: f32 = 2.0;
/// What has been this many times above the lasting power for a while is a newcomer.
pub const NEWCOMER: f32 = 4.0;
/// How long a tone has to be calm. A note that dies away never is.
const CALM_S: f32 = 0.5;
const CALM_MAINS_S: f32 = 0.15;
const MAINS_S: f32 = 0.25;
/// The rise over the quietest total power, in doublings, from which the steady sound begins to
/// count as background, and at which it fully does.
const RISE: (f32, f32) = (1.0, 2.3);
const GREATEST_RISE: f32 = 100.0;
const RISE_MEMORY_S: f32 = 20.0;
/// The time constant with which the quietest total creeps up: 1 dB a second.
const QUIETEST_S: f32 = 4.3;

const LASTING_ROW: usize = 4;
const BACKGROUND_ROW: usize = 5;
const NOISINESS_ROW: usize = 6;

pub struct Tones {
    rows: Rows<7>,
    mains: Mains,
    quietest: f32,
    greatest_rise: f32,
}

impl Tones {
    pub fn new() -> Self {
        Self {
            rows: Rows::new(),
            mains: Mains::default(),
            quietest: 0.0,
            greatest_rise: 0.0,
        }
    }

    pub fn reset(&mut self, grid: Grid) {
        self.rows.reset(grid.bins(), 0.0);
        let [_, flicker, ..] = self.rows.split();
        flicker.fill(FIRST_FLICKER.0);
        (self.mains, self.quietest, self.greatest_rise) = (Mains::new(grid), f32::MAX, 1.0);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.rows.copy_from(&other.rows);
        (self.mains, self.quietest, self.greatest_rise) =
            (other.mains, other.quietest, other.greatest_rise);
    }

    /// Takes in the frame of update number `count`, from 1.
    pub fn update(&mut self, spectra: &[Vec<Complex32>], power: &[f32], step_s: f32, count: u32) {
        self.mains
            .update(spectra, share(step_s, MAINS_S, count.max(2) - 1));
        if count.is_multiple_of(2) {
            return;
        }
        let share = if count == 1 {
            0.0
        } else {
            share(2.0 * step_s, FLICKER_S, count / 2 + FIRST_FLICKER.1)
        };
        let [before, flicker, ..] = self.rows.split();
        vectorized! {
            for ((before, flicker), &now) in before.iter_mut().zip(flicker).zip(power) {
                *flicker += share * ((now - *before).abs() / (now + *before + TINY_POWER) - *flicker);
                *before = now;
            }
        }
    }

    /// Judges each bin anew, from the smoothed power and its `recent` and `lasting` minima.
    pub fn review(&mut self, smoothed: &[f32], recent: &[f32], lasting: &[f32], step_s: f32) {
        let (total, recent_total) = vectorized!((sum(smoothed) + TINY_POWER, sum(recent)));
        self.quietest = total.min(self.quietest * (step_s / QUIETEST_S).exp());
        self.greatest_rise = (total / self.quietest)
            .min(GREATEST_RISE)
            .max(self.greatest_rise * (-step_s / RISE_MEMORY_S).exp());
        let (steady, belief, least_calm_s) = if self.mains.dominates(recent, recent_total) {
            (recent, 1.0, CALM_MAINS_S)
        } else {
            (
                lasting,
                ramp(log2(self.greatest_rise), RISE.0, RISE.1),
                CALM_S,
            )
        };
        let [_, flicker, anchor, calm_s, kept, background, noisiness] = self.rows.split();
        kept.copy_from_slice(steady);
        vectorized! {
            for ((anchor, calm_s), (&power, &steady)) in anchor.iter_mut().zip(&mut *calm_s).zip(smoothed.iter().zip(steady)) {
                let was = max(*anchor, steady);
                let holds = f32::from(CALM_FACTOR * power >= was);
                *calm_s = holds * (*calm_s + step_s * f32::from(power < CALM_FACTOR * was));
                *anchor = max(holds * was, min(power, was));
            }
            for ((background, &calm_s), &steady) in background.iter_mut().zip(&*calm_s).zip(steady) {
                *background = belief * f32::from(calm_s > least_calm_s) * steady;
            }
            for ((noisiness, &flicker), (&background, &recent)) in noisiness.iter_mut().zip(&*flicker).zip(background.iter().zip(recent)) {
                let is_background = f32::from(belief * recent < NEWCOMER * background);
                *noisiness = max(ramp(flicker, FLICKER.0, FLICKER.1).powi(3), belief * is_background);
            }
        }
    }

    /// The power that has been there for longer than a note would be, or than the take.
    pub fn lasting(&self) -> &[f32] {
        self.rows.row(LASTING_ROW)
    }

    /// The part of [`lasting`](Self::lasting) that is believed to be background, tones included.
    pub fn background(&self) -> &[f32] {
        self.rows.row(BACKGROUND_ROW)
    }

    /// 0 for a bin that holds a note, 1 for one that holds noise or hum.
    pub fn noisiness(&self) -> &[f32] {
        self.rows.row(NOISINESS_ROW)
    }
}
