//! The parameters as the window sees them, and its edits as the host must see them: in gestures.

mod actions;
mod comparison;
mod history;

use std::sync::Arc;
use std::time::Duration;

use egui::Context;
use nice_plug::context::gui::GuiContext;

use super::Session;
use super::view_model::ViewModel;
use crate::dsp::{Config, ParamId};
use crate::plugin::Link;
pub use comparison::{Comparison, Slot, is_same_sound};
pub use history::{Direction, History};

/// Turns of the wheel that follow within this time are one gesture, and so one step to undo.
const WHEEL_SECONDS: f64 = 0.4;
/// A host applies an edit with its next block. The window shows it meanwhile: for this long, or
/// until a host that has stopped processing starts again.
const ECHO_SECONDS: f64 = 0.3;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// The pointer holds the control. `seen` is whether it still did in this frame.
    Held { seen: bool },
    /// The wheel may turn again until this time.
    Turning { until: f64 },
    /// The gesture is over, and the host has until this time to take the value.
    Ended { until: f64 },
}

struct Edit {
    parameter: ParamId,
    value: f32,
    /// The value before the gesture.
    start_value: f32,
    phase: Phase,
    /// What the host had in the last frame.
    host_value: f32,
    /// Whether the value changed in this frame.
    is_fresh: bool,
}

impl Edit {
    fn is_open(&self) -> bool {
        !matches!(self.phase, Phase::Ended { .. })
    }
}

pub struct Controls {
    /// The host's values, with the edits that it has yet to apply.
    pub settings: Config,
    /// The parameter whose value is being typed, and the text so far.
    pub typing: Option<(ParamId, String)>,
    /// Typed text that was no value of its parameter, until the status line has told of it.
    pub refused: Option<(ParamId, String)>,
    link: Arc<Link>,
    host: GuiContext,
    session: Arc<Session>,
    has_sidechain: bool,
    edits: Vec<Edit>,
    now: f64,
}

impl Controls {
    pub fn new(link: Arc<Link>, host: GuiContext, session: Arc<Session>) -> Self {
        Self {
            settings: link.settings(),
            typing: None,
            refused: None,
            link,
            host,
            session,
            has_sidechain: false,
            edits: Vec::new(),
            now: 0.0,
        }
    }

    pub fn begin_frame(&mut self, now: f64, model: &ViewModel) {
        let from_host = self.link.settings();
        self.record_capture();
        let is_pressed_here = self
            .edits
            .iter()
            .any(|edit| edit.parameter == ParamId::Learn);
        if from_host.learn && !self.settings.learn && !is_pressed_here {
            // This capture is the host's.
            self.session.state().history.profile_before_learn = None;
        }
        self.has_sidechain = model.has_sidechain();
        (self.now, self.settings) = (now, from_host);
        self.edits.retain_mut(|edit| {
            let host_value = from_host.get(edit.parameter);
            let host_value_before = std::mem::replace(&mut edit.host_value, host_value);
            let is_waiting = !model.is_processing && host_value == host_value_before;
            match edit.phase {
                Phase::Ended { until } => host_value != edit.value && (now < until || is_waiting),
                _ => true,
            }
        });
        for edit in &self.edits {
            self.settings.set(edit.parameter, edit.value);
        }
    }

    /// Ends the gestures that have been let go of.
    pub fn end_frame(&mut self, context: &Context) {
        let mut edits = std::mem::take(&mut self.edits);
        for edit in &mut edits {
            let ended = Phase::Ended {
                until: self.now + ECHO_SECONDS,
            };
            let next = match edit.phase {
                Phase::Held { seen: true } => Phase::Held { seen: false },
                Phase::Held { seen: false } => ended,
                Phase::Turning { until } if self.now >= until => ended,
                unchanged => unchanged,
            };
            if edit.is_open() && next == ended {
                self.end(edit);
            }
            edit.phase = next;
            // Parts that were drawn before the edit still show the old value.
            if edit.is_fresh {
                edit.is_fresh = false;
                context.request_repaint();
            }
            if let Phase::Turning { until } | Phase::Ended { until } = next
                && until > self.now
            {
                context.request_repaint_after(Duration::from_secs_f64(until - self.now));
            }
        }
        self.edits = edits;
    }

    /// Ends every gesture now, so that what follows is a later step.
    fn end_gestures(&mut self) {
        let mut edits = std::mem::take(&mut self.edits);
        for edit in edits.iter_mut().filter(|edit| edit.is_open()) {
            self.end(edit);
            edit.phase = Phase::Ended {
                until: self.now + ECHO_SECONDS,
            };
        }
        self.edits = edits;
    }

    fn end(&self, edit: &Edit) {
        self.link.end_edit(&self.host, edit.parameter);
        self.record_gesture(edit.parameter, edit.start_value, edit.value);
    }

    /// Whether a control is to be lit. A step size does nothing until a sidechain sounds.
    pub fn has_effect(&self, parameter: ParamId) -> bool {
        self.settings.uses(parameter) && (parameter != ParamId::Step || self.has_sidechain)
    }

    pub fn get(&self, parameter: ParamId) -> f32 {
        self.settings.get(parameter)
    }

    /// Sets a value in a gesture of its own.
    pub fn set(&mut self, parameter: ParamId, value: f32) {
        if value != self.get(parameter) {
            self.end_gestures();
            let start_value = self.get(parameter);
            self.set_unrecorded(parameter, value);
            self.record_gesture(parameter, start_value, value);
        }
    }

    fn set_unrecorded(&mut self, parameter: ParamId, value: f32) {
        if value != self.get(parameter) {
            let until = self.now + ECHO_SECONDS;
            self.edit(parameter, value, Phase::Ended { until });
            self.link.end_edit(&self.host, parameter);
        }
    }

    /// Sets a value in a gesture that lasts for as long as this is called in every frame.
    pub fn hold(&mut self, parameter: ParamId, value: f32) {
        self.edit(parameter, value, Phase::Held { seen: true });
    }

    /// Sets a value in a gesture that ends once the wheel rests.
    pub fn turn(&mut self, parameter: ParamId, value: f32) {
        if value != self.get(parameter) {
            let until = self.now + WHEEL_SECONDS;
            self.edit(parameter, value, Phase::Turning { until });
        }
    }

    fn edit(&mut self, parameter: ParamId, value: f32, phase: Phase) {
        let earlier = self
            .edits
            .iter()
            .position(|edit| edit.parameter == parameter);
        let open = earlier
            .map(|index| self.edits.remove(index))
            .filter(Edit::is_open);
        let start_value = open
            .as_ref()
            .map_or(self.get(parameter), |edit| edit.start_value);
        if open.is_none() {
            self.link.begin_edit(&self.host, parameter);
        }
        let is_fresh = value != self.get(parameter);
        if is_fresh && parameter == ParamId::Learn {
            self.expect_capture();
        }
        if is_fresh {
            self.link.edit(&self.host, parameter, value);
            self.settings.set(parameter, value);
        }
        self.edits.push(Edit {
            parameter,
            value,
            start_value,
            phase,
            host_value: self.link.settings().get(parameter),
            is_fresh,
        });
    }
}

impl Drop for Controls {
    /// A window that closes in mid-drag must not leave the host writing automation.
    fn drop(&mut self) {
        self.end_gestures();
    }
}
