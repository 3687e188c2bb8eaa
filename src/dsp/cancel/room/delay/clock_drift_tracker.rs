//! Follows clock drift: a delay that keeps changing, as between two recorders with their own
//! clocks.

use super::weighted_fit::WeightedFit;
use crate::dsp::cancel::room::block_sizes::BlockSizes;

// No suite drifts: `tests/cancel/delay.rs` judges these, and `bleed` shows false alarms.
/// How long the filter has to lag behind to one side, and by how many standard errors.
const EVIDENCE_S: f32 = 0.7;
const SIGNIFICANCE: f32 = 7.0;
/// How far apart clocks usually are, and how far at most, in samples per sample.
const USUAL_RATE: f32 = 100e-6;
const MAX_RATE: f32 = 1000e-6;
/// How much the rate wanders in a second.
const WANDER: f32 = 2e-6;
/// A rate that stays under this for so long is none.
const STILL_RATE: f32 = 1.5e-6;
const STILL_S: f32 = 1.5;
/// When tracking begins, the delay is taken to be out by this many hops of the usual rate.
const FIRST_ERROR_HOPS: f32 = 5.0;
/// A rewind is out by this fraction of its way, with a variance of at most so many samples squared.
const REWIND_ERROR: f32 = 0.1;
const MOST_REWIND_VARIANCE: f32 = 4.0;
/// A move of more than one of so many parts of a sub-block is a jump.
const JUMP_PARTS: f32 = 8.0;
/// One hop moves the filter by at most one of so many parts of a partition.
const MOVE_PARTS: f32 = 5.0;

/// A Kalman filter of two states, the delay's error and its rate. It rests until there is lasting
/// evidence of a drift, since its own jitter would spoil a path that holds still.
pub struct ClockDriftTracker {
    sizes: BlockSizes,
    evidence: WeightedFit,
    /// The variance of the delay, its covariance with the rate, and the rate's variance.
    covariance: Option<[f32; 3]>,
    samples_per_hop: f32,
    still_s: f32,
    /// The samples by which the filter has yet to be delayed.
    pending_delay_samples: f32,
    /// The hops since the last [`rewind`](Self::rewind).
    hops: f32,
}

impl ClockDriftTracker {
    pub fn new(sizes: BlockSizes) -> Self {
        Self {
            sizes,
            evidence: WeightedFit::default(),
            covariance: None,
            samples_per_hop: 0.0,
            still_s: 0.0,
            pending_delay_samples: 0.0,
            hops: 0.0,
        }
    }

    pub fn is_moving(&self) -> bool {
        self.covariance.is_some() || self.pending_delay_samples != 0.0
    }

    /// Whether the next move is too great to leave any partition unconstrained.
    pub fn is_jumping(&self) -> bool {
        self.pending_delay_samples.abs() > self.sizes.sub_block() as f32 / JUMP_PARTS
    }

    /// Takes one hop's measurement of how much later the spill comes than predicted.
    pub fn update(&mut self, lag: WeightedFit) {
        let sizes = self.sizes;
        let (hop, hop_s) = (sizes.hop() as f32, sizes.seconds(sizes.hop()));
        let Some([delay, both, rate]) = self.covariance else {
            self.evidence
                .follow(sizes.decay(sizes.hop(), EVIDENCE_S), lag);
            if self.evidence.beyond(SIGNIFICANCE) != 0.0 {
                let rate = (USUAL_RATE * hop).powi(2);
                self.covariance = Some([FIRST_ERROR_HOPS.powi(2) * rate, 0.0, rate]);
                (self.evidence, self.still_s) = (WeightedFit::default(), 0.0);
            }
            return;
        };
        let wander = (WANDER * hop).powi(2) * hop_s;
        let (delay, both, rate) = (delay + 2.0 * both + rate, both + rate, rate + wander);
        let kept = 1.0 / (1.0 + delay * lag.information);
        let rate =
            (rate - both * both * lag.information * kept).clamp(0.0, (USUAL_RATE * hop).powi(2));
        self.covariance = Some([delay * kept, both * kept, rate]);
        self.samples_per_hop += both * kept * lag.product;
        self.samples_per_hop = self.samples_per_hop.clamp(-MAX_RATE * hop, MAX_RATE * hop);
        let step = self.samples_per_hop + delay * kept * lag.product;
        self.jump(step);

        let is_still = self.samples_per_hop.abs() < (STILL_RATE * hop).max(2.0 * rate.sqrt());
        self.still_s = if is_still { self.still_s + hop_s } else { 0.0 };
        if self.still_s > STILL_S || !self.samples_per_hop.is_finite() {
            (self.covariance, self.samples_per_hop) = (None, 0.0);
        }
    }

    pub fn jump(&mut self, samples: f32) {
        if samples.is_finite() {
            self.pending_delay_samples += samples;
        }
    }

    /// Goes back to the delay at which playing began, as a loop or a second pass does.
    pub fn rewind(&mut self) {
        let travelled = std::mem::take(&mut self.hops) * self.samples_per_hop;
        if let Some([delay, ..]) = &mut self.covariance {
            *delay += (REWIND_ERROR * travelled).powi(2).min(MOST_REWIND_VARIANCE);
            self.pending_delay_samples -= travelled;
        }
    }

    /// Starts a hop. Returns the pending delay, or as much as one hop can move.
    pub fn take(&mut self) -> f32 {
        self.hops += 1.0;
        let most = self.sizes.partition as f32 / MOVE_PARTS;
        let samples = self.pending_delay_samples.clamp(-most, most);
        self.pending_delay_samples -= samples;
        samples
    }
}

#[cfg(test)]
mod tests {
    use test_signals::Random;

    use super::*;

    const SIZES: BlockSizes = BlockSizes {
        rate: 48_000.0,
        partition: 2048,
    };

    /// Runs against clocks that differ by `rate`, with measurements that are out by 0.1 samples.
    /// Returns the samples by which the filter was moved.
    fn follow(tracker: &mut ClockDriftTracker, rate: f32, hops: usize) -> f32 {
        let (mut random, mut moved) = (Random::new(1), 0.0);
        for hop in 0..hops {
            moved += tracker.take();
            let lag = rate * (hop * SIZES.hop()) as f32 - moved + 0.1 * random.normal();
            tracker.update(WeightedFit {
                product: 100.0 * lag,
                information: 100.0,
                variance: 100.0,
            });
        }
        moved
    }

    #[test]
    fn finds_the_rate_of_a_drift_and_keeps_up_with_it() {
        for rate in [-300e-6, 20e-6, 100e-6] {
            let mut tracker = ClockDriftTracker::new(SIZES);
            let moved = follow(&mut tracker, rate, 500);
            let found = tracker.samples_per_hop / SIZES.hop() as f32;
            assert!((found - rate).abs() < 3e-6, "{found} for {rate}");
            assert!(
                (moved - rate * 499.0 * 1024.0).abs() < 0.5,
                "{moved} at {rate}"
            );
        }
    }

    #[test]
    fn leaves_a_path_that_holds_still() {
        let mut tracker = ClockDriftTracker::new(SIZES);
        assert_eq!(follow(&mut tracker, 0.0, 2000), 0.0);
        assert!(!tracker.is_moving());
    }

    #[test]
    fn a_rewind_takes_back_what_has_drifted() {
        let mut tracker = ClockDriftTracker::new(SIZES);
        let moved = follow(&mut tracker, 100e-6, 500);
        tracker.rewind();
        let left = moved + tracker.take();
        assert!(left.abs() < 0.05 * moved, "{left} of {moved}");
    }
}
