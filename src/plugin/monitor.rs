//! What the audio thread shows the editor. While the editor is closed, none of it is computed.

use super::buses::MAX_CHANNELS;
use super::triple_buffer::{Receiver, Sender, triple_buffer};
use crate::dsp::{Engine, Layout, Status};
use atomic_float::AtomicF32;
use crossbeam::queue::ArrayQueue;
use std::array;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// Points of [`Snapshot::noise`].
pub const NOISE_POINTS: usize = 512;
/// Points of [`Snapshot::impulse`].
pub const IMPULSE_POINTS: usize = 256;

const SNAPSHOTS_PER_SECOND: f32 = 30.0;
const PACKET_FRAMES: usize = 64;
/// Room for 0.7 s at 48 kHz, and for five repaints at 384 kHz.
const QUEUE_PACKETS: usize = 512;

/// The frequency of a point of [`Snapshot::noise`]: 20 Hz to 24 kHz, in equal ratios.
pub fn noise_hz(point: usize) -> f32 {
    20.0 * 1200f32.powf(point as f32 / (NOISE_POINTS - 1) as f32)
}

/// One sample of left and right, always finite. Mono is on both sides, and so is the sum of more
/// than two channels, scaled to keep the power of unrelated noise.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Frame {
    /// As it came in: it is ahead of the output by the latency.
    pub input: [f32; 2],
    /// As it went out.
    pub output: [f32; 2],
}

/// The greatest size of a sample on each bus, with full scale at 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Peaks {
    /// Of the main input.
    pub input: f32,
    /// Of the output.
    pub output: f32,
    /// Of the sidechain.
    pub sidechain: f32,
    /// Of each channel of the main input; the first [`Snapshot::channels`] are in use.
    pub input_channels: [f32; MAX_CHANNELS],
    /// Of each channel of the output, likewise. Mono that goes out on two channels counts as one.
    pub output_channels: [f32; MAX_CHANNELS],
}

/// The engine at one moment.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    /// Learning, the origin of the noise estimate, and the canceller's findings.
    pub status: Status,
    /// Whether the host's transport is running.
    pub playing: bool,
    /// Channels of the main bus.
    pub channels: usize,
    /// [`Engine::noise_density`] at each [`noise_hz`], if there is an estimate.
    pub noise: Option<[f32; NOISE_POINTS]>,
    /// [`Engine::capture_density`] likewise, while a capture is under way.
    pub capture: Option<[f32; NOISE_POINTS]>,
    /// The impulse response that the canceller has learned.
    pub impulse: [f32; IMPULSE_POINTS],
    /// The time that `impulse` spans.
    pub impulse_ms: f32,
}

struct Shared {
    is_open: AtomicBool,
    waker: OnceLock<Box<dyn Fn() + Send + Sync>>,
    packets: ArrayQueue<[Frame; PACKET_FRAMES]>,
    /// Of each channel of the input, the output and the sidechain.
    peaks: [[AtomicF32; MAX_CHANNELS]; 3],
}

impl Shared {
    fn wake(&self) {
        if let Some(waker) = self.waker.get() {
            waker();
        }
    }
}

/// The editor's end.
pub struct Monitor {
    shared: Arc<Shared>,
    snapshots: Mutex<(Receiver<Option<Snapshot>>, Option<Snapshot>)>,
}

/// The audio thread's end.
pub(super) struct Feed {
    shared: Arc<Shared>,
    packet: [Frame; PACKET_FRAMES],
    filled: usize,
    snapshots: Sender<Option<Snapshot>>,
    samples_to_snapshot: usize,
    /// The status and the transport of the last snapshot.
    shown: Option<(Status, bool)>,
    noise_hz: [f32; NOISE_POINTS],
}

pub(super) fn monitor() -> (Monitor, Feed) {
    let shared = Arc::new(Shared {
        is_open: AtomicBool::new(false),
        waker: OnceLock::new(),
        packets: ArrayQueue::new(QUEUE_PACKETS),
        peaks: Default::default(),
    });
    let (sender, receiver) = triple_buffer(|| None);
    let feed = Feed {
        shared: shared.clone(),
        packet: [Frame::default(); PACKET_FRAMES],
        filled: 0,
        snapshots: sender,
        samples_to_snapshot: 0,
        shown: None,
        noise_hz: array::from_fn(noise_hz),
    };
    (
        Monitor {
            shared,
            snapshots: Mutex::new((receiver, None)),
        },
        feed,
    )
}

impl Monitor {
    /// Sets, once, what the audio thread calls when there is sound or a new status to draw. It
    /// must be real-time safe.
    pub fn set_waker(&self, waker: impl Fn() + Send + Sync + 'static) {
        self.shared.waker.get_or_init(|| Box::new(waker));
    }

    /// A way to have the window redrawn, from any thread. Real-time safe.
    pub(super) fn waker(&self) -> impl Fn() + Send + Sync + use<> {
        let shared = self.shared.clone();
        move || shared.wake()
    }

