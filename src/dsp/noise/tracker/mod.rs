//! Follows the noise while the signal plays, with nothing learned.
//!
//! The estimate is an average weighted by the probability that a bin holds no signal (Gerkmann and
//! Hendriks, 2012). Left alone, that would take an opening word or a held note for noise, and would
//! be slow to follow a step. So it is held within a band above the last two seconds' minimum, and
//! under a [`Ceiling`] that only rises on evidence that the minimum really is noise.

mod ceiling;
mod mains;
mod minimum;
mod opening;
mod tones;

use crate::dsp::math::{TINY_POWER, max, min, rough_exp2, sum, vectorized};
use crate::dsp::stft::{Complex32, Grid, Rows};
use ceiling::Ceiling;
use minimum::{SlidingMinimum, lower_all};
use tones::Tones;

/// The time constant of the power whose minimum is taken; longer frames lengthen it.
const SMOOTHING_S: f32 = 0.047;
/// Over this many bins, a noise's power hardly ever lies this far under its smoothed value.
const FALL_BINS: usize = 32;
const MOST_OVER_PRESENT: f32 = 2.5;
/// The time constant of the estimate, where there is only noise.
const AVERAGING_S: f32 = 0.15;
/// Long enough to hold a gap between words, and short enough to follow a step within 3 s.
const RECENT_S: f32 = 2.0;
/// Nobody holds a note for this long.
const LASTING_S: f32 = 16.0;
/// How often the minima and the ceiling are brought up to date.
const REVIEW_S: f32 = 0.04;
/// Updates until the smoothed power is steady enough to have a minimum.
const WARM_UP: u32 = 3;
/// The ratio of signal to noise that is assumed where there is signal: 15 dB.
const PRESENT_SNR: f32 = 31.0;
/// The estimate stays under this many times the recent minimum.
const MOST_OVER_MINIMUM: f32 = 12.0;
/// Makes up for the peaks of the noise, which the average takes for signal.
const BIAS: f32 = 1.2;

/// When the tracker works. It takes a frame every quarter of a frame, whatever the hop.
#[derive(Clone, Copy, Default)]
struct Pace {
    hops_per_update: u32,
    update_s: f32,
    updates_per_review: u32,
    smoothing_s: f32,
    /// A steady noise's mean power is at least this many times its recent minimum.
    least_over_minimum: f32,
}

impl Pace {
    fn new(grid: Grid) -> Self {
        let frame_s = grid.frame_s();
        let smoothing_s = SMOOTHING_S.max(1.1 * frame_s);
        // The minimum lies the deeper, the more the smoothed power wavers and the more often.
        let wavering = (1.1 * frame_s / smoothing_s).sqrt();
        let chances = (RECENT_S / smoothing_s).ln().max(0.0) / (RECENT_S / SMOOTHING_S).ln();
        Self {
            hops_per_update: (grid.frame / 4 / grid.hop) as u32,
            update_s: frame_s / 4.0,
            updates_per_review: ((4.0 * REVIEW_S / frame_s).round() as u32).max(1),
            smoothing_s,
            least_over_minimum: 1.0 + wavering * chances * chances,
        }
    }
}

/// The share that an average gives to a new value: `1 / count` until its time constant takes over.
fn share(step_s: f32, time_constant_s: f32, count: u32) -> f32 {
    (1.0 - (-step_s / time_constant_s).exp()).max(1.0 / count as f32)
}

pub struct Tracker {
    pace: Pace,
    hops: u32,
    updates: u32,
    /// The smoothed power, its least since the last review, the estimate, and scratch.
    rows: Rows<4>,
    recent: SlidingMinimum<8>,
    lasting: SlidingMinimum<4>,
    tones: Tones,
    ceiling: Ceiling,
}

impl Tracker {
    pub fn new() -> Self {
        Self {
            pace: Pace::default(),
            hops: 0,
            updates: 0,
            rows: Rows::new(),
            recent: SlidingMinimum::new(RECENT_S),
            lasting: SlidingMinimum::new(LASTING_S),
            tones: Tones::new(),
            ceiling: Ceiling::new(),
        }
    }

