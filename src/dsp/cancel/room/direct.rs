//! A short Kalman filter that learns from every sample, for a path that is no room: crosstalk in a
//! cable or a desk, or a mix made in software. It locks on in milliseconds and follows a fader.

use super::geometry::Geometry;
use super::jumps::Jumps;
use super::source::Source;
use super::whitener::{ORDER, Whitener};
use super::{MAX_SOURCES, Pace};
use crate::dsp::cancel::covariance::{Covariance, inner};
use crate::dsp::cancel::vector::{add_filtered, energy};
use crate::dsp::history::History;
use crate::dsp::math::vectorized;

pub const TAPS: usize = 16;
/// The taps before the strongest one, where the delay leaves room for them.
const LEAD_TAPS: usize = 6;
/// The power expected of the other taps, over that of the strongest.
const SIDE_TAP_POWER: f64 = 1e-3;
/// Out of use for this long, the filter saves time by learning from one tick in so many.
const TRIAL_S: f32 = 0.25;
const RESTING_STRIDE: usize = 32;
/// And after this long it starts afresh, unless the long filter is doing well.
const RETRY_S: f32 = 4.0;
/// The time over which the error's power is measured, and over which its spectrum is.
const POWER_S: f32 = 0.004;
const SPECTRUM_S: f32 = 0.02;
/// The whitened error is not quite white, so it is taken for this many times its power.
const CAUTION: f64 = 4.0;
/// Whitening lowers no part of the spectrum by more than this, for learning and for judging.
const LEARNING_FLOOR: f64 = 1e-4;
const JUDGING_FLOOR: f64 = 1e-8;
/// The evidence that convinces, in the referee's units, beyond so much for each second.
const TO_CONVINCE: f64 = 0.002;
const CHANCE_PER_S: f64 = 0.1;

/// What the rest of the canceller thinks of the direct filter.
#[derive(Clone, Copy)]
pub struct Standing {
    pub pace: Pace,
    pub is_used: bool,
    /// Whether subtracting has long been helping.
    pub is_proven: bool,
}

/// What is known of the last few milliseconds.
#[derive(Clone, Copy, Default)]
struct Recent {
    error: Whitener,
    main: Whitener,
    whitened_power: f64,
    jumps: Jumps,
    /// The evidence that the error is easier to predict than the main input.
    conviction: f64,
}

pub struct Direct {
    geometry: Geometry,
    /// The delay of the tap that is expected to be the strongest.
    centre: usize,
    /// Last tap first, in the order of a history.
    weights: [[f64; TAPS]; MAX_SOURCES],
    /// The weights of the tick before, from which this tick fades.
    before: [[f64; TAPS]; MAX_SOURCES],
    covariances: [Covariance<TAPS>; MAX_SOURCES],
    /// The power gain that the prior was made for; 0 until there has been sound.
    scale: f64,
    /// The energies of the main input and of the sources since the start.
    energies: (f64, f64),
    recent: Recent,
    /// The ticks since it was last in use, or else since its trial began.
    unused_ticks: usize,
    was_used: bool,
}

impl Direct {
    pub fn new(geometry: Geometry, centre: usize) -> Self {
        Self {
            geometry,
            centre,
            weights: [[0.0; TAPS]; MAX_SOURCES],
            before: [[0.0; TAPS]; MAX_SOURCES],
            covariances: [Covariance::ZERO; MAX_SOURCES],
            scale: 0.0,
            energies: (0.0, 0.0),
            recent: Recent::default(),
            unused_ticks: 0,
            was_used: false,
        }
    }

    pub fn reset(&mut self) {
        self.end_tick();
        self.recent = Recent::default();
    }

    /// Moves to a path whose strongest tap is at this delay, unless it is there.
    pub fn aim(&mut self, delay: usize) {
        let delay = delay.min(self.geometry.delay_partitions() * self.geometry.partition);
        if delay.abs_diff(self.centre) > 2 {
            *self = Self::new(self.geometry, delay);
        }
    }

    /// Each tap's delay and value.
    pub fn taps(&self, source: usize) -> impl Iterator<Item = (usize, f32)> {
        (self.first_tap()..).zip(self.weights[source].iter().rev().map(|&tap| tap as f32))
    }

