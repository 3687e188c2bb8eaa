//! The stored form of a path. `docs/development/formats.md` describes it.

use std::ops::RangeInclusive;

use thiserror::Error;

use super::{Extent, Kind, LearnedPath, MAX_GAIN, MAX_TAPS};
use crate::dsp::{Layout, Suppression};

const MAGIC: &[u8; 8] = b"UNHISSFP";
/// Version 2 adds how the latency was shared. A path that took none of it is written as version 1,
/// which every release reads.
const VERSION: u32 = 2;
/// The codes of version 2, from 1 on.
const SUPPRESSIONS: [Suppression; 2] = [Suppression::Live, Suppression::Causal];
/// Beyond the longest delay at the highest rate.
const MAX_DELAY: usize = 1 << 20;

/// Why bytes are not a [`LearnedPath`].
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum PathError {
    /// The bytes are cut short, altered, or something else altogether.
    #[error(
        "the saved sidechain filter is damaged ({0}); unfreeze the canceller to learn it again"
    )]
    Damaged(&'static str),
    /// A later release wrote them, in this format version.
    #[error(
        "the saved sidechain filter is from a newer version of Unhiss (format {0}, where this \
         version reads up to {VERSION}); update Unhiss"
    )]
    Newer(u32),
}

use PathError::Damaged;

impl LearnedPath {
    /// The stored form. Equal paths give equal bytes, and an empty one gives none.
    pub fn to_bytes(&self) -> Vec<u8> {
        if self.is_empty() {
            return Vec::new();
        }
        let timing = (SUPPRESSIONS.iter())
            .position(|&suppression| suppression == self.suppression)
            .map(|index| [index as u32 + 1, self.suppressor_samples as u32]);
        let header = [
            if timing.is_some() { VERSION } else { 1 },
            self.kind as u32,
            self.sample_rate.to_bits(),
            self.channels as u32,
            self.sources as u32,
        ];
        let extents = self
            .extents
            .iter()
            .flat_map(|extent| [extent.onset, extent.first, extent.len]);
        // Adding zero turns −0 into the 0 that it equals.
        let taps = self.taps.iter().map(|tap| (tap + 0.0).to_bits());
        let words = header
            .into_iter()
            .chain(timing.into_iter().flatten())
            .chain(extents.map(|count| count as u32))
            .chain(taps);
        let mut bytes = MAGIC.to_vec();
        bytes.extend(words.flat_map(u32::to_le_bytes));
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote, in this release or an earlier one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, PathError> {
        if bytes.is_empty() {
            return Ok(Self::with_room_for(0));
        }
        let body = bytes
            .strip_prefix(MAGIC)
            .ok_or(Damaged("it does not begin as one does"))?;
        let ([version, words @ .., checksum], rest) = body.as_chunks::<4>() else {
            return Err(Damaged("it is cut short"));
        };
        let version = u32::from_le_bytes(*version);
        match version {
            1..=VERSION => {}
            0 => return Err(Damaged("its format version is 0")),
            newer => return Err(PathError::Newer(newer)),
        }
        if words.len() > 2 * MAX_TAPS {
            return Err(Damaged("it is longer than any filter"));
        }
        if !rest.is_empty() || crc32fast::hash(&bytes[..bytes.len() - 4]).to_le_bytes() != *checksum
        {
            return Err(Damaged(
                "it was cut short or altered: its checksum is wrong",
            ));
        }
        Self::from_words(version, words.iter().map(|&word| u32::from_le_bytes(word)))
    }

    fn from_words(
        version: u32,
        mut words: impl ExactSizeIterator<Item = u32>,
    ) -> Result<Self, PathError> {
        let mut path = Self::with_room_for(words.len());
        let mut count = |range: RangeInclusive<usize>, fault| {
            let word = words.next().ok_or(Damaged("it is cut short"))? as usize;
            range.contains(&word).then_some(word).ok_or(Damaged(fault))
        };
        path.kind = Kind::ALL[count(0..=Kind::ALL.len() - 1, "its canceller is unknown")?];
        // Positive numbers are in the same order as their bits.
        let rates = 1f32.to_bits() as usize..=Layout::MAX_SAMPLE_RATE.to_bits() as usize;
        path.sample_rate = f32::from_bits(count(rates, "its sample rate is impossible")? as u32);
        path.channels = count(1..=Layout::MAX_CHANNELS, "its channel count is impossible")?;
        path.sources = count(1..=2, "its number of sources is impossible")?;
        if version >= 2 {
            let code = count(1..=SUPPRESSIONS.len(), "its timing is unknown")?;
            path.set_timing(
                SUPPRESSIONS[code - 1],
                count(0..=MAX_DELAY, "a delay is impossible")?,
            );
        }
        let responses = path.channels * path.sources;
        for _ in 0..responses {
            path.extents.push(Extent {
                onset: count(0..=MAX_DELAY, "a delay is impossible")?,
                first: count(0..=MAX_DELAY, "a delay is impossible")?,
                len: count(0..=MAX_TAPS / responses, "a response is too long")?,
            });
        }
        if words.len() != path.extents.iter().map(|extent| extent.len).sum::<usize>() {
            return Err(Damaged("its length does not match its contents"));
        }
        path.taps.extend(words.map(f32::from_bits));
        if !path.taps.iter().all(|tap| tap.abs() <= MAX_GAIN) {
            return Err(Damaged("a tap is too great or not a number"));
        }
        Ok(path)
    }
}
