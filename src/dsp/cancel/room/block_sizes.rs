//! The sizes that the room canceller works in, all derived from the sample rate.

use std::ops::Range;

/// The time that one partition of the filter covers. Longer ones tell the notes of a backing track
/// apart better; shorter ones find more of the performer's pauses.
const PARTITION_S: f32 = 0.043;
const MIN_PARTITION: usize = 256;
/// The longest delay before a path begins, and the latest that a sidechain is looked for.
pub const MAX_DELAY_S: f32 = 0.51;
const MAX_TAIL_S: f32 = 2.0;

/// A main channel is predicted from one sidechain channel or from a pair.
pub const MAX_SOURCES: usize = 2;

/// A hop's work is shared out over this many sub-blocks.
pub const SUB_BLOCKS_PER_HOP: usize = 32;
/// The first partition is played in this many blocks.
pub const HEAD_BLOCKS: usize = 16;

/// About 6 kHz, since a bin is about 12 Hz wide at every rate.
const LOW_BINS: usize = 512;
/// No per-sample average is shorter than this many samples.
const SHORTEST_AVERAGE: f64 = 8.0;

/// Enough for the bins of the highest sample rate.
pub const MAX_BANDS: usize = 20;
const NARROWEST_BAND_BINS: usize = 16;
/// A value for each band.
pub type PerBand = [f32; MAX_BANDS];

/// Lengths are in samples. A frame is two partitions long, and a hop half a partition.
#[derive(Clone, Copy)]
pub struct BlockSizes {
    pub rate: f32,
    pub partition: usize,
}

impl BlockSizes {
    pub fn new(rate: f32) -> Self {
        let misfit = |len: usize| (len as f32 / (PARTITION_S * rate)).ln().abs();
        let partition = (0..8)
            .flat_map(|octave| [MIN_PARTITION << octave, (3 * MIN_PARTITION / 2) << octave])
            .min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)))
            .unwrap_or(MIN_PARTITION);
        Self { rate, partition }
    }

    pub fn frame(self) -> usize {
        2 * self.partition
    }

    pub fn bins(self) -> usize {
        self.partition + 1
    }

    pub fn bin_hz(self) -> f32 {
        self.rate / self.frame() as f32
    }

    /// The bins up to about 6 kHz, which are enough to measure delays and gains.
    pub fn low_bins(self) -> usize {
        self.partition.min(LOW_BINS) + 1
    }

    pub fn hop(self) -> usize {
        self.partition / 2
    }

    pub fn sub_block(self) -> usize {
        self.hop() / SUB_BLOCKS_PER_HOP
    }

    pub fn head_block(self) -> usize {
        self.partition / HEAD_BLOCKS
    }

    pub fn seconds(self, samples: usize) -> f32 {
        samples as f32 / self.rate
    }

    pub fn samples(self, seconds: f32) -> usize {
        (seconds * self.rate) as usize
    }

    /// What an average with this time constant keeps of itself over `samples`.
    pub fn decay(self, samples: usize, time_s: f32) -> f32 {
        (-self.seconds(samples) / time_s).exp()
    }

    /// What an average with this time constant takes of each sample.
    pub fn coefficient_per_sample(self, time_s: f32) -> f64 {
        1.0 / f64::from(time_s * self.rate).max(SHORTEST_AVERAGE)
    }

    /// The partitions in which a path can begin.
    pub fn delay_partitions(self) -> usize {
        self.samples(MAX_DELAY_S) / self.partition + 1
    }

    /// The samples of each input that are kept: the longest delay, and a frame.
    pub fn history(self) -> usize {
        self.delay_partitions() * self.partition + self.frame()
    }

    /// The most partitions that a filter has at once.
    pub fn max_partitions(self) -> usize {
        self.samples(MAX_TAIL_S) / self.partition + 3
    }

    /// The partitions that a filter can reach.
    pub fn reach_partitions(self) -> usize {
        self.delay_partitions() + self.max_partitions()
    }

    /// Groups of bins that share their statistics, each half as wide as all below it.
    pub fn bands(self) -> impl Iterator<Item = Range<usize>> {
        let band_from = move |start: usize| {
            let end = start + NARROWEST_BAND_BINS.max(start / 2);
            let is_last = end + NARROWEST_BAND_BINS > self.bins();
            (start < self.bins()).then_some(start..if is_last { self.bins() } else { end })
        };
        std::iter::successors(band_from(0), move |band| band_from(band.end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_divide_evenly_and_bands_cover_the_bins_at_every_rate() {
        for rate in [1.0, 8e3, 16e3, 22.05e3, 44.1e3, 48e3, 192e3, 768e3] {
            let sizes = BlockSizes::new(rate);
            assert_eq!(sizes.sub_block() * SUB_BLOCKS_PER_HOP, sizes.hop());
            assert_eq!(sizes.head_block() % sizes.sub_block(), 0);
            assert!(sizes.bands().count() <= MAX_BANDS);
            let bins: usize = sizes.bands().map(|band| band.len()).sum();
            assert_eq!(bins, sizes.bins());
        }
    }
}
