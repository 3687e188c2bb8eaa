//! How the direct filter learns, and shows that it should be used.

use super::{Direct, TAPS};
use crate::dsp::cancel::covariance::{Covariance, inner};
use crate::dsp::cancel::room::jumps::Jumps;
use crate::dsp::cancel::room::source::Source;
use crate::dsp::cancel::room::whitener::{ORDER, Whitener};
use crate::dsp::cancel::room::{MAX_SOURCES, Pace};
use crate::dsp::cancel::vector::{add_filtered, energy};
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::vectorized;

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
pub(super) struct Recent {
    error: Whitener,
    main: Whitener,
    whitened_power: f64,
    jumps: Jumps,
    /// The evidence that the error is easier to predict than the main input.
    conviction: f64,
}

impl Direct {
    /// Learns from the tick that has ended, in which it left `error`. Returns true if it is not in
    /// use and has just shown that it should be.
    pub fn learn(
        &mut self,
        sources: &[Source],
        main: &DelayLine,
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
        let is_glitch = energy(error) > (1e4 * energy(main.slice(0, tick))).max(tick as f32);
        if is_glitch || is_resting && !self.unused_ticks.is_multiple_of(RESTING_STRIDE) {
            return false;
        }
        let has_side = sources
            .get(1)
            .is_some_and(|side| side.has_sound(self.first_tap() + 2 * TAPS + tick));
        let (sources, newest) = (&sources[..1 + usize::from(has_side)], main.slice(0, tick));
        let share = geometry.share_per_sample(SPECTRUM_S);
        self.recent.error.update(error, share);
        self.recent.main.update(newest, share);
        self.recent.jumps.update(geometry, newest, error);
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
            self.energies.1 += f64::from(energy(source.history.slice(self.centre, main.len())));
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
    fn adapt(&mut self, sources: &[Source], main: &DelayLine, row: &mut [f32]) {
        let (tick, taps) = (
            self.geometry.tick(),
            self.recent.error.fit(LEARNING_FLOOR).taps,
        );
        let whiten = |past: &DelayLine, age: usize, output: &mut [f32]| {
            output.fill(0.0);
            add_filtered(&taps, past.slice(age, ORDER + output.len()), output);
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
