//! The hum that was subtracted over a whole file.

use crate::dsp::HumStatus;

/// Means over the time in which any was subtracted.
#[derive(Clone, Copy, Default)]
pub struct HumSummary {
    pub frequency_hz: f64,
    pub depth_db: f64,
    pub seconds: f64,
}

/// Holds sums that are weighted by time.
#[derive(Default)]
pub struct HumMeter(HumSummary);

impl HumMeter {
    pub fn add(&mut self, hum: Option<HumStatus>, seconds: f64) {
        if let Some(hum) = hum {
            self.0.frequency_hz += seconds * f64::from(hum.frequency_hz);
            self.0.depth_db += seconds * f64::from(hum.depth_db);
            self.0.seconds += seconds;
        }
    }

    pub fn summary(&self) -> Option<HumSummary> {
        let Self(sums) = self;
        (sums.seconds > 0.0).then(|| HumSummary {
            frequency_hz: sums.frequency_hz / sums.seconds,
            depth_db: sums.depth_db / sums.seconds,
            seconds: sums.seconds,
        })
    }
}
