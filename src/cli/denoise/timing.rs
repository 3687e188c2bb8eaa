//! Advice on a reference that the canceller could not use.

use super::take::Take;
use crate::cli::failure::Result;
use crate::dsp::{CancelStatus, Canceller, Config};

/// A canceller that never got this far may have had a reference out of its reach.
const USEFUL_DB: f32 = 6.0;
/// The longest delay that the room canceller finds by itself.
const ROOM_REACH_MS: f64 = 500.0;
const CURE: &str = "Add --two-pass to align it";

/// What the canceller has reported over a file.
#[derive(Default)]
pub struct TimingMonitor {
    late_ms: Option<f32>,
    best_cancelled_db: f32,
    restarts: u32,
}

impl TimingMonitor {
    pub fn add(&mut self, status: CancelStatus) {
        self.late_ms = status.late_ms.or(self.late_ms);
        self.best_cancelled_db = self.best_cancelled_db.max(status.cancelled_db);
        self.restarts = status.restarts;
    }

    /// Adds the advice to `warnings`, and returns by how many milliseconds the reference is late.
    pub fn conclude(
        &self,
        take: &Take,
        settings: &Config,
        warnings: &mut Vec<String>,
    ) -> Result<Option<f64>> {
        let mut warn = |text: String| warnings.push(format!("{}: {text}", take.input));
        if self.restarts > 0 {
            let restarts = self.restarts;
            warn(format!(
                "the canceller diverged and was restarted ({restarts} times). Lower --step"
            ));
        }
        let Some(reference) = &take.reference else {
            return Ok(None);
        };
        if settings.canceller == Canceller::Off || take.shift_frames().is_some() {
            return Ok(None);
        }
        let mut late_ms = self.late_ms.map(f64::from);
        // The engine looks only a short way. Files can be compared over a second, and exactly.
        if (late_ms.is_some() || self.best_cancelled_db < USEFUL_DB)
            && take.input.can_be_read_again()
            && reference.can_be_read_again()
            && let Some(delay) = take.spill_delay()?
        {
            let lead_ms = delay.ms() + f64::from(settings.lookahead_ms);
            let reach_ms = match settings.canceller {
                Canceller::Room => ROOM_REACH_MS,
                _ => 1000.0 * settings.taps as f64 / delay.rate_hz,
            };
            late_ms = (lead_ms < 0.0).then_some(-lead_ms);
            if lead_ms > reach_ms {
                warn(format!(
                    "the reference comes {lead_ms:.1} ms early, past the canceller's reach. {CURE}"
                ));
            }
        }
        if let Some(late_ms) = late_ms {
            warn(format!(
                "the reference comes {late_ms:.1} ms late, after the spill that it should cancel. \
                 {CURE}"
            ));
        }
        Ok(late_ms)
    }
}
