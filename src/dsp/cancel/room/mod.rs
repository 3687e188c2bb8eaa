//! `room`: an acoustic echo canceller with no latency.
//!
//! In the words of echo cancellation, the *spill* is the echo, the *sidechain* the far end and the
//! *performer* the near end. The filter is a partitioned-block frequency-domain Kalman filter
//! (Enzner and Vary, 2006; Kuech, Mabande and Enzner, 2014). Near-end sound lowers its Kalman gain,
//! so there is no double-talk detector.
//!
//! ```text
//! sidechain ─► reference ─┬─► long filter ──┐
//!                         └─► short filter ─┴─► filter selector ─► divergence limiter ─► spill
//! ```
//!
//! Samples are handled as they come. Everything else happens at the ends of sub-blocks, which are
//! counted from the sidechain's first sound, so the output does not depend on the host's blocks.
//!
//! Read in this order:
//!
//! 1. `block_sizes`: partition, frame, hop and sub-block.
//! 2. `channel`: what happens to each sample, and at the end of each sub-block.
//! 3. `kalman/partition` and `kalman/innovation`: the Kalman recursion.
//! 4. `kalman/adapter` and `schedule`: a hop's steps, and how they are spread over it.
//! 5. `kalman/convolver`: the filter, applied with no latency.
//! 6. `delay`: the delay estimator, the path change detector and the clock drift tracker.
//! 7. `short`: a 16-tap filter for paths that are no room.
//! 8. `output`: the filter selector, the divergence limiter and the residual echo estimator.
//!
//! `reference`, `spectrum` and `scratch` hold buffers, `report` has what is shown, and `transfer`
//! saves and loads. Each group of constants names the suite of the scorer that judges it.

mod block_sizes;
mod channel;
mod delay;
mod kalman;
mod output;
mod reference;
mod report;
mod schedule;
mod scratch;
mod short;
mod spectrum;
mod transfer;

use std::cell::RefCell;
use std::ops::Range;

use rustfft::FftPlanner;

use crate::dsp::{Chunk, Config, Layout};
use block_sizes::{BlockSizes, MAX_DELAY_S, MAX_SOURCES};
use channel::Channel;
pub use delay::Origin;
use kalman::{AdaptationRate, Hop, is_whitened};
use reference::MidSideReference;
pub use report::Arrival;
use schedule::{Schedule, Step, most_steps};
use scratch::Scratch;
use spectrum::SplitFft;
pub use transfer::Cursor;

pub struct Room {
    sizes: BlockSizes,
    references: Vec<MidSideReference>,
    channels: Vec<Channel>,
    schedule: Schedule,
    scratch: Scratch,
    /// Exporting only reads the filter, but needs somewhere to work. Loading keeps a part of a
    /// partition here from one callback to the next.
    transfer_fft: RefCell<SplitFft>,
    adaptation: Option<AdaptationRate>,
    tail: usize,
    /// The samples since the hop began, and the hops since the reset.
    phase: usize,
    hops: usize,
}

impl Room {
    /// `layout` has a sidechain.
    pub fn new(layout: Layout) -> Self {
        let sizes = BlockSizes::new(layout.sample_rate);
        let references = MidSideReference::for_layout(sizes, layout);
        let channel = |index| {
            Channel::new(
                sizes,
                references[MidSideReference::of(index, &references)]
                    .sources
                    .len(),
            )
        };
        let mut planner = FftPlanner::new();
        Self {
            sizes,
            channels: (0..layout.channels).map(channel).collect(),
            references,
            schedule: Schedule::new(
                layout.channels * MAX_SOURCES * most_steps(sizes.max_partitions()),
            ),
            scratch: Scratch::new(sizes, &mut planner),
            transfer_fft: RefCell::new(SplitFft::new(&mut planner, sizes.frame())),
            adaptation: None,
            tail: 0,
            phase: 0,
            hops: 0,
        }
    }

    pub fn set(&mut self, settings: &Config) {
        self.adaptation = AdaptationRate::of(settings);
        self.tail = self.sizes.samples(settings.tail_ms / 1000.0);
    }

    /// For how long after the sidechain's last sound there can be spill to predict.
    pub fn memory_samples(&self) -> usize {
        self.sizes.samples(MAX_DELAY_S) + self.tail + 2 * self.sizes.frame()
    }

    /// Clears the signals' past.
    pub fn reset(&mut self) {
        self.references.iter_mut().for_each(MidSideReference::reset);
        self.channels
            .iter_mut()
            .for_each(|channel| channel.reset(&mut self.scratch));
        self.schedule.clear();
        (self.phase, self.hops) = (0, 0);
    }

