//! Events for the host. They arise on any thread, and are delivered on the host's main thread.

use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum HostEvent {
    /// The latency is no longer what the host was told.
    Latency = 1,
    /// Something that is saved, but is no parameter, has changed.
    UnsavedChange = 2,
}

impl HostEvent {
    /// The events whose bits are set.
    pub fn among(bits: u8) -> impl Iterator<Item = Self> {
        let all = [Self::Latency, Self::UnsavedChange].into_iter();
        all.filter(move |&event| bits & event as u8 != 0)
    }
}

/// What is put on the framework's queues.
pub(super) enum Task {
    /// Has [`HostNotifier::deliver`] called on the main thread: at once, if this is it.
    DeliverEvents,
    /// Passes through the framework's worker thread, and is dropped there.
    Marker(#[expect(dead_code, reason = "only its count of owners matters")] Arc<()>),
}

/// Holds events until the main thread comes for them.
#[derive(Default)]
pub(super) struct HostNotifier {
    pending: AtomicU8,
    /// The host may call back while it is being told, and the framework's queue is not re-entrant.
    is_delivering: AtomicBool,
    queue: OnceLock<Box<dyn Fn(Task) + Send + Sync>>,
    tell: OnceLock<Box<dyn Fn(HostEvent) + Send + Sync>>,
}

impl HostNotifier {
    pub fn set_queue(&self, queue: impl Fn(Task) + Send + Sync + 'static) {
        self.queue.get_or_init(|| Box::new(queue));
    }

    pub fn set_host(&self, tell: impl Fn(HostEvent) + Send + Sync + 'static) {
        self.tell.get_or_init(|| Box::new(tell));
    }

    /// Keeps `event` for the next [`dispatch`](Self::dispatch).
    pub fn note(&self, event: HostEvent) {
        self.pending.fetch_or(event as u8, SeqCst);
    }

    /// Sends any events on their way. The host may call back into the plugin before this returns,
    /// so the caller must hold no lock, nor the processor.
    pub fn dispatch(&self) {
        if self.pending.load(SeqCst) != 0 && !self.is_delivering.load(SeqCst) {
            self.post(Task::DeliverEvents);
        }
    }

    fn post(&self, task: Task) {
        if let Some(queue) = self.queue.get() {
            queue(task);
        }
    }

    /// Waits, for about a second at most, until the framework's worker thread is done with this
    /// instance. All instances share that thread, and it quits if it meets a task whose instance
    /// is gone; the last instance to close then aborts the host.
    pub fn wait_for_worker(&self) {
        let marker = Arc::new(());
        self.post(Task::Marker(marker.clone()));
        for _ in 0..1000 {
            let has_passed = Arc::strong_count(&marker) == 1;
            // The worker lets go of the instance a moment after the marker.
            thread::sleep(Duration::from_millis(1));
            if has_passed {
                break;
            }
        }
    }

    pub fn deliver(&self) {
        let Some(tell) = self.tell.get() else { return };
        self.is_delivering.store(true, SeqCst);
        let pending = self.pending.swap(0, SeqCst);
        HostEvent::among(pending).for_each(tell);
        self.is_delivering.store(false, SeqCst);
    }
}
