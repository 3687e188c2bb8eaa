//! Which source the settings choose for the noise estimate.

use super::profile::Profile;
use crate::dsp::{Config, FrameSize, Method, Source};

/// Where the suppressor's noise estimate is coming from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NoiseOrigin {
    /// Nowhere: the suppressor is off, or is told to use a profile and has none.
    #[default]
    None,
    /// The learned profile.
    Profile,
    /// The tracker.
    Tracker,
    /// The sidechain.
    Sidechain,
}

impl NoiseOrigin {
    pub(crate) fn of(settings: &Config, profile: &Profile) -> Self {
        match settings.source {
            _ if settings.method == Method::Off || settings.frame == FrameSize::None => Self::None,
            Source::Auto | Source::Profile if !profile.is_empty() => Self::Profile,
            // Voice needs no estimate, so it works on.
            Source::Profile if settings.voice && settings.method == Method::Neural => Self::Tracker,
            Source::Profile => Self::None,
            Source::Auto | Source::Track => Self::Tracker,
            Source::Sidechain => Self::Sidechain,
        }
    }
}
