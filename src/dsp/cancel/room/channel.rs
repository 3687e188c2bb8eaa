//! Everything that the room canceller keeps for one main channel.

use super::block_sizes::BlockSizes;
use super::kalman::{AdaptationRate, Context, Convolver, Hop, KalmanAdapter};
use super::output::{Choice, DivergenceLimiter, FilterSelector, MuteDetector};
use super::reference::{MidSideReference, ReferenceBuffer};
use super::schedule::Step;
use super::scratch::Scratch;
use super::short::{ShortFilter, Usage};
use crate::dsp::cancel::simd::{energy, inner};
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::vectorized;

pub struct Channel {
    pub(super) sizes: BlockSizes,
    main: DelayLine,
    pub(super) adapter: KalmanAdapter,
    pub(super) convolver: Convolver,
    pub(super) short_filter: ShortFilter,
    pub(super) selector: FilterSelector,
    limiter: DivergenceLimiter,
    mute_detector: MuteDetector,
    /// This sub-block's predictions: the short filter's and the long filter's.
    predictions: [Vec<f32>; 2],
    /// How much of each is subtracted, at the sub-block's start and at its end.
    gains: [[f32; 2]; 2],
    last_sample: f32,
}

impl Channel {
    pub fn new(sizes: BlockSizes, sources: usize) -> Self {
        Self {
            sizes,
            main: DelayLine::new(sizes.history()),
            adapter: KalmanAdapter::new(sizes, sources),
            convolver: Convolver::new(sizes, sources),
            short_filter: ShortFilter::new(sizes, 0),
            selector: FilterSelector::new(sizes),
            limiter: DivergenceLimiter::new(sizes),
            mute_detector: MuteDetector::default(),
            predictions: [vec![0.0; sizes.sub_block()], vec![0.0; sizes.sub_block()]],
            gains: [[0.0; 2]; 2],
            last_sample: 0.0,
        }
    }

    /// Clears the signals' past.
    pub fn reset(&mut self, scratch: &mut Scratch) {
        self.main.clear();
        self.adapter.reset();
        self.short_filter.reset();
        self.selector.reset();
        self.last_sample = 0.0;
        self.take_up_filter(scratch);
    }

    pub fn forget(&mut self, scratch: &mut Scratch) {
        self.adapter.forget();
        self.short_filter = ShortFilter::new(self.sizes, 0);
        self.selector = FilterSelector::new(self.sizes);
        self.take_up_filter(scratch);
    }

    /// Applies the filters as they stand, from the next sample on.
    pub(super) fn take_up_filter(&mut self, scratch: &mut Scratch) {
        self.convolver.restart(&self.adapter.filter, scratch);
        self.limiter = DivergenceLimiter::new(self.sizes);
        self.mute_detector = MuteDetector::default();
        self.gains = [self.selector.weights(); 2];
        self.predictions.iter_mut().for_each(|row| row.fill(0.0));
    }

    /// Predicts the spill in samples that lie within one sub-block, the first `phase` into the hop.
    pub fn predict(
        &mut self,
        sources: &[ReferenceBuffer],
        phase: usize,
        main: &[f32],
        spill: &mut [f32],
        scratch: &mut Scratch,
    ) {
        let sub_block = self.sizes.sub_block();
        let start = phase % sub_block;
        self.main.extend(main);
        let [short, long] = self
            .predictions
            .each_mut()
            .map(|row| &mut row[start..][..main.len()]);
        self.short_filter
            .predict(sources, start, short, &mut scratch.row);
        self.convolver.predict(sources, phase, long);
        let ([from, to], per_sub_block) = (self.gains, 1.0 / sub_block as f32);
        vectorized! {
            let predictions = short.iter().zip(&*long);
            for (n, (spill, (short, long))) in spill.iter_mut().zip(predictions).enumerate() {
                let along = (start as i32 + n as i32 + 1) as f32 * per_sub_block;
                let gain = |filter: usize| from[filter] + along * (to[filter] - from[filter]);
                *spill = gain(0) * short + gain(1) * long;
            }
        }
        // Digital silence holds no spill, and has to stay silent.
        for (spill, &sample) in spill.iter_mut().zip(main) {
            if sample == 0.0 && self.last_sample == 0.0 {
                *spill = 0.0;
            }
            self.last_sample = sample;
        }
    }

