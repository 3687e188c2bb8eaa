//! The host's side of CLAP: it records what the plugin asks for, and which rules it breaks.

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::prelude::*;
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::thread::{self, ThreadId};

thread_local!(pub(crate) static IS_AUDIO_THREAD: Cell<bool> = const { Cell::new(false) });

/// How often the plugin has made each call to the host.
#[derive(Debug, Default)]
pub struct Requests {
    pub restarts: AtomicU32,
    pub latency_changes: AtomicU32,
    pub tail_changes: AtomicU32,
    pub rescans: AtomicU32,
    pub dirty_marks: AtomicU32,
    pub resizes: AtomicU32,
}

pub(crate) struct Shared {
    main_thread: ThreadId,
    pub requests: Requests,
    pub activating: AtomicBool,
    pub wants_restart: AtomicBool,
    pub wants_callback: AtomicBool,
    pub wants_flush: AtomicBool,
    pub broken_rule: OnceLock<&'static str>,
}

impl Shared {
    pub fn new() -> Self {
        Self {
            main_thread: thread::current().id(),
            requests: Requests::default(),
            activating: AtomicBool::new(false),
            wants_restart: AtomicBool::new(false),
            wants_callback: AtomicBool::new(false),
            wants_flush: AtomicBool::new(false),
            broken_rule: OnceLock::new(),
        }
    }

    fn demand(&self, kept: bool, rule: &'static str) {
        if !kept {
            self.broken_rule.get_or_init(|| rule);
        }
    }
}

impl SharedHandler<'_> for Shared {
    fn request_restart(&self) {
        self.requests.restarts.fetch_add(1, SeqCst);
        self.wants_restart.store(true, SeqCst);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.wants_callback.store(true, SeqCst);
    }
}

impl HostThreadCheckImpl for Shared {
    fn is_main_thread(&self) -> bool {
        !IS_AUDIO_THREAD.get() && thread::current().id() == self.main_thread
    }

    fn is_audio_thread(&self) -> bool {
        IS_AUDIO_THREAD.get()
    }
}

impl HostParamsImplShared for Shared {
    fn request_flush(&self) {
        self.demand(
            !self.is_audio_thread(),
            "request_flush is not for the audio thread",
        );
        self.wants_flush.store(true, SeqCst);
    }
}

impl HostGuiImpl for Shared {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        self.requests.resizes.fetch_add(1, SeqCst);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

pub(crate) struct OnMainThread<'a>(pub &'a Shared);

impl<'a> MainThreadHandler<'a> for OnMainThread<'a> {}

impl HostLatencyImpl for OnMainThread<'_> {
    fn changed(&self) {
        let allowed = self.0.is_main_thread() && self.0.activating.load(SeqCst);
        self.0
            .demand(allowed, "the latency may change only during activate");
        self.0.requests.latency_changes.fetch_add(1, SeqCst);
    }
}

impl HostStateImpl for OnMainThread<'_> {
    fn mark_dirty(&self) {
        self.0
            .demand(self.0.is_main_thread(), "mark_dirty is for the main thread");
        self.0.requests.dirty_marks.fetch_add(1, SeqCst);
    }
}

impl HostParamsImplMainThread for OnMainThread<'_> {
    fn rescan(&self, _: ParamRescanFlags) {
        self.0
            .demand(self.0.is_main_thread(), "rescan is for the main thread");
        self.0.requests.rescans.fetch_add(1, SeqCst);
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

pub(crate) struct OnAudioThread<'a>(pub &'a Shared);

impl<'a> AudioProcessorHandler<'a> for OnAudioThread<'a> {}

impl HostTailImpl for OnAudioThread<'_> {
    fn changed(&mut self) {
        self.0.demand(
            self.0.is_audio_thread(),
            "a new tail is for the audio thread to announce",
        );
        self.0.requests.tail_changes.fetch_add(1, SeqCst);
    }
}

pub(crate) struct Host;

impl HostHandlers for Host {
    type Shared<'a> = Shared;
    type MainThread<'a> = OnMainThread<'a>;
    type AudioProcessor<'a> = OnAudioThread<'a>;

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Shared) {
        extensions
            .register::<HostGui>()
            .register::<HostLatency>()
            .register::<HostParams>()
            .register::<HostState>()
            .register::<HostTail>()
            .register::<HostThreadCheck>();
    }
}
