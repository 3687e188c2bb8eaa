//! A learned filter, outside the engine: what a project saves.

mod file;
#[cfg(feature = "cli")]
mod fixed;
mod response;

use std::ops::Range;

use super::alignment::Suppression;
use super::kind::Kind;
use crate::dsp::Layout;
use crate::dsp::math::vectorized;
pub use file::PathError;
pub(super) use response::Response;

/// Enough for the longest tail from a stereo sidechain to a stereo input at 192 kHz. Beyond that,
/// each response is cut to its share.
const MAX_TAPS: usize = 1 << 21;
const MAX_RESPONSES: usize = 2 * Layout::MAX_CHANNELS;
/// No path has a gain of 120 dB, and one that claimed to could overflow.
const MAX_GAIN: f32 = 1e6;

/// Where one impulse response lies in time. The numbers count samples from no delay.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Extent {
    /// Where its sound begins, from which `tail` is counted.
    onset: usize,
    first: usize,
    len: usize,
}

/// What a canceller has learned of the way from the sidechain to the main input.
///
/// It serves any sample rate and channel count. [`empty`](Self::empty) allocates room for the
/// longest path; exporting into that, loading and [`copy_from`](Self::copy_from) allocate nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct LearnedPath {
    kind: Kind,
    sample_rate: f32,
    channels: usize,
    /// The responses of each channel: to one sidechain channel, or to a pair's mid and side.
    sources: usize,
    /// How the latency was shared. Unless that is `Full`, delays count from the input as the
    /// latency delays it, less the `suppressor_samples` that came after the canceller.
    suppression: Suppression,
    suppressor_samples: usize,
    extents: Vec<Extent>,
    /// The responses, end to end.
    taps: Vec<f32>,
}

impl LearnedPath {
    /// A path that holds nothing. Loading it makes the canceller forget.
    pub fn empty() -> Self {
        Self::with_room_for(MAX_TAPS)
    }

    fn with_room_for(taps: usize) -> Self {
        Self {
            kind: Kind::Room,
            sample_rate: 0.0,
            channels: 0,
            sources: 0,
            suppression: Suppression::Full,
            suppressor_samples: 0,
            extents: Vec::with_capacity(MAX_RESPONSES),
            taps: Vec::with_capacity(taps),
        }
    }

    /// Whether nothing has been learned.
    pub fn is_empty(&self) -> bool {
        self.extents.is_empty()
    }

    /// Makes this path hold nothing, and keeps its memory.
    pub fn clear(&mut self) {
        (self.kind, self.sample_rate, self.channels, self.sources) = (Kind::Room, 0.0, 0, 0);
        self.set_timing(Suppression::Full, 0);
        self.extents.clear();
        self.taps.clear();
    }

    /// Becomes a copy of `other`. If this path came from [`empty`](Self::empty), that allocates
    /// nothing.
    pub fn copy_from(&mut self, other: &Self) {
        (self.kind, self.sample_rate) = (other.kind, other.sample_rate);
        (self.channels, self.sources) = (other.channels, other.sources);
        self.set_timing(other.suppression, other.suppressor_samples);
        self.extents.clone_from(&other.extents);
        self.taps.clone_from(&other.taps);
    }

    pub(super) fn kind(&self) -> Option<Kind> {
        (!self.is_empty()).then_some(self.kind)
    }

    pub(super) fn suppression(&self) -> Suppression {
        self.suppression
    }

    pub(super) fn set_timing(&mut self, suppression: Suppression, suppressor_samples: usize) {
        (self.suppression, self.suppressor_samples) = (suppression, suppressor_samples);
    }

    /// The samples by which its taps have to come later in an engine at `sample_rate`, in which
    /// `suppressor_samples` follow the canceller.
    pub(super) fn shift(&self, suppressor_samples: usize, sample_rate: f32) -> f64 {
        let ratio = f64::from(sample_rate) / f64::from(self.sample_rate.max(1.0));
        self.suppressor_samples as f64 * ratio - suppressor_samples as f64
    }

    /// Whether it was learned from two sidechain channels that differed.
    pub(super) fn has_side(&self) -> bool {
        self.sources == 2
            && self
                .extents
                .iter()
                .skip(1)
                .step_by(2)
                .any(|extent| extent.len > 0)
    }

    /// Starts on an empty path. A response for each source of each channel has to follow.
    pub(super) fn begin(&mut self, kind: Kind, layout: Layout, sources: usize) {
        (self.kind, self.sample_rate) = (kind, layout.sample_rate);
        (self.channels, self.sources) = (layout.channels, sources);
    }

    /// Returns the new response's taps, all zero, or as many of the first as there is room for.
    pub(super) fn add_response(&mut self, onset: usize, taps: Range<usize>) -> &mut [f32] {
        self.extents.push(Extent {
            onset,
            first: taps.start,
            len: 0,
        });
        self.extend_response(taps.len())
    }

    /// The same for `len` more taps of the last response.
    pub(super) fn extend_response(&mut self, len: usize) -> &mut [f32] {
        let start = self.taps.len();
        if let Some(extent) = self.extents.last_mut() {
            let len = len.min(MAX_TAPS / (self.channels * self.sources) - extent.len);
            extent.len += len;
            self.taps.resize(start + len, 0.0);
        }
        &mut self.taps[start..]
    }

    /// Keeps the responses only if they hold something, and nothing that could not be read back.
    pub(super) fn finish(&mut self) {
        // The bits of a size order as the size does, with a NaN's above all others.
        let greatest = vectorized!(self.taps.iter().map(|tap| tap.abs().to_bits()).max());
        if !(1..=MAX_GAIN.to_bits()).contains(&greatest.unwrap_or(0)) {
            self.clear();
        }
    }

    /// A response at another rate. Channels beyond the path's own take those in turn.
    pub(super) fn response(
        &self,
        channel: usize,
        source: usize,
        sample_rate: f32,
    ) -> Option<Response<'_>> {
        let index = channel.checked_rem(self.channels)? * self.sources + source;
        let extent = self
            .extents
            .get(index)
            .filter(|extent| source < self.sources && extent.len > 0)?;
        let start: usize = self.extents[..index].iter().map(|extent| extent.len).sum();
        let ratio = f64::from(self.sample_rate) / f64::from(sample_rate);
        Some(Response::new(
            *extent,
            &self.taps[start..][..extent.len],
            ratio,
        ))
    }
}
