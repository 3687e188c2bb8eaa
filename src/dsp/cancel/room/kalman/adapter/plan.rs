//! Which steps a hop takes.

use std::f64::consts::PI;

use rustfft::num_complex::{Complex32, Complex64};

use super::{KalmanAdapter, UpdateFlags};
use crate::dsp::cancel::room::kalman::rate::AdaptationRate;
use crate::dsp::cancel::room::schedule::Step;

/// A long filter takes longer to get round its partitions.
const MOST_CONSTRAINTS_PER_HOP: usize = 5;

/// What is settled when a hop begins.
#[derive(Clone, Copy)]
pub struct Hop {
    pub count: usize,
    pub sources: usize,
    pub tail: usize,
    /// None while frozen.
    pub adaptation: Option<AdaptationRate>,
}

/// The delay estimator takes every second hop, so that its windows do not overlap.
pub fn is_whitened(hop_count: usize) -> bool {
    hop_count.is_multiple_of(2)
}

impl KalmanAdapter {
    /// Lists the hop's steps, up to those of the convolver.
    pub fn plan(&mut self, hop: Hop, mut add: impl FnMut(Step)) {
        let Hop {
            count,
            sources,
            tail,
            adaptation,
        } = hop;
        let (is_frozen, hop_s) = (adaptation.is_none(), self.sizes.seconds(self.sizes.hop()));
        self.filter.cover(tail, is_frozen);
        let span = self.filter.span();
        let all = || {
            span.clone()
                .flat_map(|index| (0..sources).map(move |source| (source, index)))
        };
        let is_whitened = is_whitened(count);
        self.flags.applies_delay = !is_frozen && self.path_change_detector.drift.is_moving();
        let UpdateFlags {
            is_converged,
            path_change,
            inflates_variance,
            applies_delay,
            ..
        } = self.flags;
        self.throttle.count(
            is_converged && path_change.is_none() && !inflates_variance && !applies_delay,
            hop_s,
        );
        let measures = is_whitened || !self.throttle.is_half_rate(adaptation, count as f32 * hop_s);
        if measures {
            add(Step::AnalyseMain);
            all().for_each(|(source, index)| add(Step::Predict(source, index)));
            add(Step::ComputeError);
            add(Step::DetectPathChange);
        }
        (0..sources).for_each(|source| {
            add(if is_whitened {
                Step::Correlate(source)
            } else {
                Step::FindPeaks(source)
            })
        });
        if !is_whitened {
            if self.delay_estimator.has_suspect() {
                add(Step::FindOrigin);
            }
            add(Step::EstimateDelay);
        }
        if measures {
            all().for_each(|(source, index)| add(Step::Correct(source, index)));
        }

        let every = self
            .throttle
            .constraint_hops()
            .max(span.len().div_ceil(MOST_CONSTRAINTS_PER_HOP));
        let is_jumping = !is_frozen && self.path_change_detector.drift.is_jumping();
        self.flags.prior_interval_s = self.sizes.seconds(every * self.sizes.hop());
        let is_due = |index: usize| is_jumping || (index + count % every).is_multiple_of(every);
        for (source, index) in all().filter(|&(_, index)| is_due(index)) {
            add(Step::UpdatePrior(source, index));
            add(Step::Constrain(source, index, self.flags.applies_delay));
        }
        let samples = if is_frozen {
            0.0
        } else {
            self.path_change_detector.drift.take()
        };
        if is_jumping {
            self.path_change_detector.suspend();
        }
        if self.flags.applies_delay {
            self.prepare_delay(samples);
        }
    }

    fn prepare_delay(&mut self, samples: f32) {
        let radians = -PI * f64::from(samples) / self.sizes.partition as f64;
        let (step, mut phasor) = (Complex64::cis(radians), Complex64::ONE);
        self.delay_spectrum.rewrite(self.sizes.bins(), |_, _| {
            let bin = Complex32::new(phasor.re as f32, phasor.im as f32);
            phasor *= step;
            bin
        });
    }
}
