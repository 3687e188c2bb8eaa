//! Keeps the chosen devices open, and opens them again when they come back.

mod bridge;
mod callbacks;
mod devices;
mod streams;

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use unhiss::plugin::Embedded;

use crate::routing::{Device, Routing};
use streams::Streams;

const POLL: Duration = Duration::from_millis(50);
const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// A driver that hangs must not keep the application from ending.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(2);

/// What the window and the device thread tell each other. No audio callback touches it.
#[derive(Clone, Default)]
pub struct State {
    pub routing: Routing,
    pub wants_rescan: bool,
    pub inputs: Vec<Device>,
    pub outputs: Vec<Device>,
    /// Of the input that was last open.
    pub input_channels: usize,
    /// Of the open input.
    pub rate_hz: Option<u32>,
    /// Why nothing is open.
    pub trouble: Option<String>,
}

pub struct Controls {
    state: Mutex<State>,
    /// Whether the output sounds. It goes off whenever the output may have become a loudspeaker.
    pub monitor: AtomicBool,
    always_monitors: bool,
    is_closing: AtomicBool,
}

impl Controls {
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn guard_against_feedback(&self) {
        self.monitor.fetch_and(self.always_monitors, SeqCst);
    }
}

/// The device thread. Dropping it closes the devices.
pub struct Audio {
    controls: Arc<Controls>,
    thread: thread::JoinHandle<()>,
}

impl Audio {
    pub fn start(plugin: Arc<Embedded>, routing: Routing, always_monitors: bool) -> Self {
        let controls = Arc::new(Controls {
            state: Mutex::new(State {
                routing,
                wants_rescan: true,
                ..State::default()
            }),
            monitor: AtomicBool::new(always_monitors),
            always_monitors,
            is_closing: AtomicBool::new(false),
        });
        let shared = Arc::clone(&controls);
        let thread = thread::spawn(move || supervise(&plugin, &shared));
        Self { controls, thread }
    }

    pub fn controls(&self) -> Arc<Controls> {
        Arc::clone(&self.controls)
    }
}

impl Drop for Audio {
    fn drop(&mut self) {
        self.controls.is_closing.store(true, SeqCst);
        let start = Instant::now();
        while !self.thread.is_finished() && start.elapsed() < CLOSE_TIMEOUT {
            thread::sleep(POLL);
        }
    }
}

fn supervise(plugin: &Arc<Embedded>, controls: &Arc<Controls>) {
    let mut streams: Option<Streams> = None;
    let mut last_try: Option<(Routing, Instant)> = None;
    while !controls.is_closing.load(SeqCst) {
        let routing = controls.state().routing.clone();
        let is_due = last_try.as_ref().is_none_or(|(tried, time)| {
            *tried != routing
                || match &mut streams {
                    Some(streams) => !streams.are_alive(),
                    None => time.elapsed() > RETRY_INTERVAL,
                }
        });
        if is_due {
            controls.guard_against_feedback();
            drop(streams.take());
            plugin.pause();
            let opened = Streams::open(&routing, plugin, controls);
            let mut state = controls.state();
            state.rate_hz = opened.as_ref().ok().map(|streams| streams.rate_hz);
            state.trouble = opened.as_ref().err().map(|error| format!("{error:#}"));
            (streams, last_try) = (opened.ok(), Some((routing, Instant::now())));
        }
        if std::mem::take(&mut controls.state().wants_rescan) {
            let [inputs, outputs] = devices::scan();
            let mut state = controls.state();
            (state.inputs, state.outputs) = (inputs, outputs);
        }
        thread::sleep(POLL);
    }
}
