//! An open input and an open output.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, StreamConfig, SupportedBufferSize, SupportedStreamConfig};
use unhiss::dsp::Layout;
use unhiss::plugin::Embedded;

use super::callbacks::{Capture, Playback};
use super::{Controls, bridge, devices};
use crate::routing::Routing;

const WANTED_BUFFER_FRAMES: u32 = 256;
/// Some drivers just fall silent when their device goes.
const STALL_TIMEOUT: Duration = Duration::from_secs(3);
const NO_INPUT: &str = "No input";
const NO_OUTPUT: &str = "No output";

/// What a stream's callbacks show of its health.
#[derive(Default)]
struct Health {
    callbacks: AtomicU64,
    has_failed: AtomicBool,
}

struct Stream {
    _stream: cpal::Stream,
    health: Arc<Health>,
    /// The count of callbacks, and since when it has stood there.
    last_seen: (u64, Instant),
}

impl Stream {
    fn start(stream: cpal::Stream, health: Arc<Health>) -> Result<Self> {
        stream.play()?;
        Ok(Self {
            _stream: stream,
            health,
            last_seen: (0, Instant::now()),
        })
    }

    fn is_alive(&mut self) -> bool {
        let callbacks = self.health.callbacks.load(Relaxed);
        if callbacks != self.last_seen.0 {
            self.last_seen = (callbacks, Instant::now());
        }
        !self.health.has_failed.load(Relaxed) && self.last_seen.1.elapsed() < STALL_TIMEOUT
    }
}

pub struct Streams {
    streams: [Stream; 2],
    pub rate_hz: u32,
}

impl Streams {
    pub fn open(
        routing: &Routing,
        plugin: &Arc<Embedded>,
        controls: &Arc<Controls>,
    ) -> Result<Self> {
        let input = devices::find(routing.input.as_ref(), HostTrait::default_input_device);
        let input = input.context(NO_INPUT)?;
        let output = devices::find(routing.output.as_ref(), HostTrait::default_output_device);
        let output = output.context(NO_OUTPUT)?;
        let from = input.default_input_config().context(NO_INPUT)?;
        let to = output.default_output_config().context(NO_OUTPUT)?;

        let available = usize::from(from.channels());
        controls.state().input_channels = available;
        for channels in routing.sidechain.iter().chain([&routing.main]) {
            ensure!(
                channels.range().end <= available,
                "The input has no channel {channels}"
            );
        }
        let rate_hz = from.sample_rate();
        let layout = Layout {
            sample_rate: rate_hz as f32,
            channels: routing.main.count,
            sidechain_channels: routing.sidechain.map_or(0, |channels| channels.count),
        };
        ensure!(plugin.activate(layout), "Unhiss cannot run at {rate_hz} Hz");

        let attempt = |config: fn(&SupportedStreamConfig) -> StreamConfig| -> Result<_> {
            let (sender, receiver) = bridge::new(rate_hz, to.sample_rate())?;
            let mut capture = Capture::new(Arc::clone(plugin), routing, available, sender);
            let mut playback = Playback::new(Arc::clone(controls), &to, receiver);
            let [input_health, output_health] = [(); 2].map(|()| Arc::new(Health::default()));
            let health = Arc::clone(&input_health);
            let on_input = move |data: &cpal::Data, _: &_| {
                health.callbacks.fetch_add(1, Relaxed);
                capture.process(data);
            };
            let health = Arc::clone(&output_health);
            let on_output = move |data: &mut cpal::Data, _: &_| {
                health.callbacks.fetch_add(1, Relaxed);
                playback.process(data);
            };
            let [input_error, output_error] =
                [&input_health, &output_health].map(|health| on_error(health, controls));
            let (format, timeout) = (from.sample_format(), Some(STALL_TIMEOUT));
            let input =
                input.build_input_stream_raw(config(&from), format, on_input, input_error, timeout);
            let input = Stream::start(input.context(NO_INPUT)?, input_health)?;
            let format = to.sample_format();
            let output = output.build_output_stream_raw(
                config(&to),
                format,
                on_output,
                output_error,
                timeout,
            );
            Ok([
                input,
                Stream::start(output.context(NO_OUTPUT)?, output_health)?,
            ])
        };
        let streams =
            attempt(with_short_buffer).or_else(|_| attempt(SupportedStreamConfig::config))?;
        Ok(Self { streams, rate_hz })
    }

    pub fn are_alive(&mut self) -> bool {
        self.streams.iter_mut().all(Stream::is_alive)
    }
}

fn with_short_buffer(supported: &SupportedStreamConfig) -> StreamConfig {
    let mut config = supported.config();
    if let SupportedBufferSize::Range { min, max } = *supported.buffer_size() {
        config.buffer_size = BufferSize::Fixed(WANTED_BUFFER_FRAMES.max(min).min(max));
    }
    config
}

fn on_error(health: &Arc<Health>, controls: &Arc<Controls>) -> impl FnMut(cpal::Error) + use<> {
    let (health, controls) = (Arc::clone(health), Arc::clone(controls));
    move |error| match error.kind() {
        // The system has moved the stream, as when headphones are pulled out.
        ErrorKind::DeviceChanged => controls.guard_against_feedback(),
        ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated => {
            health.has_failed.store(true, Relaxed);
        }
        // If the stream does not get over it, its callbacks stop, and that is noticed.
        _ => {}
    }
}
