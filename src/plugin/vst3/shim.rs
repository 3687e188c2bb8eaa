//! The object that a VST3 host sees.
//!
//! Hosts pass arguments that are valid as VST3 defines them. Each `unsafe` block that hands them on
//! to the framework, in the sibling modules, rests on that.

use super::Windowless;
use super::activity::Activity;
use super::arrangement::Arrangement;
use super::attachment::Editor;
use super::edits::Edits;
use super::handler::{Handler, lock};
use crate::plugin::View;
use crate::plugin::buses::AtomicWidths;
use crate::plugin::framework::wrap;
use crate::plugin::instance::Instance;
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Class;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

pub(super) const AUDIO: MediaType = MediaTypes_::kAudio as MediaType;
pub(super) const INPUT: BusDirection = BusDirections_::kInput as BusDirection;
pub(super) const OUTPUT: BusDirection = BusDirections_::kOutput as BusDirection;
pub(super) const SIDECHAIN: i32 = 1;

pub(super) struct Vst3Shim<V: View> {
    pub framework: Wrapper<Windowless>,
    pub instance: Arc<Instance>,
    pub edits: Arc<Edits>,
    pub handler: Arc<Handler>,
    pub editor: Option<Arc<Editor<V>>>,
    /// As agreed with the host. The audio thread reads only `widths`, as of the last activation.
    pub arrangement: Mutex<Arrangement>,
    pub widths: AtomicWidths,
    /// A bus that the host has switched off may still come with buffers, holding anything.
    pub sidechain_is_on: AtomicBool,
    pub is_set_up: AtomicBool,
    pub activity: Activity,
}

impl<V: View> Class for Vst3Shim<V> {
    type Interfaces = (
        IComponent,
        IAudioProcessor,
        IEditController,
        IEditControllerHostEditing,
        IProcessContextRequirements,
        IUnitInfo,
    );
}

impl<V: View> Vst3Shim<V> {
    pub fn new() -> Self {
        let instance = Instance::new();
        let handler = Arc::new(Handler::new());
        let host = handler.clone();
        instance
            .link
            .notifier
            .set_host(move |event| host.post(event));
        let edits = Arc::new(Edits::new(instance.clone()));
        let editor = V::create(instance.link.clone())
            .map(|view| Arc::new(Editor::new(view, edits.clone(), handler.clone())));
        Self {
            framework: wrap(&instance, Wrapper::new),
            instance,
            edits,
            handler,
            editor,
            arrangement: Mutex::new(Arrangement::STEREO),
            widths: AtomicWidths::default(),
            sidechain_is_on: AtomicBool::new(true),
            is_set_up: AtomicBool::new(false),
            activity: Activity::default(),
        }
    }

    /// The speakers of an audio bus.
    pub fn speakers(&self, direction: BusDirection, index: i32) -> Option<SpeakerArrangement> {
        let arrangement = *lock(&self.arrangement);
        match (direction, index) {
            (INPUT, 0) => Some(arrangement.input),
            (INPUT, SIDECHAIN) => Some(arrangement.sidechain),
            (OUTPUT, 0) => Some(arrangement.output),
            _ => None,
        }
    }
}

impl<V: View> Drop for Vst3Shim<V> {
    fn drop(&mut self) {
        self.handler.set(None);
        self.instance.link.notifier.wait_for_worker();
    }
}
