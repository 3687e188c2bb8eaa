//! Messages about the sidechain and the canceller.

use super::{Message, Tone};
use crate::dsp::{Canceller, FrameSize, ParamId};
use crate::editor::units;
use crate::editor::view_model::ViewModel;

/// Less than this is within the canceller's own error.
const NOTICEABLE_DB: f32 = 1.0;
/// Added to the lookahead that is advised, so that the start of the response is not cut off.
const SPARE_MS: f32 = 5.0;
/// By how much the step is lowered after the filter has diverged.
const STEP_DIVISOR: f32 = 10.0;

/// The canceller's work in one sentence, or nothing if it is off.
pub fn summary(model: &ViewModel) -> String {
    let cancelled_db = model.cancelled_db;
    let frozen = model.settings.freeze;
    if model.settings.canceller == Canceller::Off {
        String::new()
    } else if !model.has_sidechain() {
        "No signal on the sidechain.".to_owned()
    } else if cancelled_db >= NOTICEABLE_DB {
        format!(
            "Cancelling {} dB of spill{}.",
            units::integer(cancelled_db),
            if frozen { ", frozen" } else { "" }
        )
    } else if frozen {
        "The canceller is frozen.".to_owned()
    } else if model.response().is_some() {
        "Cancelling less than 1 dB.".to_owned()
    } else {
        "Looking for the sidechain’s spill.".to_owned()
    }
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
        Message::new(Tone::Working, summary(model)).advise("The Spectral section is off.")
    } else {
        missing(model)
    }
}

pub fn lateness(model: &ViewModel) -> Option<Message> {
    let settings = &model.settings;
    let listening = settings.canceller != Canceller::Off && model.has_sidechain();
    let late_ms = model.cancel().late_ms.filter(|_| listening)?;
    let latency_ms =
        1000.0 * settings.latency_samples(model.sample_rate()) as f32 / model.sample_rate();
    Some(late(late_ms, latency_ms, settings.lookahead_ms))
}

/// `late_ms` is what the lookahead leaves of the lateness.
fn late(late_ms: f32, latency_ms: f32, lookahead_ms: f32) -> Message {
    let shown_ms = late_ms.round().max(1.0);
    let message = Message::new(
        Tone::Warning,
        format!("The sidechain is {shown_ms} ms late."),
    );
    let shift = format!("the sidechain’s track {} ms earlier", shown_ms + SPARE_MS);
    let needed_ms = lookahead_ms + shown_ms + SPARE_MS;
    if is_own_latency(late_ms, latency_ms - lookahead_ms) {
        message
            .advise(format!("That is Unhiss’s own latency: move {shift}, or"))
            .offer(ParamId::Frame, f32::from(FrameSize::None as u8))
    } else if needed_ms <= ParamId::Lookahead.range().1 {
        message
            .advise("It cannot be cancelled until the input waits for it.")
            .offer(ParamId::Lookahead, needed_ms)
    } else {
        message.advise(format!(
            "That is more than Lookahead can make up: move {shift}."
        ))
    }
}

/// Some hosts delay the sidechain by the plugin's latency, so lookahead only makes it later.
/// The sound's way through the air makes up for a few milliseconds of that.
fn is_own_latency(late_ms: f32, frame_latency_ms: f32) -> bool {
    let through_air_ms = (0.25 * frame_latency_ms).min(10.0);
    frame_latency_ms > 0.5
        && (frame_latency_ms - through_air_ms - 1.0..=frame_latency_ms + 1.0).contains(&late_ms)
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

    fn remedy(message: Message) -> Option<(ParamId, f32)> {
        message
            .remedy
            .map(|remedy| (remedy.parameter, remedy.value))
    }

    #[test]
    fn lookahead_is_advised_only_where_it_can_help() {
        assert_eq!(
            remedy(late(12.0, 53.0, 0.0)),
            Some((ParamId::Lookahead, 17.0))
        );
        assert_eq!(
            remedy(late(12.0, 63.0, 10.0)),
            Some((ParamId::Lookahead, 27.0))
        );
        assert_eq!(remedy(late(150.0, 53.0, 0.0)), None);
        for lookahead_ms in [0.0, 30.0] {
            let message = late(50.0, 53.0 + lookahead_ms, lookahead_ms);
            assert_eq!(remedy(message), Some((ParamId::Frame, 1.0)));
        }
    }
}
