//! How fast the room canceller learns.

use crate::dsp::Config;

/// What `step` means to a Kalman filter.
#[derive(Clone, Copy)]
pub struct Pace {
    /// The share of the path that is expected to change in a second.
    pub ageing_per_s: f32,
    /// How many times its power the performer is taken to have.
    pub caution: f32,
    /// Whether the step is well above the default.
    pub is_quick: bool,
}

impl Pace {
    pub fn of(settings: &Config) -> Option<Self> {
        /// At the default step the filter remembers for about an hour, unless it sees a change.
        const DEFAULT: (f32, f32) = (0.005, 3e-4);
        let speed = settings.step / DEFAULT.0;
        (!settings.freeze).then(|| Self {
            ageing_per_s: DEFAULT.1 * speed.powf(1.5),
            is_quick: speed > 2.0,
            caution: 1.3 * speed.powf(-0.15).max(0.7),
        })
    }
}
