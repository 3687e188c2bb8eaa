//! Whether there is signal around a bin, in time and frequency.
//!
//! Musical noise is single bins of noise that happen to be loud. Their neighbours are not, so the
//! mean over a neighbourhood tells them from signal.

use super::Grid;
use crate::dsp::math::{TINY_POWER, log2, max, min, moving_mean, ramp, vectorized};
use crate::dsp::stft::Rows;

/// The bins around a bin whose power over the noise is averaged.
struct Neighbourhood {
    reach_hz: f32,
    /// In long frames the count of bins sets the reach, or a tone would be lost in the mean.
    max_reach: usize,
    /// No bin counts for more, so that one loud bin does not speak for all.
    cap: f32,
    /// The mean at which presence begins. At twice this it is complete.
    threshold: f32,
}

/// For a partial.
const NARROW: Neighbourhood = Neighbourhood {
    reach_hz: 94.0,
    max_reach: 4,
    cap: 200.0,
    threshold: 2.3,
};
/// For a breath or a consonant, which is faint in each bin but fills many.
const WIDE: Neighbourhood = Neighbourhood {
    reach_hz: 700.0,
    max_reach: 30,
    cap: 10.0,
    threshold: 1.26,
};

/// The time constant of the means; at least this fraction of a frame.
const AVERAGING_S: f32 = 0.015;
const AVERAGING_FRAMES: f32 = 0.35;
const RELEASE_S: f32 = 0.05;

/// The signal's level against its recent loudest, from a pause to full activity.
const ACTIVE_DB: (f32, f32) = (-28.0, -18.0);
const LOUDEST_S: f32 = 3.0;
/// A signal with this many times the noise's power is the performer.
const PERFORMING: f32 = 4.0;
const ACTIVITY_S: f32 = 0.2;
/// The thresholds are this many times higher in a pause. Nothing masks a raindrop or a swell of the
/// noise there, and the next word will be loud enough to pass.
const STRICTNESS: f32 = 5.5;

/// A frame's power, summed over its bins.
#[derive(Clone, Copy)]
pub struct Totals {
    pub signal: f32,
    pub noise: f32,
}

pub struct Presence {
    /// The capped ratios, their narrow and wide means, the score, and the presence.
    rows: Rows<5>,
    loudest_power: f32,
    /// From 0 in a pause to 1 while the performer is heard.
    activity: f32,
}

impl Presence {
    pub fn new() -> Self {
        Self {
            rows: Rows::new(),
            loudest_power: 0.0,
            activity: 0.0,
        }
    }

    pub fn reset(&mut self, grid: Grid) {
        self.rows.reset(grid.bins(), 0.0);
        (self.loudest_power, self.activity) = (0.0, 0.0);
    }

    /// For each bin, 0 where there is only noise and 1 where there is clearly more. `ratios` is the
    /// power over the noise, and `slowness` stretches the time that presence takes to fall.
    pub fn update(&mut self, grid: Grid, ratios: &[f32], totals: Totals, slowness: f32) -> &[f32] {
        let strictness = self.strictness(grid, totals);
        let [capped, narrow, wide, score, presence] = self.rows.split();
        for (means, around) in [(&mut *narrow, NARROW), (&mut *wide, WIDE)] {
            vectorized!(
                capped
                    .iter_mut()
                    .zip(ratios)
                    .for_each(|(capped, ratio)| *capped = min(*ratio, around.cap))
            );
            moving_mean(
                capped,
                grid.bins_in(around.reach_hz).clamp(1, around.max_reach),
                means,
            );
        }
        let memory = grid.decay(AVERAGING_S.max(AVERAGING_FRAMES * grid.frame_s()));
        let release = grid.decay(RELEASE_S * slowness);
        let [narrow_scale, wide_scale] =
            [NARROW, WIDE].map(|around| 1.0 / (strictness * around.threshold));
        vectorized! {
            for bin in 0..score.len() {
                let now = max(narrow[bin] * narrow_scale, wide[bin] * wide_scale);
                score[bin] = memory * score[bin] + (1.0 - memory) * now;
                presence[bin] = max(min(log2(max(score[bin], 1.0)), 1.0), release * presence[bin]);
            }
        }
        presence
    }

    fn strictness(&mut self, grid: Grid, totals: Totals) -> f32 {
        let signal = totals.signal + TINY_POWER;
        self.loudest_power = signal.max(self.loudest_power * grid.decay(LOUDEST_S));
        if signal > PERFORMING * totals.noise {
            // That is no pause, however loud a bang came before it.
            self.loudest_power = self
                .loudest_power
                .min(signal * 10f32.powf(-ACTIVE_DB.1 / 10.0));
        }
        let level_db = 10.0 * (signal / self.loudest_power).log10();
        self.activity =
            ramp(level_db, ACTIVE_DB.0, ACTIVE_DB.1).max(self.activity * grid.decay(ACTIVITY_S));
        1.0 + (STRICTNESS - 1.0) * (1.0 - self.activity).powi(2)
    }
}
