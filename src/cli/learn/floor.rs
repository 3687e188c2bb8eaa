//! Whether a profile lies far under a recording's real noise, as one of dither or a closed gate does.

use crate::cli::failure::Result;
use crate::cli::render::{self, Render};
use crate::dsp::{Config, Method, Profile, ProfileWarning, Status};

/// This much of the recording is played to the engine, which compares the two.
const CHECKED_S: f64 = 180.0;

/// Plays what comes out of `render` with `profile`, and returns the warning if there is one.
pub fn check(mut render: Render, profile: &Profile) -> Result<Option<String>> {
    let format = render.main.format.clone();
    let settings = Config {
        method: Method::Smooth,
        ..Config::default()
    };
    let mut engine = render::engine(format.layout(0), &settings)?;
    engine.load_profile(profile);
    while render.advance_towards(format.frames_in(CHECKED_S))? {
        engine.process(&mut render.after.slices_mut(), &[]);
    }
    Ok(warning(&engine.status()))
}

/// The warning, from an engine that has played the recording.
pub fn warning(status: &Status) -> Option<String> {
    let Some(ProfileWarning::BelowNoiseFloor { by_db }) = status.profile_warning else {
        return None;
    };
    Some(format!(
        "its noise lies {by_db:.0} dB above the profile, which may have been learned from dither, \
         a fade or a closed gate. Learn where the noise is at its full level"
    ))
}