    pub fn end_sub_block(
        &mut self,
        sources: &[ReferenceBuffer],
        adaptation: Option<AdaptationRate>,
        scratch: &mut Scratch,
    ) {
        self.short_filter.end_sub_block();
        let main = self.main.slice(0, self.sizes.sub_block());
        let (main_energy, row) = (energy(main), &mut scratch.row[..main.len()]);

        let errors = self.predictions.each_ref().map(|prediction| {
            subtract(main, prediction, row);
            energy(row)
        });
        if !(errors[0] + errors[1]).is_finite() {
            return self.forget(scratch);
        }
        let has_room = self.selector.is_converged() && self.selector.best() == Choice::Long;
        let spill_energy = if has_room {
            energy(&self.predictions[1])
        } else {
            0.0
        };
        self.mute_detector
            .update(self.sizes, main_energy, spill_energy);
        if adaptation.is_none() {
            self.selector.hold();
        }
        if main_energy > 0.0 {
            let ([short, long], weights) = (&self.predictions, self.selector.weights());
            for ((spill, short), long) in row.iter_mut().zip(short).zip(long) {
                *spill = weights[0] * short + weights[1] * long;
            }
            self.limiter
                .update([main_energy, inner(main, row), energy(row)]);
            if let Some(adaptation) = adaptation {
                let is_related = self.adapter.estimate.onset.is_some();
                // The short filter would follow a fade, and take the place of the room.
                let is_muted = self.mute_detector.is_muted();
                let short_error = if is_muted {
                    errors[1].max(main_energy)
                } else {
                    errors[0]
                };
                self.selector
                    .update([main_energy, short_error, errors[1]], is_related);

                let is_used = self.selector.choice() == Choice::Short;
                let usage = Usage {
                    adaptation,
                    is_used,
                    is_converged: self.selector.is_converged(),
                };
                let (error, row) = scratch.row.split_at_mut(main.len());
                subtract(main, short, error);
                if !is_muted
                    && self
                        .short_filter
                        .learn(sources, &self.main, error, usage, row)
                {
                    self.selector.try_short();
                }
            }
        }
        self.selector.fade();
        self.gains = [
            self.gains[1],
            self.selector
                .weights()
                .map(|weight| weight * self.limiter.gain()),
        ];
    }

    /// Lists the steps of the hop that begins.
    pub fn plan(&mut self, hop: Hop, mut add: impl FnMut(Step)) {
        self.adapter.plan(hop, &mut add);
        for index in self.adapter.filter.span().filter(|&index| index > 0) {
            (0..hop.sources).for_each(|source| add(Step::ConvolveTail(source, index)));
        }
        add(Step::Tail);
        (0..hop.sources).for_each(|source| add(Step::Head(source)));
    }

    pub fn work(
        &mut self,
        step: Step,
        reference: &MidSideReference,
        age: usize,
        adaptation: Option<AdaptationRate>,
        scratch: &mut Scratch,
    ) {
        let (sources, overlap) = (reference.sources.as_slice(), reference.overlap());
        let filter = &self.adapter.filter;
        match step {
            Step::ConvolveTail(source, index) => {
                if let Some(partition) = filter.get(source, index) {
                    self.convolver
                        .convolve_tail(&partition.weights, index, &sources[source]);
                }
            }
            Step::Tail => self.convolver.prepare_tail(filter, scratch),
            Step::Head(source) => self.convolver.prepare_head(filter, source, scratch),
            _ => {
                let is_converged =
                    self.selector.is_converged() && self.selector.choice() != Choice::Short;
                let context = Context {
                    sources,
                    main: &self.main,
                    age,
                    adaptation,
                    is_converged,
                    is_muted: self.mute_detector.is_muted(),
                    overlap,
                };
                self.adapter.work(step, &context, scratch);
                if matches!(step, Step::EstimateDelay) && adaptation.is_some() {
                    self.aim_short();
                }
            }
        }
    }

    /// Puts the short filter where the long one has its strongest tap.
    fn aim_short(&mut self) {
        let is_free = self.selector.choice() != Choice::Short && self.gains[1][0] == 0.0;
        if is_free
            && self.adapter.estimate.onset.is_some()
            && let Some(peak) = self.adapter.filter.peak_tap()
        {
            self.short_filter.aim(peak);
        }
    }

    /// Whether most of a filter's prediction is subtracted, and that is known to be spill.
    pub fn is_cancelling(&self) -> bool {
        let is_sure = self.selector.is_converged() || self.adapter.estimate.onset.is_some();
        is_sure && self.gains[1].iter().sum::<f32>() > 0.5
    }

    /// Adds the power of the spill that is left. That is none with the short filter.
    pub fn add_residual_echo(&self, bin_hz: f32, power: &mut [f32]) -> bool {
        let [short, long] = self.selector.weights();
        let is_related = self.adapter.estimate.onset.is_some();
        let weight = if is_related { 1.0 - short } else { long };
        self.adapter.residual_echo.add_to(weight, bin_hz, power) || short > 0.0
    }
}

fn subtract(main: &[f32], predicted: &[f32], error: &mut [f32]) {
    for ((error, main), predicted) in error.iter_mut().zip(main).zip(predicted) {
        *error = main - predicted;
    }
}
