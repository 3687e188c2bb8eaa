//! Advice on a reference that the canceller could not use, or not fully.

use super::take::{Take, performer_vote};
use crate::cli::failure::Result;
use crate::dsp::{Canceller, Config, Source, Status};

/// A canceller that never got this far may have had a reference out of its reach.
const USEFUL_DB: f32 = 6.0;
/// One that never got this far cancelled next to nothing: if its reference was not found in the
/// recording, and if it was. The first allows for a filter that predicts a little by chance.
const UNHEARD_DB: f32 = 3.0;
const NEGLIGIBLE_DB: f32 = 0.5;
const SILENT_DB: f32 = -100.0;
/// The longest delay that the room canceller finds by itself.
const ROOM_REACH_MS: f64 = 500.0;
const CURE: &str = "Add --two-pass to align it";
const NOTHING: &str = "the reference cancelled next to nothing";

/// What the canceller has reported over a file.
#[derive(Default)]
pub struct CancelMonitor {
    late_ms: Option<f32>,
    /// The blocks in which the reference seemed a second microphone, less those in which it
    /// seemed late.
    performer_votes: i64,
    was_delayed: bool,
    was_cancelling: bool,
    has_sounded: bool,
    best_cancelled_db: f32,
    restarts: u32,
}

impl CancelMonitor {
    pub fn add(&mut self, status: &Status) {
        let (cancel, alignment) = (status.cancel, status.alignment);
        if !alignment.hears_performer {
            self.late_ms = cancel.late_ms.or(self.late_ms);
        }
        self.performer_votes += performer_vote(status);
        self.was_delayed |= alignment.is_delayed;
        self.was_cancelling |= alignment.is_cancelling;
        self.has_sounded |= cancel.sidechain_level_db > SILENT_DB;
        self.best_cancelled_db = self.best_cancelled_db.max(cancel.cancelled_db);
        self.restarts = cancel.restarts;
    }

    /// Adds the advice to `warnings`, and returns by how many milliseconds the reference is late.
    pub fn conclude(
        &self,
        take: &mut Take,
        settings: &Config,
        warnings: &mut Vec<String>,
    ) -> Result<Option<f64>> {
        let name = take.input.to_string();
        let mut warn = |text: String| warnings.push(format!("{name}: {text}"));
        if self.restarts > 0 {
            let restarts = self.restarts;
            warn(format!(
                "the canceller diverged and was restarted ({restarts} times). Lower --step"
            ));
        }
        if take.pair.is_none() || settings.canceller == Canceller::Off {
            return Ok(None);
        }
        if !self.has_sounded {
            warn(format!("{NOTHING}, because it is silent. Check the file"));
            return Ok(None);
        }
        let is_aligned = take.shift_frames.is_some();
        let mut late_ms = self.late_ms.map(f64::from).filter(|_| !is_aligned);
        if late_ms.is_none() && (self.was_cancelling || self.best_cancelled_db >= USEFUL_DB) {
            return Ok(None);
        }
        // The engine looks only a short way. Files can be compared at any distance, and exactly.
        let delay = take.spill_delay()?;
        if let Some(delay) = delay.as_ref().filter(|_| !is_aligned) {
            let lead_ms = delay.ms() + f64::from(settings.lookahead_ms);
            let reach_ms = match settings.canceller {
                Canceller::Room => ROOM_REACH_MS,
                _ => 1000.0 * settings.taps as f64 / delay.rate_hz,
            };
            if lead_ms < 0.0 && self.performer_votes > 0 {
                warn(format!(
                    "{NOTHING}. It holds this recording's own sound, as a second microphone does, \
                     and no spill's source"
                ));
                return Ok(None);
            }
            late_ms = (lead_ms < 0.0).then_some(-lead_ms);
            if lead_ms > reach_ms {
                let lead = duration(lead_ms);
                warn(format!(
                    "the reference comes {lead} early, past the canceller's reach. {CURE}"
                ));
                return Ok(None);
            }
        }
        // With two passes, a reference that is not heard has been warned of.
        let is_known = is_aligned && delay.is_none() || settings.source == Source::Sidechain;
        match late_ms.map(duration) {
            Some(late) if self.was_delayed => warn(format!(
                "the reference comes {late} late. Its spill was cancelled, with less noise \
                 reduction. {CURE} and have both in full"
            )),
            Some(late) => warn(format!(
                "the reference comes {late} late, after the spill that it should cancel. {CURE}"
            )),
            None if is_known || self.was_cancelling => {}
            None => self
                .uselessness(take, delay.is_some(), settings)
                .into_iter()
                .for_each(warn),
        }
        Ok(late_ms)
    }

    fn uselessness(&self, take: &Take, is_heard: bool, settings: &Config) -> Option<String> {
        let was_compared = take.pair.iter().all(|pair| pair.can_be_read_again());
        let cause = match settings.canceller {
            _ if !was_compared => {
                "It may be the wrong file, or out of step or on other channels. Add --two-pass"
            }
            _ if !is_heard => {
                "It is not heard in the recording at any delay. Check that it is the right file"
            }
            Canceller::Room => {
                "Its spill is very faint, or has been through something that is not linear, such \
                 as a compressor or a low bit rate"
            }
            _ => "The filter may be too short or slow: raise --taps, or use --canceller room",
        };
        let least_db = if is_heard { NEGLIGIBLE_DB } else { UNHEARD_DB };
        (self.best_cancelled_db < least_db).then(|| format!("{NOTHING}. {cause}"))
    }
}

pub fn duration(ms: f64) -> String {
    match ms {
        ..2000.0 => format!("{ms:.1} ms"),
        _ => format!("{:.3} s", ms / 1000.0),
    }
}
