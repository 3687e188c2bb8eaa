//! Messages about learning, and about the noise that the suppressor works against.

use super::{Message, Remedy, Tone};
use crate::dsp::{NoiseOrigin, ParamId, Profile, ProfileWarning, Source};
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

/// For a profile in use that is probably not the take's noise.
pub fn profile_warning(model: &ViewModel) -> Option<Message> {
    let warning = model.profile_status()?.profile_warning;
    let message = match warning.filter(|_| model.origin == NoiseOrigin::Profile)? {
        ProfileWarning::MostlyPerformance => {
            Message::new(Tone::Warning, "Most of the capture was speech or music.")
                .advise("Learn again, on a part that has only noise.")
        }
        ProfileWarning::BelowNoiseFloor { by_db } => {
            Message::new(Tone::Warning, format!("The profile is {by_db:.0} dB quieter than this take’s noise."))
                .advise("Learn again where the noise is at its full level: not in a fade or behind a closed gate.")
        }
    };
    let remedy = if model.has_old_profile {
        Remedy::RestoreProfile
    } else {
        Remedy::ClearProfile
    };
    Some(Message {
        remedy: Some(remedy),
        ..message
    })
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
    if settings.voice && !settings.uses(ParamId::Voice) {
        let message = Message::new(Tone::Warning, "Voice works only with the Neural method.");
        return Some(
            message
                .advise("With this method, only steady noise is turned down.")
                .offer_default(ParamId::Method),
        );
    }
    let voice = if settings.voice {
        "Keeping only voices. "
    } else {
        ""
    };
    let working =
        |headline: &str| Message::new(Tone::Working, format!("{voice}{headline}").trim_end());
    let unused = |message: Message| {
        message
            .advise("The profile is not in use.")
            .offer_default(ParamId::Source)
    };
    Some(match (model.origin, model.profile_seconds) {
        (NoiseOrigin::Profile, Some(seconds)) => {
            let message = working(&format!("Using a profile of {seconds:.1} s."));
            match model.left_out_seconds() {
                Some(seconds) => message.advise(format!(
                    "Another {seconds:.1} s of the capture was not the noise, and was left out."
                )),
                None => message,
            }
        }
        (NoiseOrigin::Tracker, None) if settings.voice => working("")
            .advise("All else is turned down, steady or not. For instruments, switch Voice off."),
        (NoiseOrigin::Tracker, Some(_)) => unused(working("Tracking the noise by itself.")),
        (NoiseOrigin::Tracker, None) if settings.source == Source::Track => {
            working("Tracking the noise by itself.")
        }
        (NoiseOrigin::Tracker, None) => {
            let speech = if settings.uses(ParamId::Voice) {
                " For speech, try Voice."
            } else {
                ""
            };
            working("Tracking the noise by itself.").advise(format!(
                "For a steadier result, press Learn over a second of noise.{speech}"
            ))
        }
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
