//! What the engine has to say about its work.

use super::hum::HumCanceller;
use super::noise::profile::{CaptureStatus, Learner, ProfileWarning};
use super::suppressor::Suppressor;
use super::{Alignment, CancelStage, CancelStatus, Config, HumStatus, NoiseOrigin, Profile};

/// The engine's state, for meters and advice.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// While learning, the seconds of sound captured so far. Digital silence does not count.
    pub learning_s: Option<f32>,
    /// The seconds of sound in the profile; 0 without one.
    pub profile_s: f32,
    /// How many captures have become the profile. When it grows, there is a new one to save.
    pub profiles_learned: u32,
    /// The seconds in the last capture, if they were too few and the old profile stayed. A new
    /// capture, or loading a profile, clears it.
    pub refused_capture_s: Option<f32>,
    /// What the capture under way has kept and left out so far, or else the capture that made the
    /// profile. Loading a profile clears it.
    pub capture: Option<CaptureStatus>,
    /// What is wrong with the profile, if anything. A new capture, or loading a profile, clears it.
    pub profile_warning: Option<ProfileWarning>,
    /// Where the noise estimate is coming from.
    pub noise: NoiseOrigin,
    /// The canceller's levels and warnings.
    pub cancel: CancelStatus,
    /// How the canceller meets the sidechain's timing.
    pub alignment: Alignment,
    /// The hum that is being subtracted, if any.
    pub hum: Option<HumStatus>,
}

impl Status {
    pub(super) fn of(
        settings: &Config,
        profile: &Profile,
        learner: &Learner,
        canceller: &CancelStage,
        hum: &HumCanceller,
        suppressor: &Suppressor,
    ) -> Self {
        Self {
            learning_s: learner.captured_s(),
            profile_s: profile.seconds(),
            profiles_learned: learner.profiles_learned(),
            refused_capture_s: learner.refused_capture_s(),
            capture: learner.capture(),
            profile_warning: learner.warning(suppressor.floor_excess_db()),
            noise: NoiseOrigin::of(settings, profile),
            cancel: canceller.status(),
            alignment: canceller.alignment(),
            hum: hum.status(),
        }
    }
}
