//! How the short filter learns, and shows that it should be used.

use super::gain_jump_detector::GainJumpDetector;
use super::lpc_whitener::{LpcWhitener, ORDER};
use super::{ShortFilter, TAPS};
use crate::dsp::cancel::covariance::{Covariance, inner};
use crate::dsp::cancel::room::block_sizes::MAX_SOURCES;
use crate::dsp::cancel::room::kalman::AdaptationRate;
use crate::dsp::cancel::room::reference::ReferenceBuffer;
use crate::dsp::cancel::simd::{energy, fir_accumulate};
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::vectorized;

// Judged by `thesis`; `harmless` holds the last two up.
/// The power expected of the other taps, over that of the strongest.
const SIDE_TAP_POWER: f64 = 1e-3;
/// Out of use for this long, the filter saves time by learning from one sub-block in so many.
const TRIAL_S: f32 = 0.25;
const RESTING_STRIDE: usize = 32;
/// And after this long it starts afresh, unless the long filter is doing well.
const RETRY_S: f32 = 4.0;
/// The time over which the error's power is measured, and over which its spectrum is.
const POWER_S: f32 = 0.004;
const SPECTRUM_S: f32 = 0.02;
/// The whitened error is not quite white, so it is taken for this many times its power.
const NOISE_OVERESTIMATE: f64 = 4.0;
/// Whitening lowers no part of the spectrum by more than this, for learning and for judging.
const LEARNING_FLOOR: f64 = 1e-4;
const JUDGING_FLOOR: f64 = 1e-8;
/// An error with this many times the main input's energy is a glitch.
const GLITCH_RATIO: f32 = 1e4;
/// The prior is made anew when the inputs' power ratio, over the one that it was made for, leaves
/// this.
const SCALE_RANGE: (f64, f64) = (0.03, 30.0);
/// No lead counts as more than this: 12 dB.
const MOST_LEAD: f64 = 4.0;
/// The evidence that convinces, in the filter selector's units, beyond so much for each second.
const TO_CONVINCE: f64 = 0.002;
const DRIFT_PER_S: f64 = 0.1;

/// What the rest of the canceller thinks of the short filter.
#[derive(Clone, Copy)]
pub struct Usage {
    pub adaptation: AdaptationRate,
    pub is_used: bool,
    /// Whether subtracting has long been helping.
    pub is_converged: bool,
}

/// What is known of the last few milliseconds.
#[derive(Clone, Copy, Default)]
pub(super) struct Recent {
    error: LpcWhitener,
    main: LpcWhitener,
    whitened_power: f64,
    gain_jumps: GainJumpDetector,
    /// The evidence that the error is easier to predict than the main input.
    evidence: f64,
}

impl ShortFilter {
    /// Learns from the sub-block that has ended, in which it left `error`. Returns true if it is
    /// not in use and has just shown that it should be.
    pub fn learn(
        &mut self,
        sources: &[ReferenceBuffer],
        main: &DelayLine,
        error: &[f32],
        usage: Usage,
        row: &mut [f32],
    ) -> bool {
        let (sizes, sub_block) = (self.sizes, error.len());
        self.unused_sub_blocks = if usage.is_used {
            0
        } else {
            self.unused_sub_blocks + 1
        };
        let unused_s = sizes.seconds(self.unused_sub_blocks * sub_block);
        let is_resting = unused_s > TRIAL_S;
        // A drop in level puts it out of use for a moment, which is no reason to start again.
        self.was_used = usage.is_used || self.was_used && usage.is_converged && !is_resting;
        if unused_s > RETRY_S && !usage.is_converged || !self.recent.whitened_power.is_finite() {
            *self = Self::new(sizes, self.centre);
            return false;
        }
        // An error far above both full scale and the main input comes of a glitch in the sidechain.
        let is_glitch =
            energy(error) > (GLITCH_RATIO * energy(main.slice(0, sub_block))).max(sub_block as f32);
        if is_glitch || is_resting && !self.unused_sub_blocks.is_multiple_of(RESTING_STRIDE) {
            return false;
        }
        let has_side = sources
            .get(1)
            .is_some_and(|side| side.has_sound(self.first_tap() + 2 * TAPS + sub_block));
        let (sources, newest) = (
            &sources[..1 + usize::from(has_side)],
            main.slice(0, sub_block),
        );
        let coefficient = sizes.coefficient_per_sample(SPECTRUM_S);
        self.recent.error.update(error, coefficient);
        self.recent.main.update(newest, coefficient);
        self.recent.gain_jumps.update(sizes, newest, error);
        if self.was_used && self.scale > 0.0 {
            self.allow_for_change(usage);
        } else {
            self.follow_levels(sources, newest, usage);
        }
        self.adapt(sources, main, row);
        !usage.is_used && !is_resting && self.is_convincing()
    }

