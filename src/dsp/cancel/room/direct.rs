//! A short Kalman filter that adapts at every sample, for a path that is no room: crosstalk in a
//! cable or a desk, or a mix made in software. It locks on in milliseconds and follows a fader.

use super::geometry::Geometry;
use super::source::Source;
use super::{MAX_SOURCES, Pace};
use crate::dsp::cancel::covariance::{Covariance, inner};
use crate::dsp::math::vectorized;

pub const TAPS: usize = 16;
/// The taps before the strongest one, where the delay leaves room for them.
const LEAD_TAPS: usize = 6;
/// The power expected of the other taps, over that of the strongest.
const SIDE_TAP_POWER: f64 = 1e-3;
/// How long the levels are measured before adapting begins.
const LISTEN_S: f32 = 0.001;
/// Unless it is in use, the filter saves time after this long by learning from fewer samples.
const TRIAL_S: f32 = 0.25;
const RESTING_STRIDE: usize = 8;
/// And after this long it starts afresh.
const RETRY_S: f32 = 4.0;
/// The time over which the error is compared with the prediction.
const RECENT_S: f32 = 0.004;
/// Sound is so far from white that about this much of it is worth one independent sample.
const COHERENCE_S: f32 = 0.0005;
/// The share of the error that the prediction has to explain for the level to count as changed.
const JUMP_SHARE: f64 = 0.7;

/// Recent means of `e²`, `e·y` and `y²`.
#[derive(Clone, Copy, Default)]
struct Recent {
    error: f64,
    product: f64,
    spill: f64,
}

pub struct Direct {
    geometry: Geometry,
    /// The delay of the tap that is expected to be the strongest.
    centre: usize,
    /// Last tap first, in the order of a history.
    weights: [[f64; TAPS]; MAX_SOURCES],
    covariances: [Covariance<TAPS>; MAX_SOURCES],
    /// The power gain that the prior was made for; 0 while the levels are measured.
    scale: f64,
    /// The energies of the main input and of the sources since the start.
    energies: (f64, f64),
    recent: Recent,
    /// The samples learned from since the start, and since the filter was last in use.
    age: usize,
    unused: usize,
}

impl Direct {
    pub fn new(geometry: Geometry) -> Self {
        Self {
            geometry,
            centre: 0,
            weights: [[0.0; TAPS]; MAX_SOURCES],
            covariances: [Covariance::ZERO; MAX_SOURCES],
            scale: 0.0,
            energies: (0.0, 0.0),
            recent: Recent::default(),
            age: 0,
            unused: 0,
        }
    }

    pub fn reset(&mut self) {
        self.recent = Recent::default();
    }

    pub fn restart(&mut self, centre: usize) {
        *self = Self {
            centre,
            ..Self::new(self.geometry)
        };
    }

    /// Moves to a path whose strongest tap is at this delay, unless it is there.
    pub fn aim(&mut self, delay: usize) {
        if delay.abs_diff(self.centre) > 2 {
            self.restart(delay.min(self.geometry.delay_partitions() * self.geometry.partition));
        }
    }

    /// Each tap's delay and value.
    pub fn taps(&self, source: usize) -> impl Iterator<Item = (usize, f32)> {
        (self.first_tap()..).zip(self.weights[source].iter().rev().map(|&tap| tap as f32))
    }

    fn first_tap(&self) -> usize {
        self.centre.saturating_sub(LEAD_TAPS)
    }