    pub fn reset(&mut self, grid: Grid) {
        (self.pace, self.hops, self.updates) = (Pace::new(grid), 0, 0);
        self.rows.reset(grid.bins(), 0.0);
        self.recent.reset(grid.bins());
        self.lasting.reset(grid.bins());
        self.tones.reset(grid);
        self.ceiling.reset(grid);
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.pace, self.hops, self.updates) = (other.pace, other.hops, other.updates);
        self.rows.copy_from(&other.rows);
        self.recent.copy_from(&other.recent);
        self.lasting.copy_from(&other.lasting);
        self.tones.copy_from(&other.tones);
        self.ceiling.copy_from(&other.ceiling);
    }

    /// Takes in a frame: its spectrum in each channel, and their mean power.
    pub fn update(&mut self, spectra: &[Vec<Complex32>], power: &[f32]) {
        let is_due = self.hops == 0;
        self.hops = (self.hops + 1) % self.pace.hops_per_update;
        if !is_due {
            return;
        }
        // Only the count's low bits and its being large matter later on, so it steps back.
        self.updates = if self.updates == u32::MAX {
            1 << 31
        } else {
            self.updates + 1
        };
        self.smooth(power);
        self.tones
            .update(spectra, power, self.pace.update_s, self.updates);
        if self.updates <= WARM_UP {
            let [smoothed, least, noise, _] = self.rows.split();
            noise.copy_from_slice(smoothed);
            least.fill(f32::MAX);
            return;
        }
        if (self.updates - WARM_UP - 1).is_multiple_of(self.pace.updates_per_review) {
            self.review();
        }
        self.ceiling
            .update(self.rows.row(0), self.pace.update_s, self.updates);
        self.average(power);
    }

    /// Writes the estimate. It is [`TINY_POWER`] until there is reason for more.
    pub fn write(&self, noise: &mut [f32]) {
        let (estimate, ceiling) = (self.rows.row(2), self.ceiling.power());
        vectorized! {
            for ((noise, estimate), ceiling) in noise.iter_mut().zip(estimate).zip(ceiling) {
                *noise = min(BIAS * estimate, *ceiling) + TINY_POWER;
            }
        }
    }

    /// The smoothed power.
    pub fn smoothed(&self) -> &[f32] {
        self.rows.row(0)
    }

    /// Smooths the power over three bins and over time.
    fn smooth(&mut self, power: &[f32]) {
        let share = share(self.pace.update_s, self.pace.smoothing_s, self.updates);
        let [smoothed, least, _, ratios] = self.rows.split();
        let last = power.len() - 1;
        for (edge, inner) in [(0, 1), (last, last - 1)] {
            smoothed[edge] += share * (0.75 * power[edge] + 0.25 * power[inner] - smoothed[edge]);
        }
        vectorized! {
            let neighbours = power.iter().zip(&power[1..]).zip(&power[2..]);
            for (smoothed, ((below, here), above)) in smoothed[1..].iter_mut().zip(neighbours) {
                *smoothed += share * (0.5 * here + 0.25 * (below + above) - *smoothed);
            }
            for ((ratio, power), smoothed) in ratios.iter_mut().zip(power).zip(&*smoothed) {
                *ratio = power / (smoothed + TINY_POWER);
            }
            for (smoothed, ratios) in smoothed.as_chunks_mut().0.iter_mut().zip(ratios.as_chunks().0) {
                follow_fall(smoothed, ratios);
            }
        }
        lower_all(least, smoothed);
    }

    fn review(&mut self) {
        let step_s = self.pace.update_s * self.pace.updates_per_review as f32;
        let [smoothed, least, ..] = self.rows.split();
        self.recent.add(least, step_s);
        self.lasting.add(least, step_s);
        least.fill(f32::MAX);
        let recent = self.recent.minimum();
        self.tones
            .review(smoothed, recent, self.lasting.minimum(), step_s);
        self.ceiling.review(recent, &self.tones, step_s);
    }

    /// `N += a·(1 − p)·(|X|² − N)`, where `p = 1 / (1 + (1 + ξ)·exp(−|X|²/N · ξ/(1 + ξ)))`.
    fn average(&mut self, power: &[f32]) {
        let share = share(self.pace.update_s, AVERAGING_S, self.updates);
        let least_over_minimum = self.pace.least_over_minimum;
        let slope = -std::f32::consts::LOG2_E * PRESENT_SNR / (1.0 + PRESENT_SNR);
        let ([.., noise, odds], minimum) = (self.rows.split(), self.recent.minimum());
        // In one loop, the chain of operations would be too long for a processor to overlap.
        vectorized! {
            for ((exponent, noise), power) in odds.iter_mut().zip(&*noise).zip(power) {
                *exponent = slope * power / (noise + TINY_POWER);
            }
            for odds in odds.iter_mut() {
                *odds = (1.0 + PRESENT_SNR) * rough_exp2(*odds);
            }
            for ((noise, odds), (power, minimum)) in noise.iter_mut().zip(&*odds).zip(power.iter().zip(minimum)) {
                let averaged = *noise + share * odds / (1.0 + odds) * (power - *noise);
                *noise = min(max(averaged, least_over_minimum * minimum), MOST_OVER_MINIMUM * minimum);
            }
        }
    }
}

/// Smoothing takes 0.1 s to fall by 10 dB, and would hide the noise in a short gap between words.
/// So where a whole block of bins has dropped, it drops with them. `ratios` are the frame's power
/// over the smoothed.
#[inline(always)]
fn follow_fall(smoothed: &mut [f32; FALL_BINS], ratios: &[f32; FALL_BINS]) {
    let scale = sum(ratios) * (MOST_OVER_PRESENT / FALL_BINS as f32);
    if scale < 1.0 {
        smoothed
            .iter_mut()
            .for_each(|smoothed| *smoothed *= max(scale, 0.1));
    }
}
