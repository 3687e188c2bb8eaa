//! Decides how much of the engine's latency goes to waiting for a late sidechain.
//!
//! The output follows the input by the suppressor's latency anyway. So a sidechain that is late by
//! up to that much can be met by delaying the canceller's input, and leaving the suppressor only
//! the rest. The decision rests on the delay estimator alone.

use super::alignment::Suppression;
use super::room::{Arrival, Origin};

// Judged by `late`; `bleed`, `twomic` and `harmless` show false alarms.
/// Live mode is kept only if the sidechain then leads by this much, for the ringing before a peak.
const LEAD_S: f32 = 0.002;
/// By how much the sidechain may be later than the whole latency: to be met, and to stay met. The
/// first is two steps of the delay estimator.
const ENTRY_SLACK_S: f32 = 0.0002;
const EXIT_SLACK_S: f32 = 0.0005;
/// The delay is given up once the sidechain has been in time without it for this long.
const IN_TIME_S: f32 = 1.0;
/// Or once it has sounded for this long with no sign of it in the main input.
const UNRELATED_S: f32 = 10.0;
/// It is suspended once the canceller has been idle for this long while the main input sounded.
const IDLE_S: f32 = 4.0;

/// The samples by which the canceller's input is delayed, for each way to share the latency.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Delays {
    pub live: usize,
    pub causal: usize,
}

impl Delays {
    pub fn of(self, suppression: Suppression) -> usize {
        match suppression {
            Suppression::Full => 0,
            Suppression::Live => self.live,
            Suppression::Causal => self.causal,
        }
    }
}

#[derive(Default)]
pub struct Compensation {
    sample_rate: f32,
    pub delays: Delays,
    /// The share of the latency that the room filter's taps are counted from.
    learned_for: Suppression,
    /// The sidechain is silent, so the suppressor has all of the latency until its next sound.
    is_suspended: bool,
    in_time_s: f32,
    unrelated_s: f32,
    idle_s: f32,
}

impl Compensation {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            ..Self::default()
        }
    }

    pub fn learned_for(&self) -> Suppression {
        self.learned_for
    }

    /// The delay that the room filter's taps are counted from.
    pub fn delay_samples(&self) -> usize {
        self.delays.of(self.learned_for)
    }

    /// What should be in force now.
    pub fn wanted(&self) -> Suppression {
        if self.is_suspended || self.delay_samples() == 0 {
            Suppression::Full
        } else {
            self.learned_for
        }
    }

    pub fn is_suspended(&self) -> bool {
        self.is_suspended
    }

    /// Starts on a filter that is new, or loaded.
    pub fn begin(&mut self, learned_for: Suppression) {
        *self = Self {
            learned_for,
            delays: self.delays,
            ..Self::new(self.sample_rate)
        };
    }

    /// The sidechain sounds.
    pub fn resume(&mut self) {
        (self.is_suspended, self.idle_s) = (false, 0.0);
    }

    /// The main input has sounded for so long with the canceller idle.
    pub fn count_idle(&mut self, seconds: f32) {
        self.idle_s += seconds;
        self.is_suspended = self.idle_s > IDLE_S && self.learned_for != Suppression::Full;
    }

    /// Whether the whole latency would make up for this lateness of the undelayed input's spill.
    fn can_meet(&self, late: usize) -> bool {
        self.delays.causal > 0 && late <= self.delays.causal + self.samples(ENTRY_SLACK_S)
    }

    /// Whether a sidechain that the filter sees so late is out of its reach.
    pub fn is_unmet(&self, late: usize) -> bool {
        self.delay_samples() == 0 || late > self.samples(EXIT_SLACK_S)
    }

    /// Takes what the estimators have made of the last `seconds`. Returns the share of the latency
    /// to change to, if another is better.
    pub fn update(&mut self, arrival: Arrival, seconds: f32) -> Option<Suppression> {
        let delay = self.delay_samples();
        let count =
            |time_s: &mut f32, holds: bool| *time_s = if holds { *time_s + seconds } else { 0.0 };
        count(
            &mut self.in_time_s,
            arrival.onset.is_some_and(|onset| onset >= delay),
        );
        count(
            &mut self.unrelated_s,
            arrival.onset.is_none() && !arrival.is_cancelling,
        );
        let best = match arrival.late.filter(|late| late.origin == Origin::Sidechain) {
            _ if arrival.is_own_sound => Suppression::Full,
            Some(late) if delay + late.earliest + self.samples(LEAD_S) <= self.delays.live => {
                Suppression::Live
            }
            Some(late) if self.can_meet(delay + late.strongest) => Suppression::Causal,
            Some(late) if !late.is_partly_in_time && self.is_unmet(late.strongest) => {
                Suppression::Full
            }
            None if self.in_time_s > IN_TIME_S || self.unrelated_s > UNRELATED_S => {
                Suppression::Full
            }
            _ => self.learned_for,
        };
        (self.delays.of(best) != delay).then_some(best)
    }

    fn samples(&self, seconds: f32) -> usize {
        (seconds * self.sample_rate).ceil() as usize
    }
}
