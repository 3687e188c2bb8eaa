//! The taps that a project saves, copied a few partitions at a time.

use std::ops::Range;

use super::Room;
use super::channel::Channel;
use super::output::{Choice, FilterSelector};
use super::reference::MidSideReference;
use super::short::TAPS;
use crate::dsp::cancel::path::{LearnedPath, Response};

/// A tap that has to be interpolated costs about as much as this many that are copied.
const INTERPOLATION_COST: usize = 24;

/// Where a transfer stands. Responses are counted over the sources of each channel in turn.
#[derive(Clone, Debug, Default)]
pub struct Cursor {
    /// Exporting: the responses that are begun, and the partitions that are left of the last.
    responses: usize,
    partitions: Range<usize>,
    /// Loading: the partitions that are done, over all responses in turn, and the taps of the next.
    slots: usize,
    taps: usize,
}

impl Room {
    /// The responses that [`export`](Self::export) adds for each channel.
    pub fn sources(&self) -> usize {
        self.references[0].sources.len()
    }

    /// Whether [`load`](Self::load) has yet to put the first partitions in use, which makes a step
    /// in the output.
    pub fn is_loading_heads(&self, cursor: &Cursor) -> bool {
        cursor.slots < self.channels.len() * self.sources()
    }

    /// Adds about `budget` taps to `path`. Returns true when it has them all.
    pub fn export(&self, path: &mut LearnedPath, cursor: &mut Cursor, mut budget: usize) -> bool {
        let (mut fft, sources, len) = (
            self.transfer_fft.borrow_mut(),
            self.sources(),
            self.sizes.partition,
        );
        while budget > 0 {
            if let Some(index) = cursor.partitions.next() {
                let (channel, source) = (
                    (cursor.responses - 1) / sources,
                    (cursor.responses - 1) % sources,
                );
                let taps = path.extend_response(len);
                let filter = self
                    .channels
                    .get(channel)
                    .map(|channel| &channel.adapter.filter);
                if let Some(partition) = filter.and_then(|filter| filter.get(source, index)) {
                    taps.copy_from_slice(&fft.inverse(&partition.weights)[..taps.len()]);
                }
                budget = budget.saturating_sub(len);
            } else if let Some(channel) = self.channels.get(cursor.responses / sources) {
                cursor.partitions = channel.begin_response(cursor.responses % sources, path);
                cursor.responses += 1;
            } else {
                return true;
            }
        }
        false
    }

    /// Takes up about `budget` taps of `path`, `shift` samples later, as the long filter. Before
    /// the first, it has forgotten its own. Returns true when it has them all.
    pub fn load(
        &mut self,
        path: &LearnedPath,
        shift: f64,
        cursor: &mut Cursor,
        mut budget: usize,
    ) -> bool {
        let (sizes, sources) = (self.sizes, self.sources());
        let (len, responses) = (sizes.partition, self.channels.len() * sources);
        let response_of = |channel, source| {
            path.response(channel, source, sizes.rate)
                .map(|response| response.shifted(shift))
        };
        if cursor.slots == 0 && cursor.taps == 0 {
            if path.has_side() {
                self.references
                    .iter_mut()
                    .for_each(MidSideReference::expect_stereo);
            }
            for (index, channel) in self.channels.iter_mut().enumerate() {
                (0..sources)
                    .filter_map(|source| response_of(index, source))
                    .for_each(|response| channel.expect(&response, self.tail));
            }
        }
        let fft = self.transfer_fft.get_mut();
        while cursor.slots < responses * sizes.max_partitions() {
            let (nth, slot) = (cursor.slots / responses, cursor.slots % responses);
            let (channel, source) = (&mut self.channels[slot / sources], slot % sources);
            let index = channel.adapter.filter.span().start + nth;
            let covers = |response: &Response| {
                response.taps().start < (index + 1) * len && index * len < response.taps().end
            };
            if let Some(response) = response_of(slot / sources, source).filter(covers) {
                let cost = if response.is_verbatim() {
                    1
                } else {
                    INTERPOLATION_COST
                };
                let end = len.min(cursor.taps.saturating_add(budget / cost));
                response.read(index * len + cursor.taps, &mut fft.frame[cursor.taps..end]);
                budget -= cost * (end - cursor.taps);
                cursor.taps = end % len;
                if end < len {
                    return false;
                }
                channel.adapter.filter.claim(source, index).load(sizes, fft);
            }
            if nth == 0 && source + 1 == sources {
                channel.take_up_filter(&mut self.scratch);
            }
            cursor.slots += 1;
        }
        true
    }
}

impl Channel {
    /// Adds the response for one source, and returns the partitions that still have to follow.
    fn begin_response(&self, source: usize, path: &mut LearnedPath) -> Range<usize> {
        let (filter, short_taps) = (&self.adapter.filter, || self.short_filter.taps(source));
        match self.selector.best() {
            Choice::Long
                if filter
                    .span()
                    .any(|index| filter.get(source, index).is_some()) =>
            {
                let first = filter.span().start * self.sizes.partition;
                path.add_response(filter.onset, first..first);
                return filter.span();
            }
            Choice::Short if short_taps().any(|(_, tap)| tap != 0.0) => {
                let first = short_taps().next().map_or(0, |(delay, _)| delay);
                let taps = path.add_response(first, first..first + TAPS);
                (taps.iter_mut().zip(short_taps())).for_each(|(tap, (_, value))| *tap = value);
            }
            _ => _ = path.add_response(0, 0..0),
        }
        0..0
    }

    /// Places the long filter where this response lies, and puts it in use.
    fn expect(&mut self, response: &Response, tail: usize) {
        let (sizes, filter) = (self.sizes, &mut self.adapter.filter);
        filter.onset = response
            .onset()
            .min(sizes.delay_partitions() * sizes.partition);
        filter.cover(tail, true);
        self.selector = FilterSelector::converged(sizes);
    }
}
