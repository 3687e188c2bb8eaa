//! How long the path has held still, and how much less work that allows.

use super::Pace;

/// Partitions are reviewed and constrained in turn, at least this many hops apart. Once the filter
/// has worked for a while its steps are small, and that is needed less often.
const REVIEW_HOPS: usize = 4;
const SETTLED_REVIEW_HOPS: usize = 16;
const SETTLED_S: f32 = 2.0;
/// After this long it learns from every second hop only, unless it has been reset since: in a
/// short loop those would be the same hops each time.
const RESTFUL_S: f32 = 10.0;
/// And after this long only from hops in which it expects to miss more than this share of the
/// usual spill. Learning on and on from a loop would fit the filter to the performer.
const DONE_S: f32 = 30.0;
const DONE_SHARE: f32 = 1e-2;
const SPILL_MEMORY: f32 = 0.98;

#[derive(Default)]
pub struct Calm {
    seconds: f32,
    usual_spill: f32,
}

impl Calm {
    /// Starts a hop. It is calm if the filter is proven and no change has been seen in the path.
    pub fn count(&mut self, is_calm: bool, hop_s: f32) {
        self.seconds = if is_calm { self.seconds + hop_s } else { 0.0 };
    }

    pub fn review_hops(&self) -> usize {
        if self.seconds > SETTLED_S {
            SETTLED_REVIEW_HOPS
        } else {
            REVIEW_HOPS
        }
    }

    pub fn is_restful(&self, pace: Option<Pace>, since_reset_s: f32) -> bool {
        self.has_lasted(RESTFUL_S, pace) && since_reset_s > RESTFUL_S
    }

    /// A filter that is meant to be quick never rests.
    fn has_lasted(&self, seconds: f32, pace: Option<Pace>) -> bool {
        self.seconds > seconds && !pace.is_some_and(|pace| pace.is_quick)
    }

    /// Whether a hop with this power of spill, and of doubt about it, has nothing to teach.
    pub fn is_done(&mut self, pace: Option<Pace>, spill: f32, doubt: f32) -> bool {
        self.usual_spill = spill + SPILL_MEMORY * (self.usual_spill - spill);
        self.has_lasted(DONE_S, pace) && doubt < DONE_SHARE * self.usual_spill
    }
}
