//! The object that a VST3 host sees, and its life as a component.
//!
//! Hosts pass arguments that are valid as VST3 defines them. Each `unsafe` block that hands them on
//! to the framework, here and in the sibling modules, rests on that.

use super::Vst3;
use super::activity::Activity;
use crate::plugin::View;
use crate::plugin::framework::{Unhiss, wrap};
use crate::plugin::instance::Instance;
use crate::plugin::notifier::HostEvent;
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::{Vst::*, *};
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, ThreadId};

pub(super) const AUDIO: MediaType = MediaTypes_::kAudio as MediaType;
pub(super) const INPUT: BusDirection = BusDirections_::kInput as BusDirection;
pub(super) const SIDECHAIN: i32 = 1;

/// The way to the host. The audio thread's event reaches it through the framework's queue.
pub(super) struct Handler {
    main_thread: ThreadId,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
}

impl Handler {
    pub fn set(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *self.handler.lock().unwrap_or_else(PoisonError::into_inner) = handler;
    }

    /// On Linux a plugin reaches the main thread only through an open window, and otherwise this
    /// runs on the framework's worker. A new latency cannot wait; an unsaved change can.
    fn tell(&self, event: HostEvent) {
        let handler = self
            .handler
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone();
        let Some(handler) = handler else { return };
        match (event, handler.cast::<IComponentHandler2>()) {
            (HostEvent::Latency, _) => {
                // SAFETY: the handler is alive, since this is a reference to it.
                unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged as i32) };
            }
            (HostEvent::UnsavedChange, Some(handler))
                if thread::current().id() == self.main_thread =>
            {
                // SAFETY: as above.
                unsafe { handler.setDirty(1) };
            }
            (HostEvent::UnsavedChange, _) => (),
        }
    }
}

pub(super) struct Vst3Shim<V: View> {
    pub framework: Wrapper<Unhiss<V, Vst3>>,
    pub instance: Arc<Instance>,
    pub handler: Arc<Handler>,
    /// The speakers of the main input and of the sidechain, as agreed with the host.
    pub inputs: [AtomicU64; 2],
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
    );
}

impl<V: View> Vst3Shim<V> {
    pub fn new() -> Self {
        let instance = Instance::new();
        let handler = Arc::new(Handler {
            main_thread: thread::current().id(),
            handler: Mutex::new(None),
        });
        let host = handler.clone();
        instance
            .link
            .notifier
            .set_host(move |event| host.tell(event));
        Self {
            framework: wrap(&instance, Wrapper::new),
            instance,
            handler,
            inputs: [SpeakerArr::kStereo; 2].map(AtomicU64::new),
            sidechain_is_on: AtomicBool::new(true),
            is_set_up: AtomicBool::new(false),
            activity: Activity::default(),
        }
    }

    /// The speakers of an audio input.
    pub fn input(&self, direction: BusDirection, index: i32) -> Option<SpeakerArrangement> {
        let input = self.inputs.get(usize::try_from(index).ok()?)?;
        (direction == INPUT).then(|| input.load(SeqCst))
    }

    /// Tells the host what has come of new parameters or a new state.
    pub fn announce_changes(&self) {
        if self.instance.take_latency_change() {
            self.instance.link.notifier.note(HostEvent::Latency);
        }
        self.instance.link.notifier.dispatch();
    }
}

impl<V: View> Drop for Vst3Shim<V> {
    fn drop(&mut self) {
        self.handler.set(None);
        self.instance.link.notifier.wait_for_worker();
    }
}

impl<V: View> IPluginBaseTrait for Vst3Shim<V> {
    unsafe fn terminate(&self) -> tresult {
        self.handler.set(None);
        // SAFETY: see the module's note.
        unsafe { self.framework.terminate() }
    }

    forward! { IPluginBaseTrait:
        initialize(host: *mut FUnknown) -> tresult;
    }
}

impl<V: View> IComponentTrait for Vst3Shim<V> {
    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: i32,
        out: *mut BusInfo,
    ) -> tresult {
        if index < 0 {
            return kInvalidArgument;
        }
        // SAFETY: see the module's note.
        let result = unsafe { self.framework.getBusInfo(media, direction, index, out) };
        if let Some(speakers) = self.input(direction, index).filter(|_| result == kResultOk) {
            // SAFETY: the framework has just filled it in.
            unsafe { (*out).channelCount = speakers.count_ones() as i32 };
        }
        result
    }

    unsafe fn activateBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: i32,
        on: TBool,
    ) -> tresult {
        if (media, direction, index) == (AUDIO, INPUT, SIDECHAIN) {
            self.sidechain_is_on.store(on != 0, SeqCst);
        }
        // SAFETY: see the module's note.
        unsafe { self.framework.activateBus(media, direction, index, on) }
    }

    unsafe fn setActive(&self, on: TBool) -> tresult {
        let mut result = kResultFalse;
        self.activity.switch(|| {
            // SAFETY: see the module's note.
            result = unsafe { self.framework.setActive(on) };
            on != 0 && result == kResultOk
        });
        result
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: see the module's note.
        let load = || unsafe { IComponentTrait::setState(&self.framework, stream) } == kResultOk;
        let is_loaded = self.instance.link.restore(load);
        self.announce_changes();
        if is_loaded { kResultOk } else { kResultFalse }
    }

    forward! { IComponentTrait:
        getControllerClassId(out: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> i32;
        getRoutingInfo(from: *mut RoutingInfo, to: *mut RoutingInfo) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
    }
}
