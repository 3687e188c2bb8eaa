//! The parameters as the window sees them, and its edits as the host must see them: in gestures.

use std::sync::Arc;
use std::time::Duration;

use egui::Context;
use nice_plug::context::gui::GuiContext;

use crate::dsp::{Config, ParamId};
use crate::plugin::Link;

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
    edits: Vec<Edit>,
    now: f64,
}

impl Controls {
    pub fn new(link: Arc<Link>, host: GuiContext) -> Self {
        Self {
            settings: link.settings(),
            typing: None,
            refused: None,
            link,
            host,
            edits: Vec::new(),
            now: 0.0,
        }
    }

    pub fn begin_frame(&mut self, now: f64, is_processing: bool) {
        let from_host = self.link.settings();
        (self.now, self.settings) = (now, from_host);
        self.edits.retain_mut(|edit| {
            let host_value = from_host.get(edit.parameter);
            let host_value_before = std::mem::replace(&mut edit.host_value, host_value);
            let is_waiting = !is_processing && host_value == host_value_before;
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
        for edit in &mut self.edits {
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
                self.link.end_edit(&self.host, edit.parameter);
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
    }

    pub fn get(&self, parameter: ParamId) -> f32 {
        self.settings.get(parameter)
    }

    /// Sets a value in a gesture of its own.
    pub fn set(&mut self, parameter: ParamId, value: f32) {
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
        if !earlier.is_some_and(|index| self.edits.swap_remove(index).is_open()) {
            self.link.begin_edit(&self.host, parameter);
        }
        let is_fresh = value != self.get(parameter);
        if is_fresh {
            self.link.edit(&self.host, parameter, value);
            self.settings.set(parameter, value);
        }
        self.edits.push(Edit {
            parameter,
            value,
            phase,
            host_value: self.link.settings().get(parameter),
            is_fresh,
        });
    }
}

impl Drop for Controls {
    /// A window that closes in mid-drag must not leave the host writing automation.
    fn drop(&mut self) {
        for edit in self.edits.iter().filter(|edit| edit.is_open()) {
            self.link.end_edit(&self.host, edit.parameter);
        }
    }
}
