//! Turns the sidechain's channels into sources.

use std::ops::Range;

use super::buffer::ReferenceBuffer;
use crate::dsp::cancel::room::block_sizes::BlockSizes;
use crate::dsp::cancel::room::scratch::Scratch;
use crate::dsp::cancel::simd::{energy, inner};
use crate::dsp::math::TINY_POWER;
use crate::dsp::{CHUNK, Chunk, Layout};

/// The time constant of the two sources' correlation. `tests/cancel/room.rs` judges it.
const CORRELATION_S: f32 = 0.405;

/// The sidechain that a pair of main channels is predicted from: one channel, or the mid and the
/// side of two. Those are less alike than left and right, so the filter tells them apart sooner,
/// and the side of two equal channels is silent and costs nothing.
pub struct MidSideReference {
    sizes: BlockSizes,
    /// The left and the right sidechain channel, which may be the same one.
    channels: [usize; 2],
    pub sources: Vec<ReferenceBuffer>,
    /// Whether each channel has had any sound. Until both have, the side would only repeat the mid,
    /// and is kept silent.
    has_sounded: [bool; 2],
    correlation: f32,
}

impl MidSideReference {
    pub fn for_layout(sizes: BlockSizes, layout: Layout) -> Vec<Self> {
        let reference = |pair: usize| Self {
            sizes,
            channels: [2 * pair, (2 * pair + 1).min(layout.sidechain_channels - 1)],
            sources: (0..layout.sidechain_channels.min(2))
                .map(|_| ReferenceBuffer::new(sizes))
                .collect(),
            has_sounded: [false; 2],
            correlation: 0.0,
        };
        (0..layout.sidechain_channels.min(layout.channels).div_ceil(2))
            .map(reference)
            .collect()
    }

    /// Which of `references` serves a main channel.
    pub fn of(channel: usize, references: &[Self]) -> usize {
        channel / 2 % references.len()
    }

    pub fn reset(&mut self) {
        self.sources.iter_mut().for_each(ReferenceBuffer::reset);
    }

    pub fn forget(&mut self) {
        (self.has_sounded, self.correlation) = Default::default();
    }

    /// For a path that was learned in stereo.
    pub fn expect_stereo(&mut self) {
        self.has_sounded = [true; 2];
    }

    /// From 1 for sources that are independent to 2 for two that are the same sound, as when a
    /// mono track is panned. Each of those learns from what the other is told.
    pub fn overlap(&self) -> f32 {
        1.0 + self.correlation.powi(4)
    }

    pub fn extend(&mut self, sidechain: &[Chunk], samples: Range<usize>) {
        let [left, right] = self
            .channels
            .map(|channel| &sidechain[channel][samples.clone()]);
        if let [only] = self.sources.as_mut_slice() {
            return only.extend(left);
        }
        let mut stereo_from = 0;
        for (has_sounded, channel) in self
            .has_sounded
            .iter_mut()
            .zip([left, right])
            .filter(|(has, _)| !**has)
        {
            let first = channel.iter().position(|&sample| sample != 0.0);
            *has_sounded = first.is_some();
            stereo_from = stereo_from.max(first.unwrap_or(channel.len()));
        }
        let mixed = &mut [0.0; CHUNK][..samples.len()];
        for (source, (sign, from)) in self.sources.iter_mut().zip([(1.0, 0), (-1.0, stereo_from)]) {
            for ((mixed, left), right) in mixed.iter_mut().zip(left).zip(right) {
                *mixed = 0.5 * (left + sign * right);
            }
            mixed[..from].fill(0.0);
            source.extend(mixed);
        }
    }

    pub fn end_head_block(&mut self, scratch: &mut Scratch) {
        self.sources
            .iter_mut()
            .for_each(|source| source.end_head_block(scratch));
    }

    /// Analyses a source's frame that ended `age` samples ago.
    pub fn end_hop(&mut self, source: usize, age: usize, whitens: bool, scratch: &mut Scratch) {
        self.sources[source].end_hop(age, whitens, scratch);
        if source == 1 && whitens && self.sources[0].has_sound(self.sizes.frame() + age) {
            let correlation = match [0, 1].map(|source| self.sources[source].whitened.get(0)) {
                [Some(mid), Some(side)] => {
                    inner(&mid.re, &side.re)
                        / (energy(&mid.re) * energy(&side.re) + TINY_POWER).sqrt()
                }
                _ => 0.0,
            };
            let decay = self.sizes.decay(self.sizes.partition, CORRELATION_S);
            self.correlation = correlation + decay * (self.correlation - correlation);
        }
    }
}
