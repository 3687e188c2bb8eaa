//! Messages about learning, and about the noise that the suppressor works against.

use super::{Message, Tone};
use crate::dsp::{NoiseOrigin, ParamId, Profile, Source};
use crate::editor::view_model::{Learning, ViewModel};

/// A capture of this length has about twenty independent frames at the usual frame size, which
/// puts each bin's mean within about 1 dB.
pub const ENOUGH_SECONDS: f32 = 1.0;

pub fn learning(model: &ViewModel) -> Option<Message> {
    Some(match model.learning() {
        Learning::Off => return None,
        Learning::LeftOn => Message::new(
            Tone::Warning,
            "Learn was saved switched on, and is capturing nothing.",
        )
        .advise("Stop it, and press it again to learn."),
        Learning::Capturing(seconds) if seconds >= ENOUGH_SECONDS => Message::new(
            Tone::Done,
            format!("Captured {seconds:.1} s, which is enough."),
        )
        .advise("Stop learning before the wanted sound begins."),
        Learning::Capturing(seconds) if model.has_input() => Message::new(
            Tone::Working,
            format!("Learning the noise: {seconds:.1} s so far."),
        )
        .advise("Play only noise, with no voice or music."),
        Learning::Capturing(_) => Message::new(
            Tone::Warning,
            format!("Nothing is being learned, because {}.", cause(model)),
        )
        .advise("Play a part that has only noise."),
    })
}

fn cause(model: &ViewModel) -> &'static str {
    if model.is_playing() {
        "the input is silent"
    } else {
        "the transport is stopped"
    }
}

/// For a capture that ended with too few `seconds` to become the profile.
pub fn refused(model: &ViewModel, seconds: f32) -> Message {
    let headline = if seconds > 0.0 || model.has_input() {
        // Rounding up could show the very length that is asked for.
        let shown = (100.0 * seconds).floor() / 100.0;
        format!(
            "Nothing learned: {shown:.2} s is under the {} s it takes.",
            Profile::MIN_SECONDS
        )
    } else {
        format!("Nothing learned, because {}.", cause(model))
    };
    let kept = if model.profile_seconds.is_some() {
        " The old profile stays."
    } else {
        ""
    };
    Message::new(Tone::Warning, headline)
        .advise(format!("Play a second of noise while Learn is on.{kept}"))
}

/// What the suppressor is doing, or `None` if it is switched off.
pub fn working(model: &ViewModel) -> Option<Message> {
    let settings = &model.settings;
    if !settings.uses(ParamId::Source) {
        return None;
    }
    let has_no_depth =
        settings.beta >= 1.0 && settings.curve_db.iter().all(|&added_db| added_db <= 0.0);
    for (parameter, is_zero) in [
        (ParamId::Alpha, settings.alpha == 0.0),
        (ParamId::Beta, has_no_depth),
    ] {
        if is_zero {
            let headline = format!(
                "{} is at zero, so no noise is turned down.",
                parameter.spec().name
            );
            return Some(Message::new(Tone::Warning, headline).offer_default(parameter));
        }
    }
    let working = |headline: &str| Message::new(Tone::Working, headline);
    let unused = |message: Message| {
        message
            .advise("The profile is not in use.")
            .offer_default(ParamId::Source)
    };
    Some(match (model.origin, model.profile_seconds) {
        (NoiseOrigin::Profile, Some(seconds)) => {
            working(&format!("Using a profile of {seconds:.1} s."))
        }
        (NoiseOrigin::Tracker, Some(_)) => unused(working("Tracking the noise by itself.")),
        (NoiseOrigin::Tracker, None) if settings.source == Source::Track => {
            working("Tracking the noise by itself.")
        }
        (NoiseOrigin::Tracker, None) => working("Tracking the noise by itself.")
            .advise("For a steadier result, press Learn over a second of noise."),
        (NoiseOrigin::Sidechain, Some(_)) => {
            unused(working("Taking the noise from the sidechain."))
        }
        (NoiseOrigin::Sidechain, None) => working("Taking the noise from the sidechain."),
        (NoiseOrigin::None | NoiseOrigin::Profile, _) => Message::new(
            Tone::Warning,
            "There is no profile, so no noise is turned down.",
        )
        .advise("Press Learn over noise.")
        .offer_default(ParamId::Source),
    })
}
