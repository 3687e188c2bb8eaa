//! Records what the plugin tells the host.

use ::vst3::Class;
use ::vst3::Steinberg::{Vst::*, *};
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};

/// A step of a gesture in the editor, with the parameter's number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Begin(u32),
    Set(u32, f64),
    End(u32),
}

pub struct Handler {
    pub latency_changes: AtomicU32,
    pub dirty_marks: AtomicU32,
    /// Edits and marks that came on another thread than the main one, against VST3's rules.
    pub calls_on_other_threads: AtomicU32,
    main_thread: ThreadId,
    edits: Mutex<Vec<Edit>>,
}

impl Class for Handler {
    type Interfaces = (IComponentHandler, IComponentHandler2);
}

impl Handler {
    pub(super) fn new() -> Self {
        Self {
            latency_changes: AtomicU32::new(0),
            dirty_marks: AtomicU32::new(0),
            calls_on_other_threads: AtomicU32::new(0),
            main_thread: thread::current().id(),
            edits: Mutex::default(),
        }
    }

    /// The edits so far.
    pub fn edits(&self) -> Vec<Edit> {
        self.edits
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    fn check_thread(&self) {
        let is_other = thread::current().id() != self.main_thread;
        self.calls_on_other_threads
            .fetch_add(is_other.into(), SeqCst);
    }

    fn record(&self, edit: Edit) -> tresult {
        self.check_thread();
        self.edits
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(edit);
        kResultOk
    }
}

impl IComponentHandlerTrait for Handler {
    unsafe fn restartComponent(&self, flags: i32) -> tresult {
        let is_latency = flags == RestartFlags_::kLatencyChanged as i32;
        self.latency_changes.fetch_add(is_latency.into(), SeqCst);
        kResultOk
    }

    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        self.record(Edit::Begin(id))
    }

    unsafe fn performEdit(&self, id: ParamID, position: f64) -> tresult {
        self.record(Edit::Set(id, position))
    }

    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        self.record(Edit::End(id))
    }
}

impl IComponentHandler2Trait for Handler {
    unsafe fn setDirty(&self, _: TBool) -> tresult {
        self.check_thread();
        self.dirty_marks.fetch_add(1, SeqCst);
        kResultOk
    }

    answer! { kResultOk: requestOpenEditor(FIDString); startGroupEdit(); finishGroupEdit(); }
}
