//! Messages about the sidechain and the canceller.

use super::{Message, Tone};
use crate::dsp::{Alignment, Canceller, FrameSize, NoiseOrigin, ParamId, Suppression};
use crate::editor::units;
use crate::editor::view_model::{NOTICEABLE_DB, ViewModel};

/// Added to the shift that is advised, so that the start of the response is not cut off.
const SPARE_MS: f32 = 5.0;
/// By how much the step is lowered after the filter has diverged.
const STEP_DIVISOR: f32 = 10.0;

fn is_listening(model: &ViewModel) -> bool {
    model.settings.canceller != Canceller::Off && model.has_sidechain()
}

/// The canceller's work in one sentence, or nothing if it has none.
fn summary(model: &ViewModel) -> String {
    let frozen = if model.settings.freeze {
        ", frozen"
    } else {
        ""
    };
    if !is_listening(model) {
        String::new()
    } else if model.cancelled_db >= NOTICEABLE_DB {
        format!(
            "Cancelling {} dB of spill{frozen}.",
            units::integer(model.cancelled_db)
        )
    } else if model.is_cancelling() {
        // A performer who never pauses hides the depth.
        format!("Cancelling the spill{frozen}.")
    } else if model.status().alignment.hears_performer {
        "The sidechain hears the performer.".to_owned()
    } else if model.settings.freeze {
        "Frozen, and cancelling nothing.".to_owned()
    } else {
        "Looking for the sidechain’s spill.".to_owned()
    }
}

fn tone(model: &ViewModel) -> Tone {
    if model.is_cancelling() {
        Tone::Working
    } else {
        Tone::Idle
    }
}

/// The suppressor's `message`, with what the canceller has to add.
pub fn beside(model: &ViewModel, mut message: Message) -> Message {
    if message.tone == Tone::Working && is_listening(model) {
        if let Some(message) = met_lateness(model) {
            return message;
        }
        // The suppressor has its own use for the sidechain only if that is its source.
        if model.origin != NoiseOrigin::Sidechain {
            message.tone = tone(model);
        }
    }
    Message {
        aside: summary(model),
        ..message
    }
}

/// For a late sidechain that the canceller makes up for, at the suppressor's cost.
fn met_lateness(model: &ViewModel) -> Option<Message> {
    let status = model.status();
    let cost = match status.alignment.suppression {
        _ if !status.alignment.is_delayed => return None,
        Suppression::Full => return None,
        Suppression::Live => "Noise is removed as in Live mode",
        Suppression::Causal => "Noise is removed mostly in pauses",
    };
    let late = status
        .cancel
        .late_ms
        .map_or(String::new(), |ms| format!("{} ms ", shown_ms(ms)));
    let headline = format!(
        "The sidechain is {late}late, and Unhiss waits for it. {}",
        summary(model)
    );
    let advice = format!("{cost}. A second instance after this one gives both in full.");
    Some(Message::new(tone(model), headline).advise(advice))
}

/// For settings that do nothing without a sidechain, when it is silent.
pub fn missing(model: &ViewModel) -> Message {
    let tone = if model.has_input() {
        Tone::Warning
    } else {
        Tone::Idle
    };
    Message::new(tone, "No signal on the sidechain.")
        .advise("In your host, route the source of the noise to this plugin’s sidechain input.")
}

/// For when the suppressor is off.
pub fn alone(model: &ViewModel) -> Message {
    if model.settings.canceller == Canceller::Off {
        let switch = if model.settings.frame == FrameSize::None {
            ParamId::Frame
        } else {
            ParamId::Method
        };
        Message::new(
            Tone::Warning,
            "Both sections are off, so nothing is removed.",
        )
        .offer_default(switch)
    } else if model.has_sidechain() {
        Message::new(tone(model), summary(model)).advise("The Spectral section is off.")
    } else {
        missing(model)
    }
}

fn shown_ms(late_ms: f32) -> f32 {
    late_ms.round().max(1.0)
}

pub fn unmet_lateness(model: &ViewModel) -> Option<Message> {
    late(model.status().alignment, model.settings.freeze).filter(|_| is_listening(model))
}

/// Only the engine can tell whether Lookahead would help: some hosts delay the sidechain by it too.
fn late(alignment: Alignment, is_frozen: bool) -> Option<Message> {
    let late_ms = shown_ms(alignment.unmet_late_ms?);
    let headline = format!("The sidechain is {late_ms} ms late, and is not cancelled.");
    let message = Message::new(Tone::Warning, headline);
    let shift = format!(
        "move the sidechain’s track {} ms earlier.",
        late_ms + SPARE_MS
    );
    Some(match alignment.lookahead_cure_ms {
        _ if is_frozen => message
            .advise(format!(
                "A frozen filter cannot follow it. Switch Freeze off, or {shift}"
            ))
            .offer(ParamId::Freeze, 0.0),
        Some(ms) => message
            .advise(format!("Let the input wait for it, or {shift}"))
            .offer(ParamId::Lookahead, ms),
        None => message.advise(format!("In your host, {shift}")),
    })
}

pub fn restarted(model: &ViewModel) -> Message {
    let lower = ParamId::Step.clamp(model.settings.step / STEP_DIVISOR);
    Message::new(
        Tone::Warning,
        "The step size was too high, and the filter restarted.",
    )
    .offer(ParamId::Step, lower)
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::editor::status::Remedy;

    #[test]
    fn lookahead_is_advised_only_where_the_engine_says_that_it_helps() {
        let remedy = |unmet_late_ms, lookahead_cure_ms, is_frozen| {
            let alignment = Alignment {
                unmet_late_ms,
                lookahead_cure_ms,
                ..Alignment::default()
            };
            late(alignment, is_frozen).map(|message| message.remedy)
        };
        assert_eq!(remedy(None, None, false), None);
        assert_eq!(remedy(Some(70.0), None, false), Some(None));
        let [lookahead, thaw] = [(ParamId::Lookahead, 75.0), (ParamId::Freeze, 0.0)]
            .map(|(p, value)| Some(Some(Remedy::Set(p, value))));
        assert_eq!(remedy(Some(70.0), Some(75.0), false), lookahead);
        assert_eq!(remedy(Some(70.0), Some(75.0), true), thaw);
    }
}