    fn first_tap(&self) -> usize {
        self.centre.saturating_sub(LEAD_TAPS)
    }

    /// Predicts the spill in the sources' newest samples, the first of which is `start` into the tick.
    pub fn play(&self, sources: &[Source], start: usize, spill: &mut [f32], row: &mut [f32]) {
        self.filter(&self.weights, sources, spill);
        if self.before != self.weights {
            let (old, tick) = (&mut row[..spill.len()], self.geometry.tick());
            self.filter(&self.before, sources, old);
            for (n, (spill, old)) in spill.iter_mut().zip(old).enumerate() {
                *spill += (*old - *spill) * ((tick - 1 - start - n) as f32 / tick as f32);
            }
        }
    }

    /// Ends the fade from one tick's weights to the next's.
    pub fn end_tick(&mut self) {
        self.before = self.weights;
    }

    fn filter(&self, weights: &[[f64; TAPS]], sources: &[Source], spill: &mut [f32]) {
        let (first, len) = (self.first_tap(), TAPS - 1 + spill.len());
        spill.fill(0.0);
        for (source, weights) in sources.iter().zip(weights) {
            if source.has_sound(first + len) {
                add_filtered(
                    &weights.map(|tap| tap as f32),
                    source.history.stretch(first, len),
                    spill,
                );
            }
        }
    }

    /// Learns from the tick that has ended, in which it left `error`. Returns true if it is not in
    /// use and has just shown that it should be.
    pub fn learn(
        &mut self,
        sources: &[Source],
        main: &History,
        error: &[f32],
        standing: Standing,
        row: &mut [f32],
    ) -> bool {
        let (geometry, tick) = (self.geometry, error.len());
        self.unused_ticks = if standing.is_used {
            0
        } else {
            self.unused_ticks + 1
        };
        let unused_s = geometry.seconds(self.unused_ticks * tick);
        let is_resting = unused_s > TRIAL_S;
        // A drop in level puts it out of use for a moment, which is no reason to start again.
        self.was_used = standing.is_used || self.was_used && standing.is_proven && !is_resting;
        if unused_s > RETRY_S && !standing.is_proven || !self.recent.whitened_power.is_finite() {
            *self = Self::new(geometry, self.centre);
            return false;
        }
        // An error far above both full scale and the main input comes of a glitch in the sidechain.
        let is_glitch = energy(error) > (1e4 * energy(main.stretch(0, tick))).max(tick as f32);
        if is_glitch || is_resting && !self.unused_ticks.is_multiple_of(RESTING_STRIDE) {
            return false;
        }
        let has_side = sources
            .get(1)
            .is_some_and(|side| side.has_sound(self.first_tap() + 2 * TAPS + tick));
        let (sources, newest) = (&sources[..1 + usize::from(has_side)], main.stretch(0, tick));
        let share = geometry.share_per_sample(SPECTRUM_S);
        self.recent.error.hear(error, share);
        self.recent.main.hear(newest, share);
        self.recent.jumps.hear(geometry, newest, error);
        if self.was_used && self.scale > 0.0 {
            self.allow_for_change(standing);
        } else {
            self.follow_levels(sources, newest, standing);
        }
        self.adapt(sources, main, row);
        !standing.is_used && !is_resting && self.is_convincing()
    }

    /// Starts from a new prior whenever the inputs' levels show the old one to be far out.
    fn follow_levels(&mut self, sources: &[Source], main: &[f32], standing: Standing) {
        self.energies.0 += f64::from(energy(main));
        for source in sources {
            self.energies.1 += f64::from(energy(source.history.stretch(self.centre, main.len())));
        }
        let ratio = (self.energies.0 / (self.energies.1 + 1e-30)).min(1e12);
        if self.energies.1 == 0.0 || (0.03 * self.scale..30.0 * self.scale).contains(&ratio) {
            return;
        }
        let centre = TAPS - 1 - (self.centre - self.first_tap());
        let power = |tap| ratio * if tap == centre { 1.0 } else { SIDE_TAP_POWER };
        self.covariances = [Covariance::diagonal(power); MAX_SOURCES];
        (self.scale, self.weights, self.recent) = (ratio, Default::default(), Recent::default());
        self.recent.whitened_power = f64::from(energy(main)) / main.len() as f64;
        if !standing.is_proven {
            self.unused_ticks = 0;
        }
    }

