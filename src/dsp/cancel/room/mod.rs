//! `room`: a partitioned frequency-domain Kalman filter, played with no latency.
//!
//! ```text
//! sidechain ─► sources ─┬─► learner ─► filter ─► player ─┐
//!                       └─► direct ──────────────────────┴─► referee ─► guard ─► spill
//! ```
//!
//! Samples are handled as they come. Everything else happens at ticks, which are counted from the
//! sidechain's first sound, so the output does not depend on how the host cuts its blocks.

mod bench;
mod calm;
mod channel;
mod correlation;
mod direct;
mod drift;
mod export;
mod filter;
mod finder;
mod geometry;
mod guard;
mod innovation;
mod jumps;
mod learner;
mod leftover;
mod levels;
mod pace;
mod partition;
mod player;
mod referee;
mod schedule;
mod sidechain;
mod source;
mod spectrum;
mod transform;
mod watch;
mod whitener;

use std::cell::RefCell;
use std::ops::Range;

use rustfft::FftPlanner;

use super::path::LearnedPath;
use super::picture::Picture;
use crate::dsp::{Chunk, Config, Layout};
use bench::Bench;
use channel::Channel;
use geometry::{Geometry, MAX_DELAY_S};
use pace::Pace;
use schedule::{Schedule, Step};
use sidechain::Feed;
use transform::Transform;

/// A main channel is predicted from one sidechain channel or from a pair.
const MAX_SOURCES: usize = 2;

pub struct Room {
    geometry: Geometry,
    feeds: Vec<Feed>,
    channels: Vec<Channel>,
    schedule: Schedule,
    bench: Bench,
    /// Exporting only reads the filter, but needs somewhere to work.
    export_transform: RefCell<Transform>,
    pace: Option<Pace>,
    tail: usize,
    /// The samples since the hop began, and the hops since the reset.
    phase: usize,
    hops: usize,
}

impl Room {
    /// `layout` has a sidechain.
    pub fn new(layout: Layout) -> Self {
        let geometry = Geometry::new(layout.sample_rate);
        let feeds = Feed::for_layout(geometry, layout);
        let channel = |index| Channel::new(geometry, feeds[Feed::of(index, &feeds)].sources.len());
        let mut planner = FftPlanner::new();
        Self {
            geometry,
            channels: (0..layout.channels).map(channel).collect(),
            feeds,
            schedule: Schedule::new(
                layout.channels * MAX_SOURCES * (5 * geometry.max_partitions() + 8),
            ),
            bench: Bench::new(geometry, &mut planner),
            export_transform: RefCell::new(Transform::new(&mut planner, geometry.frame())),
            pace: None,
            tail: 0,
            phase: 0,
            hops: 0,
        }
    }

    pub fn set(&mut self, settings: &Config) {
        self.pace = Pace::of(settings);
        self.tail = self.geometry.samples(settings.tail_ms / 1000.0);
    }

    /// For how long after the sidechain's last sound there can be spill to predict.
    pub fn memory_samples(&self) -> usize {
        self.geometry.samples(MAX_DELAY_S) + self.tail + 2 * self.geometry.frame()
    }

    /// Clears the signals' past.
    pub fn reset(&mut self) {
        self.feeds.iter_mut().for_each(Feed::reset);
        self.channels
            .iter_mut()
            .for_each(|channel| channel.reset(&mut self.bench));
        self.schedule.clear();
        (self.phase, self.hops) = (0, 0);
    }

    /// Playing starts over, so any drift between the two clocks does too.
    pub fn rewind(&mut self) {
        if self.pace.is_some() {
            self.channels
                .iter_mut()
                .for_each(|channel| channel.learner.rewind());
        }
    }

