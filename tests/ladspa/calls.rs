//! The entry points, as any host may call them.

use test_signals::{RATE, fan, mixed, peak, spill, voice, white};
use unhiss::dsp::{Config, Method, ParamId};
use unhiss::ladspa::abi::{Descriptor, Handle};
use unhiss::offline::{engine, play};

use crate::descriptors;

const FIRST_CONTROL: usize = 6;
const LATENCY: usize = FIRST_CONTROL + 32;

/// The stereo plugin with a sidechain. Its ports point into `memory`.
struct Hosted {
    descriptor: &'static Descriptor,
    handle: Handle,
    memory: Vec<f32>,
}

impl Hosted {
    fn new(memory: Vec<f32>) -> Self {
        let descriptor = descriptors().last().unwrap();
        // SAFETY: the descriptor is the plugin's own.
        let handle = unsafe { (descriptor.instantiate)(descriptor, RATE as _) };
        // SAFETY: the handle is fresh.
        unsafe { (descriptor.activate)(handle) };
        Self {
            descriptor,
            handle,
            memory,
        }
    }

    /// Connects each port to an index of the memory, and runs.
    fn run(&mut self, connections: &[(usize, usize)], samples: usize) {
        let memory = self.memory.as_mut_ptr();
        for &(port, index) in connections {
            let len = if port < FIRST_CONTROL { samples } else { 1 };
            assert!(index + len <= self.memory.len());
            // SAFETY: the memory has room, as was just checked.
            unsafe { (self.descriptor.connect_port)(self.handle, port as _, memory.add(index)) };
        }
        // SAFETY: as above; every call names all the ports that a test uses.
        unsafe { (self.descriptor.run)(self.handle, samples as _) };
    }
}

impl Drop for Hosted {
    fn drop(&mut self) {
        // SAFETY: the handle is not used again.
        unsafe { (self.descriptor.cleanup)(self.handle) };
    }
}

#[test]
fn any_output_may_share_any_inputs_buffer_in_blocks_of_any_size() {
    const LEN: usize = 24_000;
    let sidechain = [1, 2].map(|seed| white(seed, LEN, 0.05));
    let main = [0, 1].map(|n| {
        let take = mixed(&voice(0.5, RATE), &fan(3 + n as u64, 0.5, RATE, 0.003));
        mixed(&take, &spill(&sidechain[n]))
    });
    let mut config = Config::default();
    (config.method, config.beta, config.live) = (Method::Smooth, 0.01, true);
    let mut engine = engine(RATE, 2, 2, &config);
    let wanted = play(
        &mut engine,
        &[&main[0], &main[1]],
        &[&sidechain[0], &sidechain[1]],
    );

    for (outputs, block) in [([0, 1], LEN), ([1, 0], 1000), ([3, 2], 3)] {
        // Method, Reduction, Live (any positive value is on), and room for the latency.
        let memory = [main.concat(), sidechain.concat(), vec![4.0, 40.0, 0.2, 0.0]];
        let mut plugin = Hosted::new(memory.concat());
        let controls = [ParamId::Method, ParamId::Beta, ParamId::Live];
        let controls = controls.map(|parameter| FIRST_CONTROL + parameter as usize);
        for start in (0..LEN).step_by(block) {
            let buffers = [0, 1, 2, 3, outputs[0], outputs[1]].map(|n| n * LEN + start);
            let audio = buffers.into_iter().enumerate();
            let others = controls.into_iter().chain([LATENCY]).zip(4 * LEN..);
            plugin.run(&Vec::from_iter(audio.chain(others)), block);
        }
        for (buffer, wanted) in outputs.iter().zip(&wanted) {
            assert!(
                plugin.memory[buffer * LEN..][..LEN] == *wanted,
                "{outputs:?}"
            );
        }
        assert_eq!(plugin.memory[4 * LEN + 3], engine.latency_samples() as f32);
    }
}

#[test]
fn wild_controls_and_ports_that_are_not_connected_give_finite_audio() {
    const LEN: usize = 6000;
    for wild in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, -1.0, 1e30] {
        let mut plugin = Hosted::new([white(1, LEN, 0.1), vec![wild]].concat());
        let controls = (FIRST_CONTROL..LATENCY)
            .chain([1000])
            .map(|port| (port, LEN));
        let connections = Vec::from_iter(controls.chain([(0, 0), (4, 0)]));
        plugin.run(&connections, 0);
        plugin.run(&connections, LEN);
        assert!(peak(&plugin.memory[..LEN]) < 1.0, "{wild}");
    }
}

#[test]
fn a_rate_that_the_engine_refuses_gives_no_instance() {
    let descriptor = descriptors().next().unwrap();
    for rate in [0, 10_000_000] {
        // SAFETY: the descriptor is the plugin's own.
        assert!(unsafe { (descriptor.instantiate)(descriptor, rate) }.is_null());
    }
}
