//! [`Settings`]: a view of the fields of [`Config`] that the first release had.

use super::Parameter;
use crate::dsp::{Canceller, Config, FrameSize, Listen, Method, Source, Window};

/// The value of every [`Parameter`]. It cannot grow; [`Config`] has these and all later ones.
///
/// The engine brings values that are out of range, or not numbers, back into range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// The gain rule.
    pub method: Method,
    /// Where the noise estimate comes from.
    pub source: Source,
    /// How many times the noise estimate is taken; 0 changes nothing.
    pub alpha: f32,
    /// The least gain of a bin: 0.1 is a reduction of 20 dB.
    pub beta: f32,
    /// The suppressor's frame.
    pub frame: FrameSize,
    /// The window of the magnitude, power and Wiener methods.
    pub window: Window,
    /// Trades some quality for a latency under 6 ms.
    pub live: bool,
    /// From quick and detailed at 0 to slow and steady at 100.
    pub smoothing_percent: f32,
    /// Added to the reduction at [`CURVE_HZ`](crate::dsp::CURVE_HZ).
    pub curve_db: [f32; 5],
    /// The same gains on all channels.
    pub link: bool,
    /// A capture starts when this turns on, and becomes the profile when it turns off.
    pub learn: bool,
    /// The filter on the sidechain.
    pub canceller: Canceller,
    /// How fast the canceller adapts: μ in LMS and NLMS.
    pub step: f32,
    /// The length of LMS, NLMS and RLS, in samples.
    pub taps: usize,
    /// The length of the room canceller.
    pub tail_ms: f32,
    /// Keeps cancelling, and stops adapting.
    pub freeze: bool,
    /// Delays the main input by whole milliseconds, for a sidechain that comes late.
    pub lookahead_ms: f32,
    /// The share of the cleaned signal, against the aligned input.
    pub mix_percent: f32,
    /// What the output carries.
    pub listen: Listen,
    /// Passes the input through, at the same latency.
    pub bypass: bool,
}

macro_rules! conversions {
    ($($field:ident),*) => {
        impl From<Config> for Settings {
            fn from(config: Config) -> Self {
                Self { $($field: config.$field),* }
            }
        }

        impl Settings {
            /// `config` with these values, and its newer parameters as they are.
            pub(super) fn over(self, config: Config) -> Config {
                Config { $($field: self.$field,)* ..config }
            }
        }
    };
}

conversions!(
    method,
    source,
    alpha,
    beta,
    frame,
    window,
    live,
    smoothing_percent,
    curve_db,
    link,
    learn,
    canceller,
    step,
    taps,
    tail_ms,
    freeze,
    lookahead_ms,
    mix_percent,
    listen,
    bypass
);

/// The newer parameters get their defaults.
impl From<Settings> for Config {
    fn from(settings: Settings) -> Self {
        settings.over(Self::default())
    }
}

impl Default for Settings {
    fn default() -> Self {
        Config::default().into()
    }
}

impl Settings {
    /// See [`Config::get`].
    pub fn get(&self, parameter: Parameter) -> f32 {
        Config::from(*self).get(parameter.into())
    }

    /// See [`Config::set`].
    pub fn set(&mut self, parameter: Parameter, value: f32) {
        let mut config = Config::from(*self);
        config.set(parameter.into(), value);
        *self = config.into();
    }

    /// See [`Config::uses`].
    pub fn uses(&self, parameter: Parameter) -> bool {
        Config::from(*self).uses(parameter.into())
    }

    /// See [`Config::frame_samples`].
    pub fn frame_samples(&self, sample_rate: f32) -> Option<usize> {
        Config::from(*self).frame_samples(sample_rate)
    }

    /// See [`Config::latency_samples`].
    pub fn latency_samples(&self, sample_rate: f32) -> usize {
        Config::from(*self).latency_samples(sample_rate)
    }
}