    /// Starts or stops the flow, and drops whatever is left of an earlier one.
    pub fn set_open(&self, is_open: bool) {
        self.drain(|_| ());
        self.take_peaks();
        self.shared.is_open.store(is_open, Relaxed);
    }

    /// Hands over the samples since the last call, in order. Those that found no room are lost.
    pub fn drain(&self, mut take: impl FnMut(&[Frame])) {
        let packets = &self.shared.packets;
        (0..packets.len())
            .map_while(|_| packets.pop())
            .for_each(|packet| take(&packet));
    }

    /// The peaks since the last call.
    pub fn take_peaks(&self) -> Peaks {
        let take = |bus: &[AtomicF32; MAX_CHANNELS]| bus.each_ref().map(|p| p.swap(0.0, Relaxed));
        let buses = self.shared.peaks.each_ref().map(take);
        let [input, output, sidechain] = buses.map(|bus| bus.into_iter().fold(0.0, f32::max));
        Peaks {
            input,
            output,
            sidechain,
            input_channels: buses[0],
            output_channels: buses[1],
        }
    }

    /// The latest snapshot; `None` until the host has processed audio with the editor open.
    pub fn snapshot(&self) -> Option<Snapshot> {
        let mut guard = self
            .snapshots
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let (receiver, latest) = &mut *guard;
        if let Some(snapshot) = receiver.receive() {
            latest.clone_from(snapshot);
        }
        latest.clone()
    }
}

fn finite(sample: f32) -> f32 {
    if sample.is_finite() { sample } else { 0.0 }
}

/// Sample `index`, as a [`Frame`] holds it.
fn pair(channels: &[&mut [f32]], index: usize) -> [f32; 2] {
    if channels.len() > 2 {
        let sum: f32 = channels.iter().map(|c| finite(c[index])).sum();
        return [finite(sum / (channels.len() as f32).sqrt()); 2];
    }
    [channels.first(), channels.last()].map(|c| c.map_or(0.0, |c| finite(c[index])))
}

/// Returns whether there was any sound.
fn raise_peaks(peaks: &[AtomicF32], channels: &[impl AsRef<[f32]>]) -> bool {
    let mut has_sound = false;
    for (held, channel) in peaks.iter().zip(channels) {
        let sizes = channel.as_ref().iter().map(|&sample| finite(sample).abs());
        let peak = sizes.fold(0.0, f32::max);
        held.fetch_max(peak, Relaxed);
        has_sound |= peak > 0.0;
    }
    has_sound
}

impl Feed {
    pub fn is_open(&self) -> bool {
        self.shared.is_open.load(Relaxed)
    }

    /// The most samples that the next [`process`](Self::process) takes.
    pub fn room(&self) -> usize {
        PACKET_FRAMES - self.filled
    }

    /// Runs the engine, and records what goes in and what comes out.
    pub fn process(&mut self, engine: &mut Engine, main: &mut [&mut [f32]], sidechain: &[&[f32]]) {
        let length = main.first().map_or(0, |channel| channel.len());
        let frames = &mut self.packet[self.filled..][..length];
        (0..length).for_each(|index| frames[index].input = pair(main, index));
        let [input, output, side] = &self.shared.peaks;
        let mut has_sound = raise_peaks(input, main) | raise_peaks(side, sidechain);
        engine.process(main, sidechain);
        (0..length).for_each(|index| frames[index].output = pair(main, index));
        has_sound |= raise_peaks(output, main);

        self.filled = (self.filled + length) % PACKET_FRAMES;
        self.samples_to_snapshot = self.samples_to_snapshot.saturating_sub(length);
        // Pushing into the last free slot could spin while the editor is still reading it.
        if self.filled == 0 && self.shared.packets.len() < QUEUE_PACKETS - 1 {
            let _ = self.shared.packets.push(self.packet);
        }
        if has_sound {
            self.shared.wake();
        }
    }

    /// Sends a snapshot, if one is due.
    pub fn show(&mut self, engine: &Engine, layout: Layout, playing: bool) {
        if self.samples_to_snapshot > 0 {
            return;
        }
        self.samples_to_snapshot = (layout.sample_rate / SNAPSHOTS_PER_SECOND) as usize;
        let (mut noise, mut impulse) = ([0.0; NOISE_POINTS], [0.0; IMPULSE_POINTS]);
        let has_noise = engine.noise_density(&self.noise_hz, &mut noise);
        let mut capture = [0.0; NOISE_POINTS];
        let has_capture = engine.capture_density(&self.noise_hz, &mut capture);
        let impulse_ms = engine.canceller().impulse_picture(&mut impulse);
        let status = engine.status();
        self.snapshots.send_value(Some(Snapshot {
            status,
            playing,
            channels: layout.channels,
            noise: has_noise.then_some(noise),
            capture: has_capture.then_some(capture),
            impulse,
            impulse_ms,
        }));
        if self.shown.replace((status, playing)) != Some((status, playing)) {
            self.shared.wake();
        }
    }
}
