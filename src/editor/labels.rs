//! How the window words the parameters. Their names, help and values come from [`ParamId`].

use super::units;
use crate::dsp::{Canceller, Config, FrameSize, Hum, Kind, Method, ParamId, Source, Window};

/// Added to the tooltip of a dimmed control.
pub fn why_dimmed(parameter: ParamId, settings: &Config) -> &'static str {
    if settings.uses(parameter) {
        "Dimmed: it has no effect until the sidechain sounds."
    } else {
        "Dimmed: it has no effect with the present settings."
    }
}

/// The name on the panel, with the textbook's symbol where there is one.
pub fn caption(parameter: ParamId) -> String {
    let name = parameter.spec().name;
    match parameter {
        ParamId::Alpha => format!("{name} α"),
        ParamId::Beta => format!("{name} β"),
        ParamId::Step => format!("{name} µ"),

        ParamId::Link => "Link".to_owned(),
        _ => name.to_owned(),
    }
}

/// A value with its unit. [`ParamId::parse`] reads it back.
pub fn value(parameter: ParamId, value: f32) -> String {
    match parameter.format(value).as_str() {
        initials @ ("lms" | "nlms" | "rls") => initials.to_uppercase(),
        "+0.0 dB" => "0.0 dB".to_owned(),
        text => units::capitalised(text).replace('-', "−"),
    }
}

/// What may be typed for a parameter.
pub fn accepted(parameter: ParamId) -> String {
    match parameter.spec().kind {
        Kind::Choice(names) => format!("one of {}", names.join(", ")),
        Kind::Switch => "on or off".to_owned(),
        Kind::Number { .. } | Kind::Whole { .. } => {
            let [first, last] =
                [0.0, 1.0].map(|end| value(parameter, parameter.from_position(end)));
            format!("a number from {first} to {last}")
        }
    }
}

/// A frame's length in time, and how finely it parts frequencies.
fn resolution(settings: &Config, sample_rate: f32) -> Option<String> {
    let samples = settings.frame_samples(sample_rate)? as f32;
    let [ms, hz] = [1000.0 * samples / sample_rate, sample_rate / samples].map(units::brief);
    Some(format!("{ms} ms, {hz} Hz/bin"))
}

/// A few words in a menu on what the choice in `settings` is for.
pub fn note(parameter: ParamId, settings: &Config, sample_rate: f32) -> String {
    let note = match parameter {
        ParamId::Method => match settings.method {
            Method::Off => "No suppression, at the same latency",
            Method::Magnitude => "Textbook subtraction of magnitudes",
            Method::Power => "Textbook subtraction of powers: gentler",
            Method::Wiener => "Textbook Wiener gain",
            Method::Smooth => "No musical noise, light on the processor",
            Method::Neural => "A small network: the first to try",
        },
        ParamId::Source => match settings.source {
            Source::Auto => "The profile if there is one, else tracking",
            Source::Profile => "Only the learned profile",
            Source::Track => "Follows a noise that changes",
            Source::Sidechain => "What a second microphone hears",
        },
        ParamId::Window => match settings.window {
            Window::Hann => "The usual choice",
            Window::Hamming => "Parts close tones a little better",
            Window::Blackman => "For a weak signal beside a strong tone",
            Window::Rectangular => "No taper at all",
        },
        ParamId::Canceller => match settings.canceller {
            Canceller::Off => "The sidechain cancels nothing",
            Canceller::Lms => "Textbook: its step must suit the level",
            Canceller::Nlms => "Textbook: works at any level",
            Canceller::Rls => "Quick on a short path",
            Canceller::Room => "Real rooms, while the performer plays",
        },
        ParamId::Hum => match settings.hum {
            Hum::Auto => "Subtracts mains hum, with Smooth and Neural",
            Hum::Off => "Leaves hum to the Spectral section",
            Hum::On => "Subtracts mains hum, with any method",
        },
        ParamId::Frame => match resolution(settings, sample_rate) {
            Some(figures) if settings.frame == FrameSize::Auto => {
                let samples = settings.frame_samples(sample_rate).unwrap_or_default();
                return format!("{figures}: {samples} samples, which suits most sound");
            }
            Some(figures) => return figures,
            None => "Only the canceller, with no latency",
        },
        _ => "",
    };
    note.to_owned()
}

/// The fainter words on a closed menu.
pub fn aside(parameter: ParamId, settings: &Config, sample_rate: f32) -> String {
    match (parameter, settings.frame_samples(sample_rate)) {
        // Auto and Live decide the length for themselves.
        (ParamId::Frame, Some(samples)) => {
            format!("{} ms", units::brief(1000.0 * samples as f32 / sample_rate))
        }
        _ => String::new(),
    }
}

/// What a closed menu shows. One that has no caption beside it names itself.
pub fn choice(parameter: ParamId, index: f32) -> String {
    match parameter {
        ParamId::Hum => format!("{}: {}", caption(parameter), value(parameter, index)),
        _ => value(parameter, index),
    }
}
