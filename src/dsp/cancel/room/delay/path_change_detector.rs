//! The echo path change detector: changes of a whole path at once, in its gain or its delay.
//!
//! Each is a single number, which every bin helps to measure. So it shows within a few hops, even
//! under the performer, where the thousands of weights would take seconds. With `E` the error, `Y`
//! the prediction, `w` a bin's weight and `t` a tilt towards the low bins:
//!
//! `gain − 1 = Σ t·w·Re(E·Y*) / Σ t·w·|Y|²`, and `delay = −Σ ω·w·Im(E·Y*) / Σ ω²·w·|Y|²`
//!
//! A delay too great for that slope is a peak in the cross-correlation of `E + Y` with `Y`.

use std::f32::consts::PI;

use super::clock_drift_tracker::ClockDriftTracker;
use super::weighted_fit::WeightedFit;
use crate::dsp::cancel::room::block_sizes::BlockSizes;
use crate::dsp::cancel::room::spectrum::{SplitFft, SplitSpectrum};

// Judged by `moved`; `bleed` and `twomic` show false alarms.
/// The time constant of the evidence of a change in level.
const LEVEL_S: f32 = 0.0956;
/// And that of a jump in the delay, which has to show first: it looks like a loss of level too.
const CROSS_S: f32 = 0.0308;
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
/// The least change of level that is acted on, and the fraction of it that one hop takes back.
const LEAST_CHANGE: f32 = 0.1;
const RESPONSE: f32 = 0.4;
/// One hop's square enters the spread as at least this, and at most so many times the spread.
const LEAST_SQUARE: f32 = 0.5;
const MOST_SPREAD_GROWTH: f32 = 4.0;
/// The bin, at about 750 Hz, that counts half as much as the lowest in a change of level.
const TILT_BINS: f32 = 64.0;
/// A jump is looked for within one of so many parts of a frame, either way: about 10 ms.
const JUMP_PARTS: isize = 8;
/// Its peak has to explain this fraction of the prediction, and be so many times that at no delay.
const JUMP_FRACTION: f32 = 0.3;
const JUMP_PROMINENCE: f32 = 1.15;

pub struct PathChangeDetector {
    sizes: BlockSizes,
    level: WeightedFit,
    /// The usual square of the level's measurement, in standard errors.
    spread: f32,
    elapsed_s: f32,
    /// The recent cross-spectrum of the main input with the prediction, and the latter's power.
    cross_spectrum: SplitSpectrum,
    prediction_power: f32,
    changing_hops: u32,
    suspended_hops: u32,
    pub drift: ClockDriftTracker,
}

impl PathChangeDetector {
    pub fn new(sizes: BlockSizes) -> Self {
        Self {
            sizes,
            level: WeightedFit::default(),
            spread: FIRST_SPREAD,
            elapsed_s: 0.0,
            cross_spectrum: SplitSpectrum::new(sizes.low_bins()),
            prediction_power: 0.0,
            changing_hops: 0,
            suspended_hops: 0,
            drift: ClockDriftTracker::new(sizes),
        }
    }

    /// Drops the evidence gathered so far.
    pub fn reset(&mut self) {
        self.level = WeightedFit::default();
        self.cross_spectrum.clear();
        (
            self.prediction_power,
            self.changing_hops,
            self.suspended_hops,
        ) = (0.0, 0, 0);
    }

    pub fn forget(&mut self) {
        self.elapsed_s = 0.0;
        (self.spread, self.drift) = (FIRST_SPREAD, ClockDriftTracker::new(self.sizes));
    }

    /// Measures nothing until the filter has been moved.
    pub fn suspend(&mut self) {
        self.reset();
        self.suspended_hops = MOVING_HOPS;
    }

