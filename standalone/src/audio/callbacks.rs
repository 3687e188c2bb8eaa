//! The two audio callbacks. Neither allocates, locks or waits.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use cpal::{Data, FromSample, I24, Sample, SupportedStreamConfig, U24};
use unhiss::plugin::Embedded;

use super::Controls;
use super::bridge::{Receiver, Sender};
use crate::routing::Routing;

/// The frames that the engine is given at once.
const SLICE: usize = 256;
/// The time that the monitor switch takes.
const FADE_S: f32 = 0.02;

/// Calls the generic method with the buffer as a slice of whichever type it holds.
macro_rules! for_any_format {
    ($self:ident.$method:ident($data:ident.$cast:ident)) => {
        for_any_format!($self, $method, $data, $cast: f32 i16 i32 I24 f64 i8 u8 u16 U24 u32 i64 u64)
    };
    ($self:ident, $method:ident, $data:ident, $cast:ident: $($format:ty)*) => {
        $(if let Some(samples) = $data.$cast::<$format>() {
            return $self.$method(samples);
        })*
    };
}

pub struct Capture {
    plugin: Arc<Embedded>,
    device_channels: usize,
    main: Range<usize>,
    sidechain: Range<usize>,
    sender: Sender,
}

impl Capture {
    /// The routing's channels have to be among the device's.
    pub fn new(
        plugin: Arc<Embedded>,
        routing: &Routing,
        device_channels: usize,
        sender: Sender,
    ) -> Self {
        Self {
            plugin,
            device_channels,
            main: routing.main.range(),
            sidechain: routing.sidechain.map_or(0..0, |channels| channels.range()),
            sender,
        }
    }

    pub fn process(&mut self, data: &Data) {
        for_any_format!(self.clean(data.as_slice));
    }

    fn clean<T: Sample>(&mut self, samples: &[T])
    where
        f32: FromSample<T>,
    {
        self.sender.announce(samples.len() / self.device_channels);
        for slice in samples.chunks(SLICE * self.device_channels) {
            let len = slice.len() / self.device_channels;
            let [mut main, sidechain] = [&self.main, &self.sidechain].map(|channels| {
                let mut rows = [[0.0; SLICE]; 2];
                for (row, channel) in rows.iter_mut().zip(channels.clone()) {
                    for (sample, frame) in
                        row.iter_mut().zip(slice.chunks_exact(self.device_channels))
                    {
                        *sample = f32::from_sample(frame[channel]);
                    }
                }
                rows
            });
            let mut main = main.each_mut().map(|row| &mut row[..len]);
            let sidechain = sidechain.each_ref().map(|row| &row[..len]);
            let width = self.main.len();
            self.plugin
                .process(&mut main[..width], &sidechain[..self.sidechain.len()]);
            self.sender.send(main[0], main[width - 1]);
        }
    }
}

pub struct Playback {
    controls: Arc<Controls>,
    device_channels: usize,
    receiver: Receiver,
    gain: f32,
    gain_step: f32,
}

impl Playback {
    pub fn new(
        controls: Arc<Controls>,
        config: &SupportedStreamConfig,
        receiver: Receiver,
    ) -> Self {
        Self {
            controls,
            device_channels: usize::from(config.channels()).max(1),
            receiver,
            gain: 0.0,
            gain_step: 1.0 / (FADE_S * config.sample_rate() as f32),
        }
    }

    pub fn process(&mut self, data: &mut Data) {
        for_any_format!(self.play(data.as_slice_mut));
    }

    /// Into the device's first two channels, or mixed into its only one.
    fn play<T: Sample + FromSample<f32>>(&mut self, samples: &mut [T]) {
        /// The greatest sample that every integer format can hold.
        const LIMIT: f32 = 1.0 - 1.0 / 32_768.0;
        let is_on = self.controls.monitor.load(Relaxed);
        let step = if is_on {
            self.gain_step
        } else {
            -self.gain_step
        };
        self.receiver
            .begin_block(samples.len() / self.device_channels);
        samples.fill(T::EQUILIBRIUM);
        for frame in samples.chunks_exact_mut(self.device_channels) {
            self.gain = (self.gain + step).clamp(0.0, 1.0);
            let [left, right] = self.receiver.next_frame();
            let pair = match self.device_channels {
                1 => [0.5 * (left + right); 2],
                _ => [left, right],
            };
            for (sample, value) in frame.iter_mut().zip(pair) {
                *sample = T::from_sample((self.gain * value).clamp(-LIMIT, LIMIT));
            }
        }
    }
}
