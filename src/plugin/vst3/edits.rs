//! Values that reach the controller, from the host or the editor, and not with a block of audio.
//!
//! While blocks come, the host sends each value again at its own sample, and the controller's copy
//! may be stale: it is held back, and dropped with the next block. But a host may stop calling
//! `process` without a word, as REAPER does for a bypassed plugin. So a held value is saved with
//! the state, and takes effect once the host turns out to be idle.

use crate::dsp::ParamId;
use crate::plugin::instance::Instance;
use crate::plugin::notifier::HostEvent;
use atomic_float::AtomicF32;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::time::Instant;

/// A host is idle if it sends no block for this long, nor for twice the length of its last.
const IDLE_AFTER_MS: u64 = 250;
const IDLE: u64 = 0;
const IN_BLOCK: u64 = u64::MAX;

pub(super) struct Edits {
    pub instance: Arc<Instance>,
    /// A position for each of [`ParamId::ALL`], or NaN.
    held: Box<[AtomicF32]>,
    is_processing: AtomicBool,
    epoch: Instant,
    /// When the host will count as idle, in milliseconds from `epoch`.
    idle_from_ms: AtomicU64,
}

impl Edits {
    pub fn new(instance: Arc<Instance>) -> Self {
        Self {
            instance,
            held: ParamId::all().map(|_| AtomicF32::new(f32::NAN)).collect(),
            is_processing: AtomicBool::new(false),
            epoch: Instant::now(),
            idle_from_ms: AtomicU64::new(IDLE),
        }
    }

    fn now_ms(&self) -> u64 {
        self.epoch.elapsed().as_millis() as u64
    }

    fn is_idle(&self) -> bool {
        self.now_ms() >= self.idle_from_ms.load(SeqCst)
    }

    fn slot(&self, parameter: ParamId) -> &AtomicF32 {
        &self.held[parameter as usize]
    }

    /// Takes a position from 0 to 1.
    pub fn set(&self, parameter: ParamId, position: f32) {
        if self.is_processing.load(SeqCst) && !self.is_idle() {
            return self.slot(parameter).store(position, SeqCst);
        }
        self.apply_held();
        self.instance
            .link
            .parameters
            .set_position(parameter, position);
        self.catch_up_if_idle();
        self.announce_changes();
    }

    /// Where a parameter stands as far as the controller knows.
    pub fn position(&self, parameter: ParamId) -> f32 {
        let held = self.slot(parameter).load(SeqCst);
        if held.is_nan() {
            self.instance.link.parameters.position(parameter)
        } else {
            held
        }
    }

    fn apply_held(&self) {
        for parameter in ParamId::all() {
            let held = self.slot(parameter).swap(f32::NAN, SeqCst);
            if !held.is_nan() {
                self.instance.link.parameters.set_position(parameter, held);
                // Or an activation would take it that the host knows of a new latency.
                self.note_latency_change();
            }
        }
    }

    pub fn drop_held(&self) {
        self.held
            .iter()
            .for_each(|slot| slot.store(f32::NAN, SeqCst));
    }

    /// Does what the next block would, such as ending a capture, if none is coming.
    pub fn catch_up_if_idle(&self) {
        if self.is_idle() {
            self.apply_held();
            self.instance.catch_up();
        }
    }

    /// The host says that blocks start or stop.
    pub fn set_processing(&self, is_processing: bool) {
        self.is_processing.store(is_processing, SeqCst);
        if !is_processing {
            self.idle_from_ms.store(IDLE, SeqCst);
            self.apply_held();
        }
    }

    /// Runs the audio callback for a block of `samples`. Real-time safe.
    pub fn during_block<T>(&self, samples: usize, callback: impl FnOnce() -> T) -> T {
        if self.now_ms() >= self.idle_from_ms.swap(IN_BLOCK, SeqCst) {
            self.apply_held();
        } else {
            self.drop_held();
        }
        let result = callback();
        let block_ms = (1000.0 * samples as f32 / self.instance.link.sample_rate()) as u64;
        self.idle_from_ms
            .store(self.now_ms() + IDLE_AFTER_MS.max(2 * block_ms), SeqCst);
        result
    }

    /// Tells the host what has come of new parameters or a new state.
    pub fn announce_changes(&self) {
        self.note_latency_change();
        self.instance.link.notifier.dispatch();
    }

    fn note_latency_change(&self) {
        if self.instance.take_latency_change() {
            self.instance.link.notifier.note(HostEvent::Latency);
        }
    }
}
