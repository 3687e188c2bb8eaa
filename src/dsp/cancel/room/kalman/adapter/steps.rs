//! What each step does.

use super::{KalmanAdapter, UpdateFlags};
use crate::dsp::cancel::room::block_sizes::PerBand;
use crate::dsp::cancel::room::kalman::partition::PriorBounds;
use crate::dsp::cancel::room::kalman::path_gain_prior::usual_fraction;
use crate::dsp::cancel::room::kalman::rate::AdaptationRate;
use crate::dsp::cancel::room::reference::ReferenceBuffer;
use crate::dsp::cancel::room::schedule::Step;
use crate::dsp::cancel::room::scratch::Scratch;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::vectorized;

/// No more than this fraction of a prior becomes uncertain at once.
const MOST_PROCESS_NOISE: f32 = 0.5;

/// How far above its usual ratio to the sidechain the error can be and still be half believed.
/// `twomic` judges it.
const CREDIBLE_EXCESS: f32 = 10.0;

/// What the steps read.
pub struct Context<'a> {
    pub sources: &'a [ReferenceBuffer],
    pub main: &'a DelayLine,
    /// The samples since the hop's end.
    pub age: usize,
    /// None while frozen.
    pub adaptation: Option<AdaptationRate>,
    /// Whether the long filter is known to help.
    pub is_converged: bool,
    pub is_muted: bool,
    /// From 1 for sources that are independent to 2 for two that are the same sound.
    pub overlap: f32,
}

impl KalmanAdapter {
    pub fn work(&mut self, step: Step, context: &Context, scratch: &mut Scratch) {
        let sizes = self.sizes;
        let adaptation = context.adaptation.filter(|_| self.flags.learns);
        match step {
            Step::AnalyseMain => self.analyse_main(context, scratch),
            Step::Predict(source, index) => self.predict(source, index, context),
            Step::ComputeError => self.compute_error(context, scratch),
            Step::DetectPathChange => {
                let is_known = context.is_converged || self.estimate.onset.is_some();
                let kept = adaptation
                    .filter(|_| is_known)
                    .and_then(|_| self.detect_path_change(scratch));
                self.flags.path_change = kept.map(|kept| (kept, self.filter.power_gain()));
            }
            Step::Correlate(source) => {
                if source == 0 {
                    self.delay_estimator.update(
                        self.flags
                            .learns
                            .then_some([&self.innovation.main, &self.innovation.error]),
                    );
                }
                let first = self.filter.span().start;
                self.delay_estimator
                    .correlate(source, &context.sources[source], first, scratch);
            }
            Step::FindPeaks(source) => self.delay_estimator.find_peaks(source, scratch),
            Step::FindOrigin => self.delay_estimator.measure_origin(
                context.main,
                context.sources,
                context.age,
                scratch,
            ),
            Step::EstimateDelay => self.estimate_delay(context),
            Step::Correct(source, index) => self.correct(source, index, context),
            Step::UpdatePrior(source, index) => {
                let bounds = self.bounds(index, context);
                if let (Some(adaptation), Some(partition)) =
                    (adaptation, self.filter.get_mut(source, index))
                    && partition.needs_constraint
                {
                    let process_noise = (adaptation.process_noise_per_s
                        * self.flags.prior_interval_s)
                        .min(MOST_PROCESS_NOISE);
                    partition.update_prior(sizes, &bounds, process_noise, &mut scratch.row);
                }
            }
            Step::Constrain(source, index, carries) => match self.filter.get_mut(source, index) {
                Some(partition) if !partition.needs_constraint => {}
                Some(partition) if !carries => partition.constrain(sizes, &mut scratch.full),
                _ => self.filter.constrain_and_carry(source, index, scratch),
            },
            Step::AnalyseSource(_) | Step::ConvolveTail(..) | Step::Tail | Step::Head(_) => {}
        }
    }

    fn detect_path_change(&mut self, scratch: &mut Scratch) -> Option<f32> {
        let (innovation, weights) = (&self.innovation, &mut scratch.row[..self.sizes.low_bins()]);
        vectorized!(innovation.write_weights(weights));
        let spectra = [&innovation.error, &innovation.spill];
        self.path_change_detector
            .update(spectra, weights, &mut scratch.low)
    }

    fn bounds(&self, index: usize, context: &Context) -> PriorBounds {
        self.gain_prior.bounds(
            self.sizes,
            self.filter.after_onset(index),
            context.is_converged,
        )
    }

