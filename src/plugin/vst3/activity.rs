//! Keeps activation and the audio callback apart.
//!
//! VST3 leaves that to the host. But Ardour answers a new latency by reactivating the plugin on the
//! thread that told it, and the framework aborts if it finds its buffers in use.

use std::sync::atomic::{AtomicU8, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

const INACTIVE: u8 = 0;
const IDLE: u8 = 1;
const IN_CALLBACK: u8 = 2;

/// Inactive at first.
#[derive(Default)]
pub(super) struct Activity(AtomicU8);

impl Activity {
    pub fn is_active(&self) -> bool {
        self.0.load(SeqCst) != INACTIVE
    }

    /// Runs `callback`, and tells it whether it has an active plugin to itself. Never waits.
    pub fn enter<T>(&self, callback: impl FnOnce(bool) -> T) -> T {
        let is_active = self
            .0
            .compare_exchange(IDLE, IN_CALLBACK, SeqCst, SeqCst)
            .is_ok();
        let result = callback(is_active);
        if is_active {
            self.0.store(IDLE, SeqCst);
        }
        result
    }

    /// Waits for any callback to end, then runs `change`, which says whether the plugin is active.
    pub fn switch(&self, change: impl FnOnce() -> bool) {
        while self.0.compare_exchange(IDLE, INACTIVE, SeqCst, SeqCst) == Err(IN_CALLBACK) {
            thread::sleep(Duration::from_micros(200));
        }
        if change() {
            self.0.store(IDLE, SeqCst);
        }
    }
}
