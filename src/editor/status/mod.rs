//! What the status line says: the one thing that the user most needs to know.

mod notices;
mod sidechain;
mod spectral;

use super::view_model::ViewModel;
use super::{labels, units};
use crate::dsp::{Listen, NoiseOrigin, ParamId};
pub use notices::Notices;
pub use spectral::ENOUGH_SECONDS;

/// Each tone has its own icon.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Working,
    Idle,
    Done,
    Warning,
}

/// A change that puts the trouble right, offered as a button.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Remedy {
    Set(ParamId, f32),
    RestoreProfile,
    ClearProfile,
}

#[derive(Clone)]
pub struct Message {
    pub tone: Tone,
    /// What is so.
    pub headline: String,
    /// What to do about it, if anything.
    pub advice: String,
    /// The state of the sidechain, when the headline is about the noise.
    pub aside: String,
    pub remedy: Option<Remedy>,
}

impl Message {
    fn new(tone: Tone, headline: impl Into<String>) -> Self {
        Self {
            tone,
            headline: headline.into(),
            advice: String::new(),
            aside: String::new(),
            remedy: None,
        }
    }

    pub fn done(headline: String) -> Self {
        Self::new(Tone::Done, headline)
    }

    /// What went wrong, and an error's own words on it.
    pub fn problem(headline: String, cause: &str) -> Self {
        let cause = units::capitalised(cause.trim_end_matches('.'));
        Self::new(Tone::Warning, headline).advise(format!("{cause}."))
    }

    fn advise(self, advice: impl Into<String>) -> Self {
        Self {
            advice: advice.into(),
            ..self
        }
    }

    fn offer(self, parameter: ParamId, value: f32) -> Self {
        Self {
            remedy: Some(Remedy::Set(parameter, value)),
            ..self
        }
    }

    fn offer_default(self, parameter: ParamId) -> Self {
        self.offer(parameter, parameter.default_value())
    }

    /// All that it says, as one text.
    pub fn text(&self) -> String {
        let parts = [&self.headline, &self.advice, &self.aside].map(String::as_str);
        parts
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    }
}

/// The message for a situation, when there is no recent event to tell of.
pub fn describe(model: &ViewModel) -> Message {
    let urgent = spectral::learning(model)
        .or_else(|| inaudible(model))
        .or_else(|| sidechain::unmet_lateness(model));
    if let Some(message) = urgent {
        return message;
    }
    let mut message = match (model.origin, spectral::working(model)) {
        (_, None) => sidechain::alone(model),
        (NoiseOrigin::Sidechain, _) if !model.has_sidechain() => sidechain::missing(model),
        (_, Some(message)) => sidechain::beside(model, message),
    };
    if message.tone == Tone::Working && !model.has_input() {
        message.tone = Tone::Idle;
        message.advice = "No audio is coming in: start playback.".to_owned();
    }
    if message.tone != Tone::Warning && model.settings.listen == Listen::Removed {
        // Forgetting this switch ruins a bounce.
        return Message::new(Tone::Warning, "You hear only what is removed.")
            .advise("If the wanted sound is in it, lower Strength.")
            .offer_default(ParamId::Listen);
    }
    spectral::profile_warning(model).unwrap_or(message)
}

/// The settings under which nothing that the plugin does reaches the output.
fn inaudible(model: &ViewModel) -> Option<Message> {
    if model.settings.bypass {
        Some(Message::new(Tone::Idle, "Bypassed.").advise("You hear the input, untouched."))
    } else if model.settings.mix_percent == 0.0 {
        let message = Message::new(Tone::Warning, "Mix is at 0 %, so nothing is removed.");
        Some(message.offer_default(ParamId::Mix))
    } else {
        None
    }
}

/// For typed text that is no value of its parameter.
pub fn refused_text(parameter: ParamId, text: &str) -> Message {
    const QUOTED_CHARS: usize = 20;
    let quoted: String = text.trim().chars().take(QUOTED_CHARS).collect();
    let name = parameter.spec().name;
    Message::new(
        Tone::Warning,
        format!("“{quoted}” is not a value for {name}."),
    )
    .advise(format!("Type {}.", labels::accepted(parameter)))
}
