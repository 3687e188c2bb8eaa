//! What the host does on its audio thread.

use crate::callbacks::Host;
use anyhow::{Context, Result, ensure};
use clack_extensions::params::PluginParams;
use clack_extensions::tail::PluginTail;
use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::*;
use clack_host::process::PluginAudioProcessor;
use clap_sys::audio_buffer::clap_audio_buffer;
use std::array;
use std::ops::Range;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::SeqCst;

/// The most samples that the host promises to pass at once.
pub const LARGEST_BLOCK: usize = 16_384;

const MAX_CHANNELS: usize = 8;

/// Events that fit in one block before the host has to allocate.
const EVENT_CAPACITY: usize = 1024;

/// A parameter takes a new value at a sample.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub at_sample: usize,
    pub id: u32,
    /// In the range that the plugin declares for the parameter.
    pub value: f64,
}

impl Change {
    pub(crate) fn event(&self, offset: usize) -> ParamValueEvent {
        let time = (self.at_sample - offset) as u32;
        ParamValueEvent::new(time, ClapId::new(self.id), Pckn::match_all(), self.value)
    }
}

/// How the host lays out its buffers. Those with a sidechain unlike the declared one break CLAP's
/// rules, as some hosts do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wiring {
    /// Every port as declared, each with buffers of its own.
    Separate,
    /// The main input's buffers are the output's.
    InPlace,
    /// The list of inputs ends after the main one.
    SidechainMissing,
    /// The sidechain's list of channels is null.
    SidechainNullList,
    /// Each of the sidechain's channels is null.
    SidechainNullChannels,
    /// The sidechain has this many channels, up to two.
    SidechainOf(u32),
}

/// The audio half of an active plugin. [`Plugin::beside`](crate::Plugin::beside) lends it out.
pub struct Audio {
    pub(crate) processor: PluginAudioProcessor<Host>,
    /// Lasts until the next activation.
    pub wiring: Wiring,
    /// Sent as they are in the next block, ahead of its changes.
    pub next_events: EventBuffer,
    /// Channels of the main input, the sidechain and the output.
    widths: [usize; 3],
    /// One block of the main input and of the sidechain, each with at least two channels.
    inputs: [Vec<Vec<f32>>; 2],
    events: EventBuffer,
    events_out: EventBuffer,
}

fn port(channels: *mut *mut f32, count: usize) -> clap_audio_buffer {
    let (data32, data64, channel_count) = (channels, null_mut(), count as u32);
    clap_audio_buffer {
        data32,
        data64,
        channel_count,
        latency: 0,
        constant_mask: 0,
    }
}

impl Audio {
    pub(crate) fn new(processor: PluginAudioProcessor<Host>, widths: [usize; 3]) -> Self {
        Self {
            processor,
            wiring: Wiring::Separate,
            next_events: EventBuffer::new(),
            widths,
            inputs: [0, 1].map(|port| vec![vec![0.0; LARGEST_BLOCK]; widths[port].max(2)]),
            events: EventBuffer::with_capacity(EVENT_CAPACITY),
            events_out: EventBuffer::with_capacity(EVENT_CAPACITY),
        }
    }