    /// Playing starts over, so any drift between the two clocks does too.
    pub fn rewind(&mut self) {
        if self.adaptation.is_some() {
            self.channels
                .iter_mut()
                .for_each(|channel| channel.adapter.rewind());
        }
    }

    /// Says whether the main input is delayed for a late sidechain.
    pub fn set_delayed(&mut self, is_delayed: bool) {
        for channel in &mut self.channels {
            channel.adapter.delay_estimator.is_main_delayed = is_delayed;
        }
    }

    pub fn forget(&mut self) {
        self.channels
            .iter_mut()
            .for_each(|channel| channel.forget(&mut self.scratch));
        self.references
            .iter_mut()
            .for_each(MidSideReference::forget);
        self.schedule.drop_channels();
    }

    /// Writes the spill that it predicts in these samples of each channel.
    pub fn process(
        &mut self,
        main: &[Chunk],
        sidechain: &[Chunk],
        samples: Range<usize>,
        spill: &mut [Chunk],
    ) {
        let (sub_block, mut start) = (self.sizes.sub_block(), samples.start);
        while start < samples.end {
            let part = start..samples.end.min(start + sub_block - self.phase % sub_block);
            self.references
                .iter_mut()
                .for_each(|reference| reference.extend(sidechain, part.clone()));
            for (index, channel) in self.channels.iter_mut().enumerate() {
                let sources =
                    &self.references[MidSideReference::of(index, &self.references)].sources;
                let (main, spill) = (&main[index][part.clone()], &mut spill[index][part.clone()]);
                channel.predict(sources, self.phase, main, spill, &mut self.scratch);
            }
            self.phase = (self.phase + part.len()) % self.sizes.hop();
            if self.phase.is_multiple_of(sub_block) {
                self.end_sub_block();
            }
            start = part.end;
        }
    }

    fn end_sub_block(&mut self) {
        for (index, channel) in self.channels.iter_mut().enumerate() {
            channel.end_sub_block(
                &self.references[MidSideReference::of(index, &self.references)].sources,
                self.adaptation,
                &mut self.scratch,
            );
        }
        if self.phase == 0 {
            self.start_hop();
        }
        if self.phase.is_multiple_of(self.sizes.head_block()) {
            self.references
                .iter_mut()
                .for_each(|reference| reference.end_head_block(&mut self.scratch));
            for (index, channel) in self.channels.iter_mut().enumerate() {
                let sources =
                    &self.references[MidSideReference::of(index, &self.references)].sources;
                channel
                    .convolver
                    .start_head_block(sources, &mut self.scratch);
            }
        }
        while let Some((index, step)) = self.schedule.next_due(self.phase / self.sizes.sub_block())
        {
            if let Step::AnalyseSource(source) = step {
                let whitens = is_whitened(self.hops);
                self.references[index].end_hop(source, self.phase, whitens, &mut self.scratch);
            } else {
                let reference = &self.references[MidSideReference::of(index, &self.references)];
                self.channels[index].work(
                    step,
                    reference,
                    self.phase,
                    self.adaptation,
                    &mut self.scratch,
                );
            }
        }
    }

    fn start_hop(&mut self) {
        self.hops = self.hops.wrapping_add(1);
        self.schedule.clear();
        // Enough for a filter to move by the longest delay at any moment.
        let ends = self
            .channels
            .iter()
            .map(|channel| channel.adapter.filter.span().end);
        let end = ends.fold(self.tail / self.sizes.partition, usize::max);
        for (index, reference) in self.references.iter_mut().enumerate() {
            (reference.sources.iter_mut())
                .for_each(|source| source.keep(end + self.sizes.delay_partitions() + 3));
            (0..reference.sources.len())
                .for_each(|source| self.schedule.add(index, Step::AnalyseSource(source)));
        }
        for (index, channel) in self.channels.iter_mut().enumerate() {
            let sources = &self.references[MidSideReference::of(index, &self.references)].sources;
            channel.convolver.start_hop(sources);
            let hop = Hop {
                count: self.hops,
                sources: sources.len(),
                tail: self.tail,
                adaptation: self.adaptation,
            };
            channel.plan(hop, |step| self.schedule.add(index, step));
        }
    }

    pub fn add_residual_echo(&self, channel: usize, bin_hz: f32, power: &mut [f32]) -> bool {
        self.channels[channel].add_residual_echo(bin_hz, power)
    }
}
