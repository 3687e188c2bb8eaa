//! The suppressor: a streaming STFT that turns each bin down by a gain rule.
//!
//! The frames are joined by weighted overlap-add (Crochiere, 1980).
//!
//! It synthesises what is *removed*, `(1 − G)·X`, and subtracts that from the delayed input. So
//! where the gains are 1 the input passes bit for bit, and a frame that is skipped does no harm.
//!
//! A frame's work is a list of steps, which are done at an even pace during the hop after the
//! frame. How many are done depends only on the sample count, and so the output does too.

mod controls;
mod frame_processor;
mod group;
mod input;
mod link;
mod overlap_add;
mod plan;
mod pooling;
mod pre_echo;
mod signals;
mod transform;

use super::cancel::CancelStage;
use super::hum::HumCanceller;
use super::noise::Noise;
use super::stft::{self, Grid};
use super::{Chunk, Config, Layout, NoiseOrigin, Profile};
use controls::Controls;
use frame_processor::FrameProcessor;
use input::InputBuffer;
use overlap_add::OverlapAdd;
use signals::Signals;

pub struct Suppressor {
    sample_rate: f32,
    /// `None` takes the suppressor out.
    grid: Option<Grid>,
    /// The samples since the restart, wrapping. A frame ends at every multiple of the hop.
    clock: usize,
    signals: Signals,
    processor: FrameProcessor,
}

impl Suppressor {
    /// It does nothing until the first [`restart`](Self::restart).
    pub fn new(layout: Layout) -> Self {
        let inputs = |channels: usize| (0..channels).map(|_| InputBuffer::new()).collect();
        Self {
            sample_rate: layout.sample_rate,
            grid: None,
            clock: 0,
            signals: Signals {
                main: inputs(layout.channels),
                sidechain: inputs(layout.sidechain_channels),
                removed: (0..layout.channels).map(|_| OverlapAdd::new()).collect(),
            },
            processor: FrameProcessor::new(layout.channels),
        }
    }

    /// Forgets the signal's past, and takes up the grid of `settings`.
    pub fn restart(&mut self, settings: &Config) {
        self.grid = settings.grid(self.sample_rate);
        self.clock = 0;
        let Signals {
            main,
            sidechain,
            removed,
        } = &mut self.signals;
        main.iter_mut()
            .chain(sidechain)
            .for_each(InputBuffer::clear);
        if let Some(grid) = self.grid {
            removed.iter_mut().for_each(|overlap| overlap.reset(grid));
        }
        self.processor.abandon();
    }

    /// Every noise estimator, in use or not.
    pub fn noises(&mut self) -> impl Iterator<Item = &mut Noise> {
        self.processor.noises()
    }

    /// Forgets how the channels are related, which a restart does not.
    pub fn forget_channels(&mut self) {
        self.processor.forget_channels();
    }

    /// By how far the take's noise was found above the profile, if that is far.
    pub fn floor_excess_db(&self) -> Option<f32> {
        self.processor.floor_excess_db()
    }

    pub fn profile_changed(&mut self) {
        self.processor.profile_changed();
    }

    /// The longest chunk that [`process`](Self::process) takes next.
    pub fn samples_until_frame(&self) -> usize {
        self.grid
            .map_or(usize::MAX, |grid| grid.hop - (self.clock & (grid.hop - 1)))
    }

    /// Cleans and delays the first `len` samples of each channel, in place.
    pub fn process(
        &mut self,
        main: &mut [Chunk],
        sidechain: &[Chunk],
        len: usize,
        profile: &Profile,
    ) {
        let Some(grid) = self.grid else { return };
        let signals = &mut self.signals;
        for (input, chunk) in signals.sidechain.iter_mut().zip(sidechain) {
            input.extend(&chunk[..len]);
        }
        let latency = grid.latency_samples();
        for ((input, removed), chunk) in signals.main.iter_mut().zip(&mut signals.removed).zip(main)
        {
            input.extend(&chunk[..len]);
            let delayed = input.history.slice(latency, len);
            removed.subtract(self.clock.wrapping_sub(latency), delayed, &mut chunk[..len]);
        }
        let age = (self.clock & (grid.hop - 1)) + len;
        self.clock = self.clock.wrapping_add(len);
        let due = (self.processor.steps() * age).div_ceil(grid.hop);
        self.processor.do_steps(due, age, signals, profile);
    }

    /// Starts on a frame, if one has just ended. Live mode has no time to spread it over.
    pub fn start_due_frame(
        &mut self,
        settings: &Config,
        canceller: &CancelStage,
        hum: &HumCanceller,
        profile: &Profile,
    ) {
        let Some(grid) = self.grid.filter(|grid| self.clock & (grid.hop - 1) == 0) else {
            return;
        };
        for input in &mut self.signals.main {
            input.was_whole = input.is_whole(grid.frame);
        }
        let controls = Controls::new(settings, grid, profile);
        self.processor
            .start(grid, self.clock, controls, &self.signals, (canceller, hum));
        if grid.is_live {
            self.processor
                .do_steps(self.processor.steps(), 0, &mut self.signals, profile);
        }
    }

    /// The noise power in each bin, for each group of linked channels.
    pub fn noise_rows(&self, origin: NoiseOrigin) -> impl Iterator<Item = &[f32]> + Clone {
        self.processor.noise_rows(origin)
    }

    /// See [`Engine::noise_density`](super::Engine::noise_density).
    pub fn noise_density(&self, origin: NoiseOrigin, hz: &[f32], density: &mut [f32]) -> bool {
        let (Some(grid), rows) = (self.grid, self.processor.noise_rows(origin)) else {
            return false;
        };
        let count = rows.clone().filter(|row| row.len() == grid.bins()).count();
        if count == 0 || count < rows.clone().count() {
            return false;
        }
        stft::write_density(rows, grid.sample_rate, hz, density);
        true
    }
}
