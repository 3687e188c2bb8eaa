//! The editor's edits, on their way to the host's main thread.
//!
//! On X11 the window has a thread of its own. VST3 takes edits on the main thread alone, and
//! Audacity drops any others.

use super::edits::Edits;
use super::handler::{Handler, Waker, lock};
use crate::dsp::ParamId;
use crate::plugin::notifier::HostEvent;
use crate::plugin::parameters::host_id;
use nice_plug::prelude::{GuiContextInner, ParamPtr, Params, PluginApi, PluginState};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::IComponentHandlerTrait;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

#[derive(Clone, Copy)]
enum Step {
    Begin,
    Set(f32),
    End,
}

pub(super) struct Gestures {
    edits: Arc<Edits>,
    handler: Arc<Handler>,
    /// `None` where the window runs on the main thread.
    waker: Option<Waker>,
    queue: Mutex<VecDeque<(ParamId, Step)>>,
}

impl Gestures {
    pub fn new(edits: Arc<Edits>, handler: Arc<Handler>, waker: Option<Waker>) -> Self {
        Self {
            edits,
            handler,
            waker,
            queue: Mutex::default(),
        }
    }

    fn post(&self, pointer: ParamPtr, step: Step) {
        let parameter = self.edits.instance.link.parameters.owner(pointer);
        lock(&self.queue).extend(parameter.map(|parameter| (parameter, step)));
        match &self.waker {
            Some(wake) => wake(),
            None => self.deliver(),
        }
    }

    /// On the main thread. The host may call back into the plugin meanwhile.
    pub fn deliver(&self) {
        let next = || lock(&self.queue).pop_front();
        while let Some((parameter, step)) = next() {
            if let Step::Set(position) = step {
                self.edits.set(parameter, position);
            }
            let (Some(handler), id) = (self.handler.get(), host_id(parameter)) else {
                continue;
            };
            // SAFETY: the handler is alive, since this is a reference to it.
            unsafe {
                match step {
                    Step::Begin => handler.beginEdit(id),
                    Step::Set(position) => handler.performEdit(id, position.into()),
                    Step::End => handler.endEdit(id),
                };
            }
        }
    }
}

impl GuiContextInner for Gestures {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Vst3
    }

    unsafe fn raw_begin_set_parameter(&self, pointer: ParamPtr) {
        self.post(pointer, Step::Begin);
    }

    unsafe fn raw_set_parameter_normalized(&self, pointer: ParamPtr, position: f32) {
        self.post(pointer, Step::Set(position));
    }

    unsafe fn raw_end_set_parameter(&self, pointer: ParamPtr) {
        self.post(pointer, Step::End);
    }

    fn get_state(&self) -> PluginState {
        self.edits
            .instance
            .link
            .state_at(|parameter| self.edits.position(parameter))
    }

    /// Only what is saved besides the parameters, which a host has to be told of as edits.
    fn set_state(&self, state: PluginState) {
        self.edits.instance.link.deserialize_fields(&state.fields);
    }

    fn request_restart(&self) {
        self.handler.post(HostEvent::Latency);
    }
}
