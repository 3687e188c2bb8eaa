//! Changes of a whole path at once: its level, its likeness to what was learned, its delay.
//!
//! Each is a single number, which every bin helps to measure. So it shows within a few hops, even
//! under the performer, where the thousands of weights would take seconds.

use std::f32::consts::PI;

use super::Bench;
use super::drift::Drift;
use super::geometry::Geometry;
use super::innovation::Innovation;
use super::spectrum::Spectrum;

/// What the evidence of a change in level keeps of itself from hop to hop.
const MEMORY: f32 = 0.8;
/// And that of a jump in the delay, which has to show first: it looks like a loss of level too.
const LIKENESS_MEMORY: f32 = 0.5;
/// The hops for which a loss of level is left alone, in case it turns out to be such a jump.
const PATIENCE_HOPS: u32 = 1;
/// The hops that it takes to move the filter.
const MOVING_HOPS: u32 = 2;
/// A change has to exceed so many times the measurement's usual spread over this time, and so many
/// standard errors. The spread is far more than one error where bins move together, as in a click.
const SIGNIFICANCE: f32 = 2.5;
const SPREAD_S: f32 = 1.0;
const LEAST_ERRORS: f32 = 3.5;
const FIRST_SPREAD: f32 = 16.0;
/// A young filter is held to this many errors at most. What it has learned may be the performer,
/// whom a second microphone hears alone until the noise begins.
const YOUNG_S: f32 = 3.0;
const YOUNG_ERRORS: f32 = 5.0;
/// The least change of level that is acted on, and the share of it that one hop takes back.
const LEAST_CHANGE: f32 = 0.1;
const RESPONSE: f32 = 0.4;

/// A weighted least-squares fit of one number: `Σ w·e·y / Σ w·y²`.
#[derive(Clone, Copy, Default)]
pub struct Fit {
    pub product: f32,
    pub information: f32,
    /// The variance of `product`, had `e` nothing to do with `y`.
    pub variance: f32,
}

impl Fit {
    fn add(&mut self, product: f32, information: f32) {
        self.product += product;
        self.information += information;
        self.variance += product * product;
    }

    pub fn follow(&mut self, memory: f32, new: Self) {
        self.product = memory * self.product + new.product;
        self.information = memory * self.information + new.information;
        self.variance = memory * memory * self.variance + new.variance;
    }

    /// The fitted number, less `errors` standard errors; 0 if it is within them.
    pub fn beyond(self, errors: f32) -> f32 {
        let excess = (self.product.abs() - errors * self.variance.sqrt()).max(0.0);
        excess.copysign(self.product) / (self.information + 1e-9)
    }
}

pub struct Watch {
    geometry: Geometry,
    level: Fit,
    /// The usual square of the level's measurement, in standard errors.
    spread: f32,
    watched_s: f32,
    /// The recent cross-spectrum of the main input with the prediction, and the latter's power.
    likeness: Spectrum,
    likeness_scale: f32,
    changing_hops: u32,
    blind_hops: u32,
    pub drift: Drift,
}

impl Watch {
    pub fn new(geometry: Geometry) -> Self {
        Self {
            geometry,
            level: Fit::default(),
            spread: FIRST_SPREAD,
            watched_s: 0.0,
            likeness: Spectrum::new(geometry.low_bins()),
            likeness_scale: 0.0,
            changing_hops: 0,
            blind_hops: 0,
            drift: Drift::new(geometry),
        }
    }

    /// Drops the evidence gathered so far.
    pub fn reset(&mut self) {
        self.level = Fit::default();
        self.likeness.clear();
        (self.likeness_scale, self.changing_hops, self.blind_hops) = (0.0, 0, 0);
    }

    pub fn forget(&mut self) {
        self.watched_s = 0.0;
        (self.spread, self.drift) = (FIRST_SPREAD, Drift::new(self.geometry));
    }

    /// Measures nothing until the filter has been moved.
    pub fn look_away(&mut self) {
        self.reset();
        self.blind_hops = MOVING_HOPS;
    }

    /// Returns the factor by which the path has shrunk or grown, if it has.
    pub fn update(&mut self, innovation: &Innovation, bench: &mut Bench) -> Option<f32> {
        if self.blind_hops > 0 {
            self.blind_hops -= 1;
            return None;
        }
        let (mut level, mut delay, mut scale) = (Fit::default(), Fit::default(), 0.0);
        let bins = self.geometry.low_bins();
        let (error, spill) = (innovation.error.row(bins), innovation.spill.row(bins));
        let radians_per_bin = PI / self.geometry.partition as f32;
        self.likeness.rewrite(bins, |k, likeness| {
            let power = spill.at(k).norm_sqr();
            let weight = if k == 0 {
                0.0
            } else {
                innovation.weight(k, power)
            };
            let (product, power) = (error.at(k) * spill.at(k).conj() * weight, power * weight);
            // The low bins hold most of the sound, and stay alike the longest.
            let (tilt, radians) = (64.0 / (64.0 + k as f32), radians_per_bin * k as f32);
            level.add(tilt * product.re, tilt * power);
            delay.add(-radians * product.im, radians * radians * power);
            scale += power;
            likeness * LIKENESS_MEMORY + product + power
        });
        self.likeness_scale = LIKENESS_MEMORY * self.likeness_scale + scale;
        self.level.follow(MEMORY, level);
        self.drift.update(delay);

        let significance = (SIGNIFICANCE * self.spread.sqrt()).max(LEAST_ERRORS);
        self.watched_s += self.geometry.seconds(self.geometry.hop());
        let significance = if self.watched_s < YOUNG_S {
            significance.min(YOUNG_ERRORS)
        } else {
            significance
        };
        let change = self.level.beyond(significance).clamp(-1.0, 1.0);
        if level.variance > 0.0 {
            let square = (self.level.product.powi(2) / self.level.variance)
                .min(4.0 * self.spread)
                .max(0.5);
            self.spread = square
                + self.geometry.memory(self.geometry.hop(), SPREAD_S) * (self.spread - square);
        }
        let is_changing = change.abs() > LEAST_CHANGE;
        self.changing_hops = if is_changing {
            self.changing_hops + 1
        } else {
            0
        };
        if is_changing && let Some(samples) = self.slip(bench) {
            self.drift.jump(samples);
            self.look_away();
        }
        if self.changing_hops <= PATIENCE_HOPS {
            return None;
        }
        let change = RESPONSE * change;
        self.level.product -= change * self.level.information;
        Some(1.0 + change)
    }

    /// By how many samples the spill has moved, if it is still what was predicted, at another time.
    fn slip(&self, bench: &mut Bench) -> Option<f32> {
        let correlation = bench.low.inverse(&self.likeness);
        let len = correlation.len() as isize;
        let at = |lag: isize| correlation[lag.rem_euclid(len) as usize];
        let lag = (-len / 8..=len / 8).max_by(|&a, &b| at(a).total_cmp(&at(b)))?;
        let (before, peak, after) = (at(lag - 1), at(lag), at(lag + 1));
        let is_alike = peak * len as f32 / 2.0 > 0.3 * self.likeness_scale;
        (lag != 0 && is_alike && peak > 1.15 * at(0)).then(|| {
            let between =
                0.5 * (before - after) / (before - 2.0 * peak + after).min(-f32::MIN_POSITIVE);
            (lag as f32 + between.clamp(-0.5, 0.5)) * self.geometry.frame() as f32 / len as f32
        })
    }
}
