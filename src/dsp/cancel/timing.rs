//! What the canceller tells the engine, and the user, about a late sidechain.

use super::compensation::Delays;
use super::kind::Kind;
use super::room::Arrival;
use super::{Alignment, CancelStage, Suppression};
use crate::dsp::{Chunk, ParamId};

/// Added to a Lookahead that is advised, so that the start of the response is not cut off.
const SPARE_MS: f32 = 5.0;
/// A lateness up to this far past the latency may be the host's doing, and the audio interface's.
const HOST_SLACK_MS: f32 = 5.0;
/// A time-domain filter is cancelling if the level falls by this much.
const NOTICEABLE_DB: f32 = 0.5;

impl CancelStage {
    pub(crate) fn set_delays(&mut self, delays: Delays) {
        self.compensation.delays = delays;
    }

    /// How the latency should be shared. Only `room` takes any of it.
    pub(crate) fn wanted_suppression(&self) -> Suppression {
        match self.chosen() {
            Some((_, Kind::Room)) => self.compensation.wanted(),
            _ => Suppression::Full,
        }
    }

    /// How many of the next `len` samples can be processed before that may change: a suspended
    /// delay is wanted again from the sidechain's first sound.
    pub(crate) fn samples_until_due(&self, sidechain: &[Chunk], len: usize) -> usize {
        if !self.compensation.is_suspended() {
            return len;
        }
        let first_sound = |chunk: &Chunk| chunk[..len].iter().position(|&sample| sample != 0.0);
        sidechain
            .iter()
            .filter_map(first_sound)
            .min()
            .map_or(len, |first| first + 1)
    }

    /// Acts on what the estimators have found in the last `seconds`.
    pub(crate) fn review_timing(&mut self, seconds: f32) {
        let has_sounded_alone = std::mem::take(&mut self.has_sounded_alone);
        let Some(bank) = self
            .bank
            .as_mut()
            .filter(|bank| bank.chosen == Some(Kind::Room))
        else {
            return;
        };
        bank.room.set_delayed(self.compensation.delay_samples() > 0);
        if self.quiet_samples.is_none() {
            self.compensation
                .count_idle(if has_sounded_alone { seconds } else { 0.0 });
        } else if !self.is_frozen
            && let Some(suppression) = self.compensation.update(bank.room.arrival(), seconds)
        {
            bank.room.forget();
            bank.has_jumped = true;
            self.compensation.begin(suppression);
        }
    }

    /// By how much the sidechain comes after its spill in the input as Lookahead leaves it.
    pub(super) fn late_samples(&self, arrival: Arrival) -> Option<usize> {
        let delay = self.compensation.delay_samples();
        let ahead = arrival
            .onset
            .and_then(|onset| delay.checked_sub(onset))
            .filter(|&late| late > 0);
        arrival.late.map(|late| delay + late.onset).or(ahead)
    }

    pub(crate) fn alignment(&self) -> Alignment {
        let Some((bank, Kind::Room)) = self.chosen() else {
            let is_cancelling =
                self.chosen().is_some() && self.meter.status().cancelled_db > NOTICEABLE_DB;
            return Alignment {
                is_cancelling,
                ..Alignment::default()
            };
        };
        let (arrival, suppression) = (bank.room.arrival(), self.compensation.wanted());
        let unmet = (arrival.late)
            .filter(|late| self.compensation.is_unmet(late.onset))
            .map(|late| self.compensation.delay_samples() + late.onset);
        Alignment {
            is_delayed: suppression != Suppression::Full,
            suppression,
            is_cancelling: self.quiet_samples.is_some() && arrival.is_cancelling && unmet.is_none(),
            unmet_late_ms: unmet.map(|late| self.ms(late)),
            lookahead_cure_ms: unmet.and_then(|late| self.lookahead_cure_ms(self.ms(late))),
            hears_performer: arrival.hears_performer,
        }
    }

    fn lookahead_cure_ms(&self, late_ms: f32) -> Option<f32> {
        let latency_ms = self.ms(self.compensation.delays.causal);
        let may_be_the_host = latency_ms > 0.0 && late_ms <= latency_ms + HOST_SLACK_MS;
        let cure_ms = late_ms.round() + SPARE_MS;
        let can_help = !may_be_the_host && !self.is_frozen && self.lookahead_ms == 0.0;
        (can_help && cure_ms <= ParamId::Lookahead.range().1).then_some(cure_ms)
    }
}
