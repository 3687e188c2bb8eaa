//! The plugin without a host or a framework, for the editor's tests and pictures.

use super::instance::Instance;
use super::link::Link;
use super::notifier::HostEvent;
use super::parameters::host_position;
use crate::dsp::{Layout, ParamId};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, Params, PluginApi, PluginState};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError};

/// What an editor has told the host about a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gesture {
    /// The user took hold of it.
    Begin(ParamId),
    /// It has a new value.
    Set(ParamId),
    /// The user let go.
    End(ParamId),
}

/// A host that applies each edit at once, and keeps a record.
struct Recorder {
    link: Arc<Link>,
    gestures: Mutex<Vec<Gesture>>,
}

impl Recorder {
    fn record(&self, pointer: ParamPtr, gesture: fn(ParamId) -> Gesture) {
        let mut gestures = self.gestures.lock().unwrap_or_else(PoisonError::into_inner);
        gestures.extend(self.link.parameters.owner(pointer).map(gesture));
    }
}

impl GuiContextInner for Recorder {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_begin_set_parameter(&self, pointer: ParamPtr) {
        self.record(pointer, Gesture::Begin);
    }

    unsafe fn raw_set_parameter_normalized(&self, pointer: ParamPtr, position: f32) {
        self.record(pointer, Gesture::Set);
        // SAFETY: the caller vouches for the pointer.
        unsafe { pointer._internal_set_normalized_value(position) };
    }

    unsafe fn raw_end_set_parameter(&self, pointer: ParamPtr) {
        self.record(pointer, Gesture::End);
    }

    /// Only what is saved besides the parameters.
    fn get_state(&self) -> PluginState {
        PluginState {
            version: String::new(),
            params: [].into(),
            fields: self.link.serialize_fields(),
        }
    }

    fn set_state(&self, state: PluginState) {
        self.link.deserialize_fields(&state.fields);
    }

    fn request_restart(&self) {}
}

/// An active instance, whose audio callback the caller drives.
pub struct TestHarness {
    /// Whether the transport is said to be running.
    pub playing: bool,
    instance: Arc<Instance>,
    recorder: Arc<Recorder>,
    dirty_marks: Arc<AtomicUsize>,
}

impl TestHarness {
    /// # Panics
    ///
    /// If the engine does not support `layout`.
    pub fn new(layout: Layout) -> Self {
        let instance = Instance::new();
        let dirty_marks = Arc::new(AtomicUsize::new(0));
        let (link, marks) = (instance.link.clone(), dirty_marks.clone());
        link.notifier.set_host(move |event| {
            marks.fetch_add(usize::from(event == HostEvent::UnsavedChange), SeqCst);
        });
        assert!(instance.activate(layout), "the engine refuses {layout:?}");
        let recorder = Arc::new(Recorder {
            link,
            gestures: Mutex::default(),
        });
        Self {
            playing: true,
            instance,
            recorder,
            dirty_marks,
        }
    }

    /// What an editor would be given.
    pub fn link(&self) -> Arc<Link> {
        self.instance.link.clone()
    }

    /// The host as an editor sees it.
    pub fn gui_context(&self) -> GuiContext {
        GuiContext::new(self.recorder.clone())
    }

    /// The gestures since the last call.
    pub fn gestures(&self) -> Vec<Gesture> {
        let gestures = self.recorder.gestures.lock();
        std::mem::take(&mut gestures.unwrap_or_else(PoisonError::into_inner))
    }

    /// Sets a parameter as automation would, in its own unit.
    pub fn set(&self, parameter: ParamId, value: f32) {
        let parameters = &self.instance.link.parameters;
        parameters.set_position(parameter, host_position(parameter, value));
    }

    /// The audio callback, in place.
    pub fn process(&mut self, main: &mut [&mut [f32]], sidechain: &[&[f32]]) {
        self.instance.process(main, sidechain, self.playing);
    }

    /// How often the host has been told that its project has changed.
    pub fn dirty_marks(&self) -> usize {
        self.instance.link.notifier.deliver();
        self.dirty_marks.load(SeqCst)
    }
}