    fn analyse_main(&mut self, context: &Context, scratch: &mut Scratch) {
        let main = self.innovation.begin(context.main, context.age, scratch);
        let sidechain: PerBand = std::array::from_fn(|band| {
            context
                .sources
                .iter()
                .map(|source| source.power[band])
                .sum()
        });
        // A muted microphone says nothing about the room.
        let newest = context.main.slice(context.age, self.sizes.hop());
        let glitch_hops = 2 * self.filter.span().end + 4;
        let has_glitch = self
            .gain_prior
            .has_glitch(self.sizes, &main, &sidechain, glitch_hops);
        self.flags.learns =
            !has_glitch && !context.is_muted && newest.iter().any(|&sample| sample != 0.0);
        self.flags.is_converged = context.is_converged;
        self.flags.inflates_variance = std::mem::take(&mut self.has_missed_spill);
        if self.flags.learns && sidechain.iter().any(|&power| power > 0.0) {
            self.gain_prior.update(self.sizes, &main, &sidechain);
        }
    }

    fn predict(&mut self, source: usize, index: usize, context: &Context) {
        let Some(frame) = context.sources[source].frame(index) else {
            return;
        };
        if self.filter.after_onset(index) == 0 {
            self.innovation.add_reference(frame);
        }
        if self.flags.learns && context.adaptation.is_some() {
            let bounds = self.bounds(index, context);
            self.filter
                .claim(source, index)
                .init_prior(self.sizes, &bounds);
        }
        if let Some(partition) = self.filter.get(source, index) {
            partition.predict(
                frame,
                &mut self.innovation.spill,
                &mut self.innovation.misadjustment_psd,
            );
            if index + 1 == self.filter.span().end && self.filter.after_onset(index) > 1 {
                self.residual_echo
                    .add_late_reverb(&partition.weights, frame);
            }
        }
    }

    fn compute_error(&mut self, context: &Context, scratch: &mut Scratch) {
        let noise_overestimate = context
            .adaptation
            .map_or(1.0, |adaptation| adaptation.noise_overestimate);
        if self.innovation.finish(
            noise_overestimate,
            context.overlap,
            CREDIBLE_EXCESS * self.gain_prior.usual_ratio(self.sizes),
            scratch,
        ) {
            let (spill, misadjustment_psd) = self.innovation.spill_and_misadjustment();
            self.flags.is_done =
                self.throttle
                    .is_done(context.adaptation, spill, misadjustment_psd);
            self.residual_echo.update(
                &self.innovation.misadjustment_psd,
                &self.innovation.observation_noise_psd,
            );
        } else {
            self.forget();
        }
    }

    fn estimate_delay(&mut self, context: &Context) {
        let (partitions, ratio) = (self.filter.span().len(), self.gain_prior.overall_ratio());
        let Some(estimate) = self.delay_estimator.conclude(partitions, ratio) else {
            return;
        };
        let before = std::mem::replace(&mut self.estimate, estimate);
        if context.adaptation.is_none() {
            return;
        }
        self.has_missed_spill = estimate.is_missing_spill;
        let (Some(onset), Some(before)) = (estimate.onset, before.onset) else {
            return;
        };
        // A filter that works is never moved off its own strongest tap.
        let peak = self.filter.peak_tap().filter(|_| context.is_converged);
        let wanted = onset.min(peak.unwrap_or(onset));
        let near = self.sizes.partition / 4;
        if onset.abs_diff(before) < near && wanted.abs_diff(self.filter.onset) > near {
            self.filter.onset = wanted;
            self.delay_estimator.forget_error();
        }
    }

    fn correct(&mut self, source: usize, index: usize, context: &Context) {
        let UpdateFlags {
            learns,
            path_change,
            inflates_variance,
            applies_delay,
            ..
        } = self.flags;
        let bounds = inflates_variance.then(|| self.bounds(index, context));
        let after_onset = self.filter.after_onset(index);
        let (Some(_), Some(partition)) = (context.adaptation, self.filter.get_mut(source, index))
        else {
            return;
        };
        if let Some(frame) = context.sources[source]
            .frame(index)
            .filter(|_| learns && !self.flags.is_done)
        {
            partition.correct(
                frame,
                &self.innovation.weighted_error,
                &self.innovation.inverse_error_psd,
            );
        }
        if let Some((kept, gain)) = path_change {
            let fraction = usual_fraction(self.sizes, after_onset);
            partition.rescale_path(self.sizes, &gain.map(|gain| fraction * gain), kept);
        }
        if let Some(bounds) = bounds {
            partition.inflate_variance(self.sizes, &bounds);
        }
        if applies_delay {
            partition.apply_delay(&self.delay_spectrum);
        }
    }
}
