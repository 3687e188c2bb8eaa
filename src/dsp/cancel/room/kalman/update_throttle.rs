//! How long the path has held still, and how much less work that allows.

use super::rate::AdaptationRate;

// Judged by `bleed`, by the benchmark, and by the looped take in `tests/cancel/robustness.rs`.
/// Partitions have their prior updated and are constrained in turn, at least this many hops apart.
/// Once the filter has worked for a while its steps are small, and that is needed less often.
const CONSTRAINT_HOPS: usize = 4;
const SETTLED_CONSTRAINT_HOPS: usize = 16;
const SETTLED_S: f32 = 2.0;
/// After this long it learns from every second hop only, unless it has been reset since: in a
/// short loop those would be the same hops each time.
const HALF_RATE_S: f32 = 10.0;
/// And after this long only from hops in which it expects to miss more than this fraction of the
/// usual spill. Learning on and on from a loop would fit the filter to the performer.
const DONE_S: f32 = 30.0;
const DONE_FRACTION: f32 = 1e-2;
/// The time constant of the usual spill.
const SPILL_S: f32 = 2.1;

#[derive(Default)]
pub struct UpdateThrottle {
    seconds: f32,
    hop_s: f32,
    usual_spill: f32,
}

impl UpdateThrottle {
    /// Starts a hop. It is steady if the filter has converged and no change has been seen in the
    /// path.
    pub fn count(&mut self, is_steady: bool, hop_s: f32) {
        self.hop_s = hop_s;
        self.seconds = if is_steady { self.seconds + hop_s } else { 0.0 };
    }

    pub fn constraint_hops(&self) -> usize {
        if self.seconds > SETTLED_S {
            SETTLED_CONSTRAINT_HOPS
        } else {
            CONSTRAINT_HOPS
        }
    }

    pub fn is_half_rate(&self, adaptation: Option<AdaptationRate>, since_reset_s: f32) -> bool {
        self.has_lasted(HALF_RATE_S, adaptation) && since_reset_s > HALF_RATE_S
    }

    /// A filter that is meant to be quick is never throttled.
    fn has_lasted(&self, seconds: f32, adaptation: Option<AdaptationRate>) -> bool {
        self.seconds > seconds && !adaptation.is_some_and(|adaptation| adaptation.is_quick)
    }

    /// Whether a hop with this power of spill, and of misadjustment, has nothing to teach.
    pub fn is_done(
        &mut self,
        adaptation: Option<AdaptationRate>,
        spill: f32,
        misadjustment_psd: f32,
    ) -> bool {
        // By the time that this matters, it is called at every second hop.
        let decay = (-2.0 * self.hop_s / SPILL_S).exp();
        self.usual_spill = spill + decay * (self.usual_spill - spill);
        self.has_lasted(DONE_S, adaptation) && misadjustment_psd < DONE_FRACTION * self.usual_spill
    }
}
