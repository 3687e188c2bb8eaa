//! A channel's path as others see it: its delay, its plot, and the taps that a project saves.

use super::channel::Channel;
use super::output::{Choice, FilterSelector};
use super::scratch::Scratch;
use super::short::TAPS;
use super::spectrum::SplitFft;
use crate::dsp::cancel::impulse_plot::ImpulsePlot;
use crate::dsp::cancel::path::LearnedPath;

impl Channel {
    /// The delay that the estimator has found, or that of the strongest tap in use.
    pub fn delay_samples(&self) -> Option<usize> {
        match self.selector.choice() {
            Choice::Nothing => self.adapter.estimate.onset,
            Choice::Long => {
                (self.adapter.estimate.onset).or_else(|| self.adapter.filter.peak_tap())
            }
            Choice::Short => (self.short_filter.taps(0).chain(self.short_filter.taps(1)))
                .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
                .map(|(delay, _)| delay),
        }
    }

    /// By how much the sidechain comes after its spill. One that is being cancelled by a short
    /// filter only seems to, because it repeats itself.
    pub fn late_samples(&self) -> Option<usize> {
        self.adapter
            .estimate
            .late
            .filter(|_| self.selector.choice() != Choice::Short)
    }

    /// The taps that the long filter covers.
    pub fn covered_taps(&self) -> std::ops::Range<usize> {
        let (span, len) = (self.adapter.filter.span(), self.sizes.partition);
        span.start * len..span.end * len
    }

    pub fn draw(&self, plot: &mut ImpulsePlot) {
        match self.selector.choice() {
            Choice::Nothing => {}
            Choice::Long => {
                (self.adapter.filter.envelope()).for_each(|(taps, tap)| plot.draw(taps, tap))
            }
            Choice::Short => (self.short_filter.taps(0).chain(self.short_filter.taps(1)))
                .for_each(|(delay, tap)| plot.draw(delay..delay + 1, tap)),
        }
    }

    /// Adds the response that is in use for one source.
    pub fn export(&self, source: usize, fft: &mut SplitFft, path: &mut LearnedPath) {
        let is_known = match self.selector.choice() {
            Choice::Nothing => false,
            Choice::Short => self.short_filter.taps(source).any(|(_, tap)| tap != 0.0),
            Choice::Long => self
                .adapter
                .filter
                .span()
                .any(|index| self.adapter.filter.get(source, index).is_some()),
        };
        match self.selector.choice() {
            _ if !is_known => _ = path.add_response(0, 0..0),
            Choice::Short => {
                let first = self
                    .short_filter
                    .taps(source)
                    .next()
                    .map_or(0, |(delay, _)| delay);
                let taps = path.add_response(first, first..first + TAPS);
                (taps.iter_mut().zip(self.short_filter.taps(source)))
                    .for_each(|(tap, (_, value))| *tap = value);
            }
            _ => {
                let taps = path.add_response(self.adapter.filter.onset, self.covered_taps());
                self.adapter.filter.write_taps(source, fft, taps);
            }
        }
    }

    /// Takes up a channel of `path` as the long filter, having forgotten its own.
    pub fn load(
        &mut self,
        path: &LearnedPath,
        channel: usize,
        sources: usize,
        tail: usize,
        scratch: &mut Scratch,
    ) {
        let (sizes, filter) = (self.sizes, &mut self.adapter.filter);
        let len = sizes.partition;
        for source in 0..sources {
            let Some(response) = path.response(channel, source, sizes.rate) else {
                continue;
            };
            filter.onset = response.onset().min(sizes.delay_partitions() * len);
            filter.cover(tail, true);
            let (first, taps) = (filter.span().start, response.taps());
            let last = taps.end.div_ceil(len).min(first + sizes.max_partitions());
            for index in first.max(taps.start / len)..last {
                response.read(index * len, &mut scratch.full.frame[..len]);
                filter.claim(source, index).load(sizes, &mut scratch.full);
            }
            self.selector = FilterSelector::converged(sizes);
        }
        self.take_up_filter(scratch);
    }
}
