//! One engine, and the host's memory that its ports are connected to.

use std::ptr;

use super::{Variant, controls};
use crate::dsp::{Config, Engine, Layout, ParamId};

const MAX_CHANNELS: usize = 2;
/// The samples that are copied in at once.
const SLICE: usize = 512;

pub struct Instance {
    engine: Engine,
    layout: Layout,
    /// Null where the host has connected nothing.
    ports: Vec<*mut f32>,
    /// The main channels, then the sidechain's. Any output may share memory with any input, so all
    /// inputs are read before an output is written.
    copies: [[f32; SLICE]; 2 * MAX_CHANNELS],
}

impl Instance {
    /// `None` at a rate that the engine refuses.
    pub fn new(variant: &Variant, sample_rate: f32) -> Option<Self> {
        let layout = Layout {
            sample_rate,
            channels: variant.inputs.len(),
            sidechain_channels: variant.sidechain.len(),
        };
        Some(Self {
            engine: Engine::with_config(layout, &Config::default()).ok()?,
            layout,
            ports: vec![ptr::null_mut(); variant.ports().len()],
            copies: [[0.0; SLICE]; 2 * MAX_CHANNELS],
        })
    }

    pub fn connect(&mut self, port: usize, location: *mut f32) {
        if let Some(port) = self.ports.get_mut(port) {
            *port = location;
        }
    }

    pub fn reset(&mut self) {
        self.engine.reset();
    }

    /// A port that is not connected counts as silence, or as its default.
    ///
    /// # Safety
    ///
    /// Each connected audio port has room for `samples` floats, and each other port for one.
    pub unsafe fn run(&mut self, samples: usize) {
        let (channels, sidechain_channels) = (self.layout.channels, self.layout.sidechain_channels);
        let (inputs, rest) = self.ports.split_at(channels + sidechain_channels);
        let (outputs, rest) = rest.split_at(channels);
        let (controls, latency) = rest.split_at(controls::COUNT);

        let mut config = Config::default();
        for (parameter, port) in ParamId::all().zip(controls) {
            // SAFETY: the caller vouches for the port.
            if let Some(&held) = unsafe { port.as_ref() } {
                config.set(parameter, controls::from_port(parameter, held));
            }
        }
        self.engine.configure(&config);

        for start in (0..samples).step_by(SLICE) {
            let len = SLICE.min(samples - start);
            for (copy, port) in self.copies.iter_mut().zip(inputs) {
                match port.is_null() {
                    true => copy.fill(0.0),
                    // SAFETY: the caller vouches for the port, and `len` is at most `SLICE`.
                    false => unsafe { port.add(start).copy_to(copy.as_mut_ptr(), len) },
                }
            }
            let mut slices = self.copies.each_mut().map(|copy| &mut copy[..len]);
            let (main, rest) = slices.split_at_mut(channels);
            let sidechain = [&*rest[0], &*rest[1]];
            self.engine.process(main, &sidechain[..sidechain_channels]);
            for (cleaned, port) in main.iter().zip(outputs).filter(|(_, p)| !p.is_null()) {
                // SAFETY: the caller vouches for the port, and `cleaned` has `len` samples.
                unsafe { port.add(start).copy_from(cleaned.as_ptr(), len) };
            }
        }
        // SAFETY: the caller vouches for the port.
        if let Some(latency) = unsafe { latency[0].as_mut() } {
            *latency = self.engine.latency_samples() as f32;
        }
    }
}