    /// Takes a hop, and a weight for each low bin. Returns the factor by which the path has
    /// shrunk or grown, if it has.
    pub fn update(
        &mut self,
        [error, spill]: [&SplitSpectrum; 2],
        weights: &[f32],
        fft: &mut SplitFft,
    ) -> Option<f32> {
        if self.suspended_hops > 0 {
            self.suspended_hops -= 1;
            return None;
        }
        let (mut level, mut delay, mut scale) =
            (WeightedFit::default(), WeightedFit::default(), 0.0);
        let bins = self.sizes.low_bins();
        let (error, spill) = (error.row(bins), spill.row(bins));
        let cross_decay = self.sizes.decay(self.sizes.hop(), CROSS_S);
        let radians_per_bin = PI / self.sizes.partition as f32;
        self.cross_spectrum.rewrite(bins, |k, cross_spectrum| {
            let power = spill.at(k).norm_sqr();
            let weight = if k == 0 { 0.0 } else { weights[k] };
            let (product, power) = (error.at(k) * spill.at(k).conj() * weight, power * weight);
            // The low bins hold most of the sound, and stay alike the longest.
            let (tilt, radians) = (
                TILT_BINS / (TILT_BINS + k as f32),
                radians_per_bin * k as f32,
            );
            level.add(tilt * product.re, tilt * power);
            delay.add(-radians * product.im, radians * radians * power);
            scale += power;
            cross_spectrum * cross_decay + product + power
        });
        self.prediction_power = cross_decay * self.prediction_power + scale;
        self.level
            .follow(self.sizes.decay(self.sizes.hop(), LEVEL_S), level);
        self.drift.update(delay);

        let significance = (SIGNIFICANCE * self.spread.sqrt()).max(LEAST_ERRORS);
        self.elapsed_s += self.sizes.seconds(self.sizes.hop());
        let significance = if self.elapsed_s < YOUNG_S {
            significance.min(YOUNG_ERRORS)
        } else {
            significance
        };
        let change = self.level.beyond(significance).clamp(-1.0, 1.0);
        if level.variance > 0.0 {
            let square = (self.level.product.powi(2) / self.level.variance)
                .min(MOST_SPREAD_GROWTH * self.spread)
                .max(LEAST_SQUARE);
            self.spread =
                square + self.sizes.decay(self.sizes.hop(), SPREAD_S) * (self.spread - square);
        }
        let is_changing = change.abs() > LEAST_CHANGE;
        self.changing_hops = if is_changing {
            self.changing_hops + 1
        } else {
            0
        };
        if is_changing && let Some(samples) = self.delay_jump(fft) {
            self.drift.jump(samples);
            self.suspend();
        }
        if self.changing_hops <= PATIENCE_HOPS {
            return None;
        }
        let change = RESPONSE * change;
        self.level.product -= change * self.level.information;
        Some(1.0 + change)
    }

    /// By how many samples the spill has moved, if it is still what was predicted, at another time.
    fn delay_jump(&self, fft: &mut SplitFft) -> Option<f32> {
        let correlation = fft.inverse(&self.cross_spectrum);
        let len = correlation.len() as isize;
        let at = |lag: isize| correlation[lag.rem_euclid(len) as usize];
        let lag =
            (-len / JUMP_PARTS..=len / JUMP_PARTS).max_by(|&a, &b| at(a).total_cmp(&at(b)))?;
        let (before, peak, after) = (at(lag - 1), at(lag), at(lag + 1));
        let is_alike = peak * len as f32 / 2.0 > JUMP_FRACTION * self.prediction_power;
        (lag != 0 && is_alike && peak > JUMP_PROMINENCE * at(0)).then(|| {
            let between =
                0.5 * (before - after) / (before - 2.0 * peak + after).min(-f32::MIN_POSITIVE);
            (lag as f32 + between.clamp(-0.5, 0.5)) * self.sizes.frame() as f32 / len as f32
        })
    }
}

#[cfg(test)]
mod tests {
    use rustfft::FftPlanner;
    use rustfft::num_complex::Complex32;
    use test_signals::Random;

    use super::*;

    const SIZES: BlockSizes = BlockSizes {
        rate: 48_000.0,
        partition: 2048,
    };

    /// The path holds still for 200 hops, under a performer as loud as the spill, and then has this
    /// gain and delay. Returns the gain and the delay that the filter has been given 30 hops later.
    fn follow(gain: f32, delay: f32) -> (f32, f32) {
        let (mut detector, mut random) = (PathChangeDetector::new(SIZES), Random::new(1));
        let bins = SIZES.low_bins();
        let mut fft = SplitFft::new(&mut FftPlanner::new(), 2 * (bins - 1));
        let [mut error, mut spill] = [(); 2].map(|()| SplitSpectrum::new(bins));
        let mut filter = (1.0, 0.0);
        for hop in 0..230 {
            let path = if hop < 200 { (1.0, 0.0) } else { (gain, delay) };
            filter.1 += detector.drift.take();
            for k in 0..bins {
                let [source, performer] =
                    [(); 2].map(|()| Complex32::new(random.normal(), random.normal()));
                let radians = -PI * k as f32 / SIZES.partition as f32;
                let through = |(gain, delay): (f32, f32)| {
                    source * Complex32::from_polar(gain, radians * delay)
                };
                let (predicted, left) =
                    (through(filter), through(path) + performer - through(filter));
                (spill.re[k], spill.im[k], error.re[k], error.im[k]) =
                    (predicted.re, predicted.im, left.re, left.im);
            }
            filter.0 *= detector
                .update([&error, &spill], &vec![0.5; bins], &mut fft)
                .unwrap_or(1.0);
        }
        filter
    }

    #[test]
    fn leaves_a_path_that_holds_still() {
        assert_eq!(follow(1.0, 0.0), (1.0, 0.0));
    }

    #[test]
    fn measures_a_change_of_gain() {
        for gain in [0.5, 2.0] {
            let (found, delay) = follow(gain, 0.0);
            assert!(
                (found / gain - 1.0).abs() < 0.3 && delay.abs() < 0.5,
                "{found} and {delay} for {gain}"
            );
        }
    }

    #[test]
    fn takes_a_jump_of_the_delay_for_that_and_no_loss_of_gain() {
        for delay in [-64.0, 256.0] {
            let (gain, found) = follow(1.0, delay);
            assert!(
                (found - delay).abs() < 0.5 && gain == 1.0,
                "{gain} and {found} for {delay}"
            );
        }
    }
}