    pub fn forget(&mut self) {
        self.channels
            .iter_mut()
            .for_each(|channel| channel.forget(&mut self.bench));
        self.feeds.iter_mut().for_each(Feed::forget);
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
        let (tick, mut start) = (self.geometry.tick(), samples.start);
        while start < samples.end {
            let part = start..samples.end.min(start + tick - self.phase % tick);
            self.feeds
                .iter_mut()
                .for_each(|feed| feed.extend(sidechain, part.clone()));
            for (index, channel) in self.channels.iter_mut().enumerate() {
                let sources = &self.feeds[Feed::of(index, &self.feeds)].sources;
                let (main, spill) = (&main[index][part.clone()], &mut spill[index][part.clone()]);
                channel.play(sources, self.phase, main, spill, &mut self.bench);
            }
            self.phase = (self.phase + part.len()) % self.geometry.hop();
            if self.phase.is_multiple_of(tick) {
                self.tick();
            }
            start = part.end;
        }
    }

    fn tick(&mut self) {
        for (index, channel) in self.channels.iter_mut().enumerate() {
            channel.end_tick(
                &self.feeds[Feed::of(index, &self.feeds)].sources,
                self.pace,
                &mut self.bench,
            );
        }
        if self.phase == 0 {
            self.start_hop();
        }
        if self.phase.is_multiple_of(self.geometry.head_block()) {
            self.feeds
                .iter_mut()
                .for_each(|feed| feed.end_head_block(&mut self.bench));
            for (index, channel) in self.channels.iter_mut().enumerate() {
                let sources = &self.feeds[Feed::of(index, &self.feeds)].sources;
                channel.player.start_head_block(sources, &mut self.bench);
            }
        }
        while let Some((index, step)) = self.schedule.next_due(self.phase / self.geometry.tick()) {
            if let Step::Analyse(source) = step {
                let whitens = learner::is_whitened(self.hops);
                self.feeds[index].end_hop(source, self.phase, whitens, &mut self.bench);
            } else {
                let feed = &self.feeds[Feed::of(index, &self.feeds)];
                self.channels[index].work(step, feed, self.phase, self.pace, &mut self.bench);
            }
        }
    }

    fn start_hop(&mut self) {
        self.hops = self.hops.wrapping_add(1);
        self.schedule.clear();
        for (index, feed) in self.feeds.iter().enumerate() {
            (0..feed.sources.len())
                .for_each(|source| self.schedule.add(index, Step::Analyse(source)));
        }
        for (index, channel) in self.channels.iter_mut().enumerate() {
            let sources = &self.feeds[Feed::of(index, &self.feeds)].sources;
            channel.player.start_hop(sources);
            let hop = learner::Hop {
                count: self.hops,
                sources: sources.len(),
                tail: self.tail,
                pace: self.pace,
            };
            channel.plan(hop, |step| self.schedule.add(index, step));
        }
    }

    pub fn add_residual_echo(&self, channel: usize, bin_hz: f32, power: &mut [f32]) -> bool {
        self.channels[channel].add_residual_echo(bin_hz, power)
    }

    /// The earliest of the channels' delays.
    pub fn delay_samples(&self) -> Option<usize> {
        self.channels
            .iter()
            .filter_map(Channel::delay_samples)
            .min()
    }

    /// By how much the sidechain is late for the channel that it is latest for.
    pub fn late_samples(&self) -> Option<usize> {
        self.channels.iter().filter_map(Channel::late_samples).max()
    }

    /// The delay up to which the filters reach.
    pub fn reach_samples(&self) -> usize {
        let onsets = self
            .channels
            .iter()
            .map(|channel| channel.learner.filter.onset);
        onsets.max().unwrap_or(0) + self.tail
    }

    pub fn draw(&self, picture: &mut Picture) {
        self.channels
            .iter()
            .for_each(|channel| channel.draw(picture));
    }

    /// The responses that [`export`](Self::export) adds for each channel.
    pub fn sources(&self) -> usize {
        self.feeds[0].sources.len()
    }

    pub fn export(&self, path: &mut LearnedPath) {
        let mut transform = self.export_transform.borrow_mut();
        for channel in &self.channels {
            (0..self.sources()).for_each(|source| channel.export(source, &mut transform, path));
        }
    }

    /// Takes up a path, having forgotten its own.
    pub fn load(&mut self, path: &LearnedPath) {
        let sources = self.sources();
        if path.has_side() {
            self.feeds.iter_mut().for_each(Feed::expect_stereo);
        }
        for (index, channel) in self.channels.iter_mut().enumerate() {
            channel.load(path, index, sources, self.tail, &mut self.bench);
        }
    }
}
