//! The shim as a component: its life, its buses and its state.

use super::handler::lock;
use super::shim::{AUDIO, INPUT, SIDECHAIN, Vst3Shim};
use super::stream::Stream;
use crate::plugin::{View, state};
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::{Vst::*, *};
use std::io::Write;
use std::sync::atomic::Ordering::SeqCst;

impl<V: View> Vst3Shim<V> {
    /// Gives the framework the one of its layouts that suits the agreed buses.
    fn select_layout(&self) {
        let widths = lock(&self.arrangement).widths();
        let [sidechain, mut main] = [widths.sidechain, widths.main].map(|width| (1 << width) - 1);
        // SAFETY: both lists have the lengths given.
        unsafe {
            self.framework
                .setBusArrangements([sidechain; 2].as_mut_ptr(), 2, &mut main, 1)
        };
        self.widths.store(widths);
    }
}

fn host_name(host: ComRef<FUnknown>) -> Option<String> {
    let mut name: String128 = [0; _];
    // SAFETY: the host is alive, and is given room for its name.
    unsafe { host.cast::<IHostApplication>()?.getName(&mut name) };
    Some(String::from_utf16_lossy(&name))
}

impl<V: View> IPluginBaseTrait for Vst3Shim<V> {
    unsafe fn terminate(&self) -> tresult {
        self.handler.set(None);
        // SAFETY: see the shim's note.
        unsafe { self.framework.terminate() }
    }

    /// On Linux, Ardour lets no window go under the size that it has when it opens.
    unsafe fn initialize(&self, host: *mut FUnknown) -> tresult {
        // SAFETY: see the shim's note.
        let name = unsafe { ComRef::from_raw(host) }.and_then(host_name);
        if let (Some(editor), Some(name)) = (&self.editor, name) {
            editor
                .starts_small
                .set(cfg!(target_os = "linux") && name.starts_with("Ardour"));
        }
        kResultOk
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
        // SAFETY: see the shim's note.
        let result = unsafe { self.framework.getBusInfo(media, direction, index, out) };
        if let Some(speakers) = self
            .speakers(direction, index)
            .filter(|_| result == kResultOk)
        {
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
        // SAFETY: see the shim's note.
        unsafe { self.framework.activateBus(media, direction, index, on) }
    }

    unsafe fn setActive(&self, on: TBool) -> tresult {
        let mut result = kResultFalse;
        self.activity.switch(|| {
            if on != 0 {
                self.select_layout();
            } else {
                self.edits.set_processing(false);
            }
            // SAFETY: see the shim's note.
            result = unsafe { self.framework.setActive(on) };
            on != 0 && result == kResultOk
        });
        result
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: see the shim's note.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else {
            return kInvalidArgument;
        };
        let json = Stream(stream).read_all();
        if !json.is_ok_and(|json| self.instance.link.load_state(&json)) {
            return kResultFalse;
        }
        self.edits.drop_held();
        self.edits.catch_up_if_idle();
        self.edits.announce_changes();
        kResultOk
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: see the shim's note.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else {
            return kInvalidArgument;
        };
        self.edits.catch_up_if_idle();
        self.handler.note_saved();
        let state = self
            .instance
            .link
            .state_at(|parameter| self.edits.position(parameter));
        match Stream(stream).write_all(&state::to_json(&state)) {
            Ok(()) => kResultOk,
            Err(_) => kResultFalse,
        }
    }

    forward! { IComponentTrait:
        getControllerClassId(out: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> i32;
        getRoutingInfo(from: *mut RoutingInfo, to: *mut RoutingInfo) -> tresult;
    }
}