    /// Every tap grows a little less certain, and their common level much less if it has jumped.
    fn allow_for_change(&mut self, standing: Standing) {
        let ageing = standing.pace.ageing_per_s * self.geometry.seconds(self.geometry.tick());
        let power_gain = self
            .weights
            .iter()
            .map(|weights| inner(weights, weights))
            .sum();
        let jump = if standing.is_proven {
            self.recent.jumps.variance(self.geometry, power_gain)
        } else {
            0.0
        };
        for (covariance, weights) in self.covariances.iter_mut().zip(&self.weights) {
            covariance
                .add_to_diagonal(f64::from(ageing) * SIDE_TAP_POWER * inner(weights, weights));
            if jump > 0.0 {
                covariance.add_outer(weights, jump);
            }
        }
    }

    /// Runs the filter over the last tick of both inputs, whitened.
    fn adapt(&mut self, sources: &[Source], main: &History, row: &mut [f32]) {
        let (tick, taps) = (
            self.geometry.tick(),
            self.recent.error.fit(LEARNING_FLOOR).taps,
        );
        let whiten = |past: &History, age: usize, output: &mut [f32]| {
            output.fill(0.0);
            add_filtered(&taps, past.stretch(age, ORDER + output.len()), output);
        };
        let (whitened_main, rest) = row.split_at_mut(tick);
        let whitened = &mut rest[..sources.len() * (TAPS - 1 + tick)];
        whiten(main, 0, whitened_main);
        for (output, source) in whitened.chunks_mut(TAPS - 1 + tick).zip(sources) {
            whiten(&source.history, self.first_tap(), output);
        }
        let share = self.geometry.share_per_sample(POWER_S);
        let floor = LEARNING_FLOOR * self.recent.jumps.error_power() + 1e-60;
        vectorized! {
            let mut inputs = [[0.0; TAPS]; MAX_SOURCES];
            for (n, &main) in whitened_main.iter().enumerate() {
                let mut error = f64::from(main);
                for (index, past) in whitened.chunks(TAPS - 1 + tick).enumerate() {
                    let past = &past[n..][..TAPS];
                    inputs[index] = std::array::from_fn(|tap| f64::from(past[tap]));
                    error -= inner(&self.weights[index], &inputs[index]);
                }
                self.recent.whitened_power += share * (error * error - self.recent.whitened_power);
                self.correct(&inputs[..sources.len()], error, CAUTION * self.recent.whitened_power + floor);
            }
        }
    }

    /// `w += P·x·e/S;  P −= P·x·xᵀ·P/S`, where `S = xᵀ·P·x + noise`.
    #[inline(always)]
    fn correct(&mut self, inputs: &[[f64; TAPS]], error: f64, noise: f64) {
        let (mut gains, mut expected) = ([[0.0; TAPS]; MAX_SOURCES], noise);
        for ((gain, input), covariance) in gains.iter_mut().zip(inputs).zip(&self.covariances) {
            *gain = covariance.times(input, TAPS);
            expected += inner(gain, input).abs();
        }
        let trust = 1.0 / expected;
        let filters = self.weights.iter_mut().zip(&mut self.covariances);
        for ((weights, covariance), gain) in filters.zip(&gains[..inputs.len()]) {
            for (weight, gain) in weights.iter_mut().zip(gain) {
                *weight += gain * (error * trust);
            }
            covariance.take_outer(gain, trust, 1.0, TAPS);
        }
    }

    /// Notes that chance brings together can lower the error, but hardly its unpredictable part.
    /// So evidence from that part can be trusted within milliseconds.
    fn is_convincing(&mut self) -> bool {
        let Recent {
            main,
            error,
            conviction,
            ..
        } = &mut self.recent;
        let lead = (main.fit(JUDGING_FLOOR).power / error.fit(JUDGING_FLOOR).power)
            .log2()
            .min(4.0);
        let tick_s = f64::from(self.geometry.seconds(self.geometry.tick()));
        *conviction = (*conviction + (lead - CHANCE_PER_S) * tick_s).max(0.0);
        *conviction > TO_CONVINCE && std::mem::take(conviction) > 0.0
    }
}
