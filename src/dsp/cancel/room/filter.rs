//! A main channel's long filter: the partitions that cover its room, for each source.

use std::ops::Range;

use super::Bench;
use super::geometry::{Geometry, PerBand};
use super::partition::{OUTLINE_POINTS, Partition};
use super::transform::Transform;

/// How long before the strongest early sound the filter begins, at least.
const LEAD_S: f32 = 0.02;

pub struct Filter {
    geometry: Geometry,
    /// For each source, a ring: partition `i` is in slot `i` modulo its length.
    slots: Vec<Vec<Partition>>,
    /// The tap at which the path begins.
    pub onset: usize,
    span: Range<usize>,
}

impl Filter {
    pub fn new(geometry: Geometry, sources: usize) -> Self {
        let ring = |_| {
            (0..geometry.max_partitions())
                .map(|_| Partition::new(geometry))
                .collect()
        };
        Self {
            geometry,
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
        index.saturating_sub(self.onset / self.geometry.partition)
    }

    /// Covers `tail` taps from the onset on. A frozen filter keeps what falls outside.
    pub fn cover(&mut self, tail: usize, is_frozen: bool) {
        let geometry = self.geometry;
        let start = self.onset.saturating_sub(geometry.samples(LEAD_S)) / geometry.partition;
        let end = (self.onset + tail.max(1)).div_ceil(geometry.partition);
        let span = start..end.min(start + geometry.max_partitions());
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

    /// Constrains a partition that has been turned: taps that have moved past either end go to
    /// the neighbour there.
    pub fn constrain_and_carry(&mut self, source: usize, index: usize, bench: &mut Bench) {
        let geometry = self.geometry;
        let Some(partition) = self.get_mut(source, index) else {
            return;
        };
        let (len, reach) = (geometry.partition, geometry.partition / 4);
        let overflow = &mut bench.row[..len];
        overflow.copy_from_slice(&bench.full.inverse(&partition.weights)[len..]);
        partition.settle(geometry, &mut bench.full);
        for (neighbour, taps) in [
            (index + 1, 0..reach),
            (index.wrapping_sub(1), len - reach..len),
        ] {
            if let Some(neighbour) = self.get_mut(source, neighbour) {
                bench.full.frame.fill(0.0);
                bench.full.frame[taps.clone()].copy_from_slice(&overflow[taps]);
                bench.full.forward(&mut bench.spectrum);
                let carried = bench.spectrum.row(len + 1);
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
            .filter(|(_, partition)| partition.outline.peak > 0.0))
        .max_by(|(_, a), (_, b)| a.outline.peak.total_cmp(&b.outline.peak))
        .map(|(start, partition)| start + partition.outline.peak_tap)
    }

    /// Stretches of taps that together cover the filter, each with its tap of the greatest size.
    pub fn outline(&self) -> impl Iterator<Item = (Range<usize>, f32)> {
        let share = self.geometry.partition / OUTLINE_POINTS;
        self.in_use().flat_map(move |(start, partition)| {
            let starts = (start..).step_by(share);
            starts
                .zip(partition.outline.points)
                .map(move |(at, tap)| (at..at + share, tap))
        })
    }

    /// Writes one source's taps, from the first partition in use on.
    pub fn write_taps(&self, source: usize, transform: &mut Transform, taps: &mut [f32]) {
        for (index, taps) in self.span().zip(taps.chunks_mut(self.geometry.partition)) {
            if let Some(partition) = self.get(source, index) {
                taps.copy_from_slice(&transform.inverse(&partition.weights)[..taps.len()]);
            }
        }
    }

    /// Each partition in use, with its first tap.
    fn in_use(&self) -> impl Iterator<Item = (usize, &Partition)> {
        (0..self.slots.len()).flat_map(move |source| {
            self.span().filter_map(move |index| {
                Some((index * self.geometry.partition, self.get(source, index)?))
            })
        })
    }
}
