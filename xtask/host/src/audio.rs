//! What the host does on its audio thread.

use crate::callbacks::Host;
use anyhow::{Context, Result};
use clack_extensions::params::PluginParams;
use clack_extensions::tail::PluginTail;
use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::*;
use clack_host::process::PluginAudioProcessor;
use std::ops::Range;
use std::sync::atomic::Ordering::SeqCst;

/// The most samples that the host promises to pass at once.
pub const LARGEST_BLOCK: usize = 16_384;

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

/// The audio half of an active plugin. [`Plugin::beside`](crate::Plugin::beside) lends it out.
pub struct Audio {
    pub(crate) processor: PluginAudioProcessor<Host>,
    /// One block of each channel of the main input and of the sidechain.
    inputs: [Vec<Vec<f32>>; 2],
    input_ports: AudioPorts,
    output_ports: AudioPorts,
    events: EventBuffer,
    events_out: EventBuffer,
}

impl Audio {
    pub(crate) fn new(processor: PluginAudioProcessor<Host>, widths: [usize; 2]) -> Self {
        Self {
            processor,
            inputs: widths.map(|channels| vec![vec![0.0; LARGEST_BLOCK]; channels]),
            input_ports: AudioPorts::with_capacity(4, 2),
            output_ports: AudioPorts::with_capacity(2, 1),
            events: EventBuffer::with_capacity(EVENT_CAPACITY),
            events_out: EventBuffer::with_capacity(EVENT_CAPACITY),
        }
    }

    /// Replaces `block` of `main` by the plugin's output, without allocating.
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
        let length = block.len();
        for (port, source) in self.inputs.iter_mut().zip([&*main, sidechain]) {
            for (index, channel) in port.iter_mut().enumerate() {
                let rest = source.get(index).and_then(|all| all.get(block.start..));
                let mut samples = rest.unwrap_or_default().iter().copied();
                channel[..length].fill_with(|| samples.next().unwrap_or(0.0));
            }
        }
        self.events.clear();
        self.events_out.clear();
        for change in changes.iter().filter(|c| block.contains(&c.at_sample)) {
            self.events.push(&change.event(block.start));
        }
        let inputs = self.inputs.iter_mut().map(|port| {
            let channels = port
                .iter_mut()
                .map(|c| InputChannel::variable(&mut c[..length]));
            let channels = AudioPortBufferType::f32_input_only(channels);
            AudioPortBuffer {
                channels,
                latency: 0,
            }
        });
        let outputs = main.iter_mut().map(|channel| &mut channel[block.clone()]);
        let channels = AudioPortBufferType::f32_output_only(outputs);
        let outputs = [AudioPortBuffer {
            channels,
            latency: 0,
        }];
        self.processor.ensure_processing_started()?.process(
            &self.input_ports.with_input_buffers(inputs),
            &mut self.output_ports.with_output_buffers(outputs),
            &self.events.as_input(),
            &mut self.events_out.as_output(),
            None,
            None,
        )?;
        Ok(())
    }

    /// From now on passes a sidechain of this many channels, whatever the plugin declared.
    pub fn set_sidechain_channels(&mut self, channels: usize) {
        self.inputs[1].resize(channels, vec![0.0; LARGEST_BLOCK]);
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