    /// Predicts the spill in `main`, the newest samples; `pace` is none while nothing is learned.
    pub fn play(
        &mut self,
        sources: &[Source],
        main: &[f32],
        pace: Option<Pace>,
        spill: &mut [f32],
    ) {
        let (first, len) = (self.first_tap(), TAPS - 1 + main.len());
        let sounding = 1 + usize::from(
            sources
                .get(1)
                .is_some_and(|side| side.has_sound(first + len)),
        );
        let stride = if self.unused < self.geometry.samples(TRIAL_S) {
            1
        } else {
            RESTING_STRIDE
        };
        let share = 1.0 / f64::from(RECENT_S * self.geometry.rate).max(8.0);
        let coherence = f64::from(COHERENCE_S * self.geometry.rate).max(1.0) / stride as f64;
        vectorized! {
            let mut inputs = [[0.0; TAPS]; MAX_SOURCES];
            for (n, (&main, spill)) in main.iter().zip(spill).enumerate() {
                let mut predicted = 0.0;
                for index in 0..sounding {
                    let past = &sources[index].history.stretch(first, len)[n..][..TAPS];
                    inputs[index] = std::array::from_fn(|tap| f64::from(past[tap]));
                    predicted += inner(&self.weights[index], &inputs[index]);
                }
                *spill = predicted as f32;
                if pace.is_none() {
                    continue;
                }
                let (main, recent) = (f64::from(main), &mut self.recent);
                let error = main - predicted;
                recent.error += share * (error * error - recent.error);
                recent.product += share * (error * predicted - recent.product);
                recent.spill += share * (predicted * predicted - recent.spill);
                self.energies.0 += main * main;
                self.energies.1 += inputs[0][TAPS - 1].powi(2) + inputs[1][TAPS - 1].powi(2);
                self.age = self.age.wrapping_add(1);
                if self.scale > 0.0 && self.age.is_multiple_of(stride) {
                    let noise = coherence.max(1.0) * self.recent.error + 1e-30;
                    self.learn(&inputs[..sounding], error, noise);
                }
            }
        }
    }

    /// `w += P·x·e/S;  P −= P·x·xᵀ·P/S`, where `S = xᵀ·P·x + noise`.
    #[inline(always)]
    fn learn(&mut self, inputs: &[[f64; TAPS]], error: f64, noise: f64) {
        let (mut gains, mut expected) = ([[0.0; TAPS]; MAX_SOURCES], noise);
        for ((gain, input), covariance) in gains.iter_mut().zip(inputs).zip(&self.covariances) {
            *gain = covariance.times(input, TAPS);
            expected += inner(gain, input).abs();
        }
        let trust = 1.0 / expected;
        for index in 0..inputs.len() {
            for (weight, gain) in self.weights[index].iter_mut().zip(&gains[index]) {
                *weight += gain * (error * trust);
            }
            self.covariances[index].take_outer(&gains[index], trust, 1.0, TAPS);
        }
    }

    /// Ends a tick in which it has learned. `is_proven` says that it has long been in use.
    pub fn end_tick(&mut self, pace: Pace, is_used: bool, is_proven: bool) {
        let (geometry, (main, sources)) = (self.geometry, self.energies);
        self.unused = if is_used {
            0
        } else {
            self.unused + geometry.tick()
        };
        let ratio = (main / (sources + 1e-30)).min(1e12);
        if !self.recent.error.is_finite() || self.unused > geometry.samples(RETRY_S) {
            self.restart(self.centre);
        } else if self.scale == 0.0 || !is_used && !(0.03..30.0).contains(&(ratio / self.scale)) {
            if self.age > geometry.samples(LISTEN_S) && sources > 0.0 {
                self.expect(ratio);
            }
        } else if is_used {
            self.allow_for_change(pace, is_proven);
        }
    }

    fn expect(&mut self, power_gain: f64) {
        self.scale = power_gain;
        self.weights = [[0.0; TAPS]; MAX_SOURCES];
        let centre = TAPS - 1 - (self.centre - self.first_tap());
        let power = |tap| power_gain * if tap == centre { 1.0 } else { SIDE_TAP_POWER };
        self.covariances = [Covariance::diagonal(power); MAX_SOURCES];
    }

    /// Every tap grows a little less certain, and their common level much less if it has jumped.
    fn allow_for_change(&mut self, pace: Pace, is_proven: bool) {
        let Recent {
            error,
            product,
            spill,
        } = self.recent;
        let explained = product * product / (error * spill + 1e-60);
        let jump = (explained - JUMP_SHARE).max(0.0) * (product / (spill + 1e-30)).powi(2);
        let ageing = f64::from(pace.ageing_per_s * self.geometry.seconds(self.geometry.tick()));
        for (covariance, weights) in self.covariances.iter_mut().zip(&self.weights) {
            covariance.add_to_diagonal(ageing * SIDE_TAP_POWER * inner(weights, weights));
            if is_proven && jump > 0.0 {
                covariance.add_outer(weights, jump.min(1.0) * 0.1);
            }
        }
    }
}