    /// Replaces `block` of `main` by the plugin's output, without allocating. `main` is as wide as
    /// the output.
    ///
    /// Whatever `sidechain` lacks, in channels or in length, is silence. Of `changes`, which are
    /// in order of time, those that fall in `block` are sent.
    pub fn process(
        &mut self,
        main: &mut [Vec<f32>],
        sidechain: &[Vec<f32>],
        block: Range<usize>,
        changes: &[Change],
    ) -> Result<()> {
        ensure!(
            main.len() == self.widths[2],
            "the plugin is not active with this many channels"
        );
        for (port, source) in self.inputs.iter_mut().zip([&*main, sidechain]) {
            for (index, channel) in port.iter_mut().enumerate() {
                let rest = source.get(index).and_then(|all| all.get(block.start..));
                let mut samples = rest.unwrap_or_default().iter().copied();
                channel[..block.len()].fill_with(|| samples.next().unwrap_or(0.0));
            }
        }
        self.events.clear();
        self.events_out.clear();
        self.events.push_all(&self.next_events);
        self.next_events.clear();
        let first = changes.partition_point(|change| change.at_sample < block.start);
        for change in changes[first..]
            .iter()
            .take_while(|c| c.at_sample < block.end)
        {
            self.events.push(&change.event(block.start));
        }
        let mut outputs = [null_mut(); MAX_CHANNELS];
        for (pointer, channel) in outputs.iter_mut().zip(main) {
            if self.wiring != Wiring::InPlace {
                // So that a sample that the plugin leaves unwritten shows.
                channel[block.clone()].fill(f32::NAN);
            }
            *pointer = channel[block.clone()].as_mut_ptr();
        }
        let before = self.input_checksum(block.len());
        self.call_plugin(outputs, block.len() as u32)?;
        ensure!(
            self.input_checksum(block.len()) == before,
            "the plugin wrote to an input"
        );
        Ok(())
    }

    fn input_checksum(&self, length: usize) -> u32 {
        let samples = self.inputs.iter().flatten().flat_map(|c| &c[..length]);
        samples.fold(0, |sum, sample| sum.wrapping_add(sample.to_bits()))
    }

    /// `outputs` point to `length` samples each.
    fn call_plugin(&mut self, mut outputs: [*mut f32; MAX_CHANNELS], length: u32) -> Result<()> {
        let pointers = |port: &mut Vec<Vec<f32>>| -> [_; MAX_CHANNELS] {
            array::from_fn(|index| port.get_mut(index).map_or(null_mut(), Vec::as_mut_ptr))
        };
        let [mut main, mut side] = self.inputs.each_mut().map(pointers);
        match self.wiring {
            Wiring::InPlace => main = outputs,
            Wiring::SidechainNullChannels => side.fill(null_mut()),
            _ => (),
        }
        let side = match self.wiring {
            Wiring::SidechainNullList => port(null_mut(), self.widths[1]),
            Wiring::SidechainOf(count) => port(side.as_mut_ptr(), count.min(2) as usize),
            _ => port(side.as_mut_ptr(), self.widths[1]),
        };
        let inputs = [port(main.as_mut_ptr(), self.widths[0]), side];
        let inputs = &inputs[..if self.wiring == Wiring::SidechainMissing {
            1
        } else {
            2
        }];
        let mut outputs = [port(outputs.as_mut_ptr(), self.widths[2])];
        // SAFETY: each pointer is null, or to `length` samples that outlive the call.
        let (inputs, mut outputs) = unsafe {
            (
                InputAudioBuffers::from_raw_buffers(inputs, length),
                OutputAudioBuffers::from_raw_buffers(&mut outputs, length),
            )
        };
        let (events, mut events_out) = (self.events.as_input(), self.events_out.as_output());
        let processor = self.processor.ensure_processing_started()?;
        processor.process(&inputs, &mut outputs, &events, &mut events_out, None, None)?;
        Ok(())
    }

    /// Calls the plugin's `reset`, as a host does when the transport jumps.
    pub fn reset(&mut self) {
        self.processor.reset();
    }

    /// The tail that the plugin reports.
    pub fn tail_samples(&mut self) -> Result<usize> {
        let handle = self.processor.plugin_handle();
        let tail: PluginTail = handle.get_extension().context("no tail extension")?;
        Ok(tail.get(&handle).to_raw() as usize)
    }

    pub(crate) fn flush(&mut self, params: PluginParams, events: &EventBuffer) {
        let mut handle = self.processor.plugin_handle();
        params.flush_active(
            &mut handle,
            &events.as_input(),
            &mut self.events_out.as_output(),
        );
    }

    pub(crate) fn wants_restart(&self) -> bool {
        self.processor
            .access_shared_handler(|host| host.wants_restart.load(SeqCst))
    }
}
