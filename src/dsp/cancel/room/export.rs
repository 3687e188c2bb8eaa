//! A channel's path as others see it: its delay, its picture, and the taps that a project saves.

use super::Bench;
use super::channel::Channel;
use super::referee::{Choice, Referee};
use super::transform::Transform;
use crate::dsp::cancel::path::LearnedPath;
use crate::dsp::cancel::picture::Picture;

impl Channel {
    /// The delay that the finder has heard, or that of the strongest tap in use.
    pub fn delay_samples(&self) -> Option<usize> {
        match self.referee.choice() {
            Choice::Nothing => self.learner.finding.onset,
            Choice::Long => (self.learner.finding.onset).or_else(|| self.learner.filter.peak_tap()),
            Choice::Direct => (self.direct.taps(0).chain(self.direct.taps(1)))
                .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
                .map(|(delay, _)| delay),
        }
    }

    /// By how much the sidechain comes after its spill. One that is being cancelled by a short
    /// filter only seems to, because it repeats itself.
    pub fn late_samples(&self) -> Option<usize> {
        self.learner
            .finding
            .late
            .filter(|_| self.referee.choice() != Choice::Direct)
    }

    /// The taps that the long filter covers.
    pub fn covered_taps(&self) -> std::ops::Range<usize> {
        let (span, len) = (self.learner.filter.span(), self.geometry.partition);
        span.start * len..span.end * len
    }

    pub fn draw(&self, picture: &mut Picture) {
        match self.referee.choice() {
            Choice::Nothing => {}
            Choice::Long => {
                (self.learner.filter.outline()).for_each(|(taps, tap)| picture.draw(taps, tap))
            }
            Choice::Direct => (self.direct.taps(0).chain(self.direct.taps(1)))
                .for_each(|(delay, tap)| picture.draw(delay..delay + 1, tap)),
        }
    }

    /// Adds the response that is in use for one source.
    pub fn export(&self, source: usize, transform: &mut Transform, path: &mut LearnedPath) {
        let is_known = match self.referee.choice() {
            Choice::Nothing => false,
            Choice::Direct => self.direct.taps(source).any(|(_, tap)| tap != 0.0),
            Choice::Long => self
                .learner
                .filter
                .span()
                .any(|index| self.learner.filter.get(source, index).is_some()),
        };
        match self.referee.choice() {
            _ if !is_known => _ = path.add_response(0, 0..0),
            Choice::Direct => {
                let first = self
                    .direct
                    .taps(source)
                    .next()
                    .map_or(0, |(delay, _)| delay);
                let taps = path.add_response(first, first..first + super::direct::TAPS);
                (taps.iter_mut().zip(self.direct.taps(source)))
                    .for_each(|(tap, (_, value))| *tap = value);
            }
            _ => {
                let taps = path.add_response(self.learner.filter.onset, self.covered_taps());
                self.learner.filter.write_taps(source, transform, taps);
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
        bench: &mut Bench,
    ) {
        let (geometry, filter) = (self.geometry, &mut self.learner.filter);
        let len = geometry.partition;
        for source in 0..sources {
            let Some(response) = path.response(channel, source, geometry.rate) else {
                continue;
            };
            filter.onset = response.onset().min(geometry.delay_partitions() * len);
            filter.cover(tail, true);
            let (first, taps) = (filter.span().start, response.taps());
            let last = taps
                .end
                .div_ceil(len)
                .min(first + geometry.max_partitions());
            for index in first.max(taps.start / len)..last {
                response.read(index * len, &mut bench.full.frame[..len]);
                filter.claim(source, index).load(geometry, &mut bench.full);
            }
            self.referee = Referee::convinced(geometry);
        }
        self.take_up_filter(bench);
    }
}
