//! A main channel's long filter: the partitions that cover its room, for each source.

use std::ops::Range;

use super::partition::{ENVELOPE_POINTS, Partition};
use crate::dsp::cancel::room::block_sizes::{BlockSizes, PerBand};
use crate::dsp::cancel::room::scratch::Scratch;

/// How long before the strongest early sound the filter begins, at least.
const LEAD_S: f32 = 0.02;

pub struct PartitionedFilter {
    sizes: BlockSizes,
    /// For each source, a ring: partition `i` is in slot `i` modulo its length.
    slots: Vec<Vec<Partition>>,
    /// The tap at which the path begins.
    pub onset: usize,
    span: Range<usize>,
}

impl PartitionedFilter {
    pub fn new(sizes: BlockSizes, sources: usize) -> Self {
        let ring = |_| Partition::for_longest_tail(sizes);
        Self {
            sizes,
            slots: (0..sources).map(ring).collect(),
            onset: 0,
            span: 0..1,
        }
    }

    pub fn forget(&mut self) {
        self.onset = 0;
        self.slots
            .iter_mut()
            .flatten()
            .for_each(|slot| slot.index = None);
    }

    /// The partitions in use, counted from no delay.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// How many partitions after the one that holds the onset this one comes.
    pub fn after_onset(&self, index: usize) -> usize {
        index.saturating_sub(self.onset / self.sizes.partition)
    }

    /// Covers `tail` taps from the onset on. A frozen filter keeps what falls outside.
    pub fn cover(&mut self, tail: usize, is_frozen: bool) {
        let sizes = self.sizes;
        let start = self.onset.saturating_sub(sizes.samples(LEAD_S)) / sizes.partition;
        let end = (self.onset + tail.max(1)).div_ceil(sizes.partition);
        let span = start..end.min(start + sizes.max_partitions());
        if span != self.span && !is_frozen {
            for slot in self.slots.iter_mut().flatten() {
                slot.index = slot.index.filter(|index| span.contains(index));
            }
        }
        self.span = span;
    }

    pub fn get(&self, source: usize, index: usize) -> Option<&Partition> {
        let ring = &self.slots[source];
        Some(&ring[index % ring.len()])
            .filter(|slot| slot.index == Some(index) && self.span.contains(&index))
    }

    pub fn get_mut(&mut self, source: usize, index: usize) -> Option<&mut Partition> {
        let ring = &mut self.slots[source];
        let slot = index % ring.len();
        Some(&mut ring[slot]).filter(|slot| slot.index == Some(index) && self.span.contains(&index))
    }

    /// The partition, made ready if it was not in use.
    pub fn claim(&mut self, source: usize, index: usize) -> &mut Partition {
        let ring = &mut self.slots[source];
        let slot = index % ring.len();
        ring[slot].claim(index);
        &mut ring[slot]
    }

    /// Constrains a partition that has been delayed: taps that have moved past either end go to
    /// the neighbour there.
    pub fn constrain_and_carry(&mut self, source: usize, index: usize, scratch: &mut Scratch) {
        let sizes = self.sizes;
        let Some(partition) = self.get_mut(source, index) else {
            return;
        };
        let (len, reach) = (sizes.partition, sizes.partition / 4);
        let overflow = &mut scratch.row[..len];
        overflow.copy_from_slice(&scratch.full.inverse(&partition.weights)[len..]);
        partition.set_taps(sizes, &mut scratch.full);
        for (neighbour, taps) in [
            (index + 1, 0..reach),
            (index.wrapping_sub(1), len - reach..len),
        ] {
            if let Some(neighbour) = self.get_mut(source, neighbour) {
                scratch.full.frame.fill(0.0);
                scratch.full.frame[taps.clone()].copy_from_slice(&overflow[taps]);
                scratch.full.forward(&mut scratch.spectrum);
                let carried = scratch.spectrum.row(len + 1);
                (neighbour.weights).rewrite(len + 1, |k, weight| weight + carried.at(k));
            }
        }
    }

    /// The power gain that each band is expected to have, over all partitions.
    pub fn power_gain(&self) -> PerBand {
        let mut total = PerBand::default();
        for (_, partition) in self.in_use() {
            (total.iter_mut().zip(partition.prior())).for_each(|(total, prior)| *total += prior);
        }
        total
    }

    /// The tap of the greatest size, if there is any.
    pub fn peak_tap(&self) -> Option<usize> {
        (self
            .in_use()
            .filter(|(_, partition)| partition.envelope.peak > 0.0))
        .max_by(|(_, a), (_, b)| a.envelope.peak.total_cmp(&b.envelope.peak))
        .map(|(start, partition)| start + partition.envelope.peak_tap)
    }

    /// Slices of taps that together cover the filter, each with its tap of the greatest size.
    pub fn envelope(&self) -> impl Iterator<Item = (Range<usize>, f32)> {
        let slice_len = self.sizes.partition / ENVELOPE_POINTS;
        self.in_use().flat_map(move |(start, partition)| {
            let starts = (start..).step_by(slice_len);
            starts
                .zip(partition.envelope.points)
                .map(move |(at, tap)| (at..at + slice_len, tap))
        })
    }

    /// Each partition in use, with its first tap.
    fn in_use(&self) -> impl Iterator<Item = (usize, &Partition)> {
        (0..self.slots.len()).flat_map(move |source| {
            self.span().filter_map(move |index| {
                Some((index * self.sizes.partition, self.get(source, index)?))
            })
        })
    }
}
