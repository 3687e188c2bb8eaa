//! How fast the room canceller learns.

use crate::dsp::Config;

// Judged by `bleed`, which wants them low, and `moved`.
const DEFAULT_STEP: f32 = 0.005;
/// At the default step the filter remembers for about an hour, unless it sees a change.
const DEFAULT_PROCESS_NOISE_PER_S: f32 = 3e-4;
const DEFAULT_OVERESTIMATE: f32 = 1.3;
/// The powers of the step with which those two go, and the least factor on the second.
const PROCESS_NOISE_EXPONENT: f32 = 1.5;
const OVERESTIMATE_EXPONENT: f32 = -0.15;
const LEAST_OVERESTIMATE_FACTOR: f32 = 0.7;
/// A step of over this many times the default is quick.
const QUICK_SPEED: f32 = 2.0;

/// What `step` means to a Kalman filter.
#[derive(Clone, Copy)]
pub struct AdaptationRate {
    /// The fraction of the path that is expected to change in a second.
    pub process_noise_per_s: f32,
    /// How many times its power the performer is taken to have.
    pub noise_overestimate: f32,
    /// Whether the step is well above the default.
    pub is_quick: bool,
}

impl AdaptationRate {
    pub fn of(settings: &Config) -> Option<Self> {
        let speed = settings.step / DEFAULT_STEP;
        (!settings.freeze).then(|| Self {
            process_noise_per_s: DEFAULT_PROCESS_NOISE_PER_S * speed.powf(PROCESS_NOISE_EXPONENT),
            is_quick: speed > QUICK_SPEED,
            noise_overestimate: DEFAULT_OVERESTIMATE
                * speed
                    .powf(OVERESTIMATE_EXPONENT)
                    .max(LEAST_OVERESTIMATE_FACTOR),
        })
    }
}