    /// Starts from a new prior whenever the inputs' levels show the old one to be far out.
    fn follow_levels(&mut self, sources: &[ReferenceBuffer], main: &[f32], usage: Usage) {
        self.energies.0 += f64::from(energy(main));
        for source in sources {
            self.energies.1 += f64::from(energy(source.history.slice(self.centre, main.len())));
        }
        let ratio = (self.energies.0 / (self.energies.1 + 1e-30)).min(1e12);
        if self.energies.1 == 0.0
            || (SCALE_RANGE.0 * self.scale..SCALE_RANGE.1 * self.scale).contains(&ratio)
        {
            return;
        }
        let centre = TAPS - 1 - (self.centre - self.first_tap());
        let power = |tap| ratio * if tap == centre { 1.0 } else { SIDE_TAP_POWER };
        self.covariances = [Covariance::diagonal(power); MAX_SOURCES];
        (self.scale, self.weights, self.recent) = (ratio, Default::default(), Recent::default());
        self.recent.whitened_power = f64::from(energy(main)) / main.len() as f64;
        if !usage.is_converged {
            self.unused_sub_blocks = 0;
        }
    }

    /// Every tap grows a little less certain, and their common level much less if it has jumped.
    fn allow_for_change(&mut self, usage: Usage) {
        let process_noise =
            usage.adaptation.process_noise_per_s * self.sizes.seconds(self.sizes.sub_block());
        let power_gain = self
            .weights
            .iter()
            .map(|weights| inner(weights, weights))
            .sum();
        let jump = if usage.is_converged {
            self.recent.gain_jumps.variance(self.sizes, power_gain)
        } else {
            0.0
        };
        for (covariance, weights) in self.covariances.iter_mut().zip(&self.weights) {
            covariance.add_to_diagonal(
                f64::from(process_noise) * SIDE_TAP_POWER * inner(weights, weights),
            );
            if jump > 0.0 {
                covariance.add_outer(weights, jump);
            }
        }
    }

    /// Runs the filter over the last sub-block of both inputs, whitened.
    fn adapt(&mut self, sources: &[ReferenceBuffer], main: &DelayLine, row: &mut [f32]) {
        let (sub_block, taps) = (
            self.sizes.sub_block(),
            self.recent.error.fit(LEARNING_FLOOR).taps,
        );
        let whiten = |past: &DelayLine, age: usize, output: &mut [f32]| {
            output.fill(0.0);
            fir_accumulate(&taps, past.slice(age, ORDER + output.len()), output);
        };
        let (whitened_main, rest) = row.split_at_mut(sub_block);
        let whitened = &mut rest[..sources.len() * (TAPS - 1 + sub_block)];
        whiten(main, 0, whitened_main);
        for (output, source) in whitened.chunks_mut(TAPS - 1 + sub_block).zip(sources) {
            whiten(&source.history, self.first_tap(), output);
        }
        vectorized!(self.correct_each(whitened_main, whitened));
    }

    /// `sources` holds each whitened source in turn, with the samples before `main` that the taps
    /// need.
    #[inline(always)]
    fn correct_each(&mut self, main: &[f32], sources: &[f32]) {
        let coefficient = self.sizes.coefficient_per_sample(POWER_S);
        let floor = LEARNING_FLOOR * self.recent.gain_jumps.error_power() + 1e-60;
        let len = TAPS - 1 + main.len();
        let (mut inputs, count) = ([[0.0; TAPS]; MAX_SOURCES], sources.len() / len);
        for (n, &main) in main.iter().enumerate() {
            let mut error = f64::from(main);
            for (index, past) in sources.chunks(len).enumerate() {
                let past = &past[n..][..TAPS];
                inputs[index] = std::array::from_fn(|tap| f64::from(past[tap]));
                error -= inner(&self.weights[index], &inputs[index]);
            }
            self.recent.whitened_power +=
                coefficient * (error * error - self.recent.whitened_power);
            self.correct(
                &inputs[..count],
                error,
                NOISE_OVERESTIMATE * self.recent.whitened_power + floor,
            );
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
        let inverse_variance = 1.0 / expected;
        let filters = self.weights.iter_mut().zip(&mut self.covariances);
        for ((weights, covariance), gain) in filters.zip(&gains[..inputs.len()]) {
            for (weight, gain) in weights.iter_mut().zip(gain) {
                *weight += gain * (error * inverse_variance);
            }
            covariance.take_outer(gain, inverse_variance, 1.0, TAPS);
        }
    }

    /// Notes that chance brings together can lower the error, but hardly its unpredictable part.
    /// So evidence from that part can be trusted within milliseconds.
    fn is_convincing(&mut self) -> bool {
        let Recent {
            main,
            error,
            evidence,
            ..
        } = &mut self.recent;
        let lead = (main.fit(JUDGING_FLOOR).power / error.fit(JUDGING_FLOOR).power)
            .log2()
            .min(MOST_LEAD);
        let sub_block_s = f64::from(self.sizes.seconds(self.sizes.sub_block()));
        *evidence = (*evidence + (lead - DRIFT_PER_S) * sub_block_s).max(0.0);
        *evidence > TO_CONVINCE && std::mem::take(evidence) > 0.0
    }
}
