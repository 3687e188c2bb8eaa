//! The host's component handler, which may be called only on its main thread.

use crate::plugin::notifier::HostEvent;
use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

/// Has the host's main loop call the open view soon.
pub(super) type Waker = Arc<dyn Fn() + Send + Sync>;

/// No panic leaves one of the shim's values half changed.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The audio thread never comes here: its events go through the framework's queue first.
pub(super) struct Handler {
    main_thread: ThreadId,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    /// On Linux that queue leads to a worker thread, and only an open view reaches the main one.
    waker: Mutex<Option<Waker>>,
    /// The [`HostEvent`]s that wait for the main thread.
    waiting: AtomicU8,
}

impl Handler {
    pub fn new() -> Self {
        Self {
            main_thread: thread::current().id(),
            handler: Mutex::default(),
            waker: Mutex::default(),
            waiting: AtomicU8::new(0),
        }
    }

    pub fn set(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *lock(&self.handler) = handler;
    }

    /// A reference of the caller's own, so that no lock is held while the host is called.
    pub fn get(&self) -> Option<ComPtr<IComponentHandler>> {
        lock(&self.handler).clone()
    }

    pub fn set_waker(&self, waker: Option<Waker>) {
        *lock(&self.waker) = waker;
    }

    /// With no way to the main thread, a new latency is told from this one: it cannot wait. An
    /// unsaved change can, until a window opens.
    pub fn post(&self, event: HostEvent) {
        if thread::current().id() == self.main_thread {
            return self.tell(event);
        }
        let waker = lock(&self.waker);
        if waker.is_none() && event == HostEvent::Latency {
            drop(waker);
            return self.tell(event);
        }
        self.waiting.fetch_or(event as u8, SeqCst);
        waker.iter().for_each(|wake| wake());
    }

    /// On the main thread.
    pub fn deliver_waiting(&self) {
        HostEvent::among(self.waiting.swap(0, SeqCst)).for_each(|event| self.tell(event));
    }

    /// The host has saved the state, with whatever change it had yet to be told of.
    pub fn note_saved(&self) {
        self.waiting
            .fetch_and(!(HostEvent::UnsavedChange as u8), SeqCst);
    }

    fn tell(&self, event: HostEvent) {
        let Some(handler) = self.get() else { return };
        // SAFETY: the handler is alive, since this is a reference to it.
        unsafe {
            match event {
                HostEvent::Latency => {
                    handler.restartComponent(RestartFlags_::kLatencyChanged as i32);
                }
                HostEvent::UnsavedChange => {
                    if let Some(handler) = handler.cast::<IComponentHandler2>() {
                        handler.setDirty(1);
                    }
                }
            }
        }
    }
}
