//! Tells a press of Learn from a saved state in which it happens to be on.
//!
//! Loading a project starts no capture. But Audacity saves the state and loads it back each time
//! that playback starts, and the capture that the user has just asked for must survive that.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};

const NOTHING_SAVED: u64 = 0;

#[derive(Default)]
pub(super) struct LearnGate {
    is_pressed: AtomicBool,
    is_restoring: AtomicBool,
    /// The hash of the last state that was saved during the present press.
    saved_in_press: AtomicU64,
    /// The state that is being loaded is that one.
    is_round_trip: AtomicBool,
}

fn hash(state: &impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(state) | 1
}

impl LearnGate {
    /// Learn has been switched, by whomever. Real-time safe.
    pub fn switch(&self, is_on: bool) {
        let is_pressed = is_on && !self.is_restoring.load(SeqCst);
        self.is_pressed.store(is_pressed, SeqCst);
        self.saved_in_press.store(NOTHING_SAVED, SeqCst);
    }

    /// Whether to capture; `None` while a state is half loaded. Real-time safe.
    pub fn is_pressed(&self) -> Option<bool> {
        let is_pressed = self.is_pressed.load(SeqCst);
        (!self.is_restoring.load(SeqCst)).then_some(is_pressed)
    }

    pub fn note_saving(&self, state: &impl Hash) {
        if self.is_pressed.load(SeqCst) {
            self.saved_in_press.store(hash(state), SeqCst);
        }
    }

    pub fn note_loading(&self, state: &impl Hash) {
        let saved = self.saved_in_press.load(SeqCst);
        let is_round_trip = saved != NOTHING_SAVED && saved == hash(state);
        self.is_round_trip.store(is_round_trip, SeqCst);
    }

    /// Runs `load`, which says whether it has loaded a state.
    pub fn restore(&self, load: impl FnOnce() -> bool) -> bool {
        self.is_restoring.store(true, SeqCst);
        let is_loaded = load();
        // Some hosts set each saved parameter first, which looks like a press.
        if !self.is_round_trip.swap(false, SeqCst) && is_loaded {
            self.switch(false);
        }
        self.is_restoring.store(false, SeqCst);
        is_loaded
    }
}
