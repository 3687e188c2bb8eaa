//! Applies the long filter with no latency, by non-uniformly partitioned overlap-save convolution
//! (Gardner, 1995).
//!
//! The first taps are applied sample by sample, and the rest of the first partition in short
//! blocks. Later partitions need only samples that are two hops old, so their part of a hop is
//! worked out during the hop before.

use std::ops::Range;

use super::filter::PartitionedFilter;
use crate::dsp::cancel::declick::Declick;
use crate::dsp::cancel::room::block_sizes::{BlockSizes, HEAD_BLOCKS};
use crate::dsp::cancel::room::reference::ReferenceBuffer;
use crate::dsp::cancel::room::scratch::Scratch;
use crate::dsp::cancel::room::spectrum::SplitSpectrum;
use crate::dsp::cancel::simd::{fir_accumulate, inner};

/// When the filter changes its length, the step in its output is spread over this many sub-blocks.
const RESIZE_SUB_BLOCKS: usize = 16;

/// The first partition for one source.
#[derive(Clone)]
struct Head {
    is_used: bool,
    /// Last tap first, in the order of a history.
    reversed: Vec<f32>,
    /// Every block but the first.
    blocks: Vec<SplitSpectrum>,
}

impl Head {
    fn copy_from(&mut self, other: &Self) {
        self.is_used = other.is_used;
        if other.is_used {
            self.reversed.copy_from_slice(&other.reversed);
            for (block, other) in self.blocks.iter_mut().zip(&other.blocks) {
                block.re.copy_from_slice(&other.re);
                block.im.copy_from_slice(&other.im);
            }
        }
    }
}

/// What one hop is convolved with.
#[derive(Clone)]
struct Kernel {
    heads: Vec<Head>,
    /// The later partitions' output, from one sample before the hop.
    tail: Vec<f32>,
    span: Range<usize>,
}

pub struct Convolver {
    sizes: BlockSizes,
    current: Kernel,
    next: Kernel,
    tail_sum: SplitSpectrum,
    head_sum: SplitSpectrum,
    /// The short blocks' output.
    block: Vec<f32>,
    last: f32,
    declick: Declick,
}

impl Convolver {
    pub fn new(sizes: BlockSizes, sources: usize) -> Self {
        let head = Head {
            is_used: false,
            reversed: vec![0.0; sizes.partition],
            blocks: SplitSpectrum::several(HEAD_BLOCKS - 1, sizes.head_block() + 1),
        };
        let kernel = Kernel {
            heads: vec![head; sources],
            tail: vec![0.0; sizes.hop() + 1],
            span: 0..0,
        };
        Self {
            sizes,
            current: kernel.clone(),
            next: kernel,
            tail_sum: SplitSpectrum::new(sizes.bins()),
            head_sum: SplitSpectrum::new(sizes.head_block() + 1),
            block: vec![0.0; sizes.head_block()],
            last: 0.0,
            declick: Declick::new(sizes.sub_block()),
        }
    }

    /// Starts again from the filter as it stands, with nothing sounding.
    pub fn restart(&mut self, filter: &PartitionedFilter, scratch: &mut Scratch) {
        for source in 0..self.next.heads.len() {
            self.prepare_head(filter, source, scratch);
            self.current.heads[source].copy_from(&self.next.heads[source]);
        }
        for kernel in [&mut self.current, &mut self.next] {
            kernel.tail.fill(0.0);
            kernel.span = 0..0;
        }
        self.tail_sum.clear();
        self.block.fill(0.0);
        self.last = 0.0;
        self.declick.stop();
    }

    /// Adds a later partition to the next hop.
    pub fn convolve_tail(
        &mut self,
        weights: &SplitSpectrum,
        index: usize,
        source: &ReferenceBuffer,
    ) {
        if let Some(frame) = source.frame(index - 1) {
            self.tail_sum.add_product(weights, frame);
        }
    }

    pub fn prepare_tail(&mut self, filter: &PartitionedFilter, scratch: &mut Scratch) {
        self.next.span = filter.span();
        let frame = scratch.full.inverse(&self.tail_sum);
        let start = frame.len() - self.next.tail.len();
        self.next.tail.copy_from_slice(&frame[start..]);
        self.tail_sum.clear();
    }

    pub fn prepare_head(
        &mut self,
        filter: &PartitionedFilter,
        source: usize,
        scratch: &mut Scratch,
    ) {
        let (head, partition) = (&mut self.next.heads[source], filter.get(source, 0));
        head.is_used = partition.is_some();
        let Some(partition) = partition else { return };
        let taps = &scratch.full.inverse(&partition.weights)[..self.sizes.partition];
        head.reversed.copy_from_slice(taps);
        head.reversed.reverse();
        for (block, taps) in (head.blocks.iter_mut()).zip(taps.chunks(self.block.len()).skip(1)) {
            scratch.head.forward_from(taps, block);
        }
    }

    /// Changes to what has been prepared, with no step in the output.
    pub fn start_hop(&mut self, sources: &[ReferenceBuffer]) {
        std::mem::swap(&mut self.current, &mut self.next);
        let heads = self
            .current
            .heads
            .iter()
            .zip(sources)
            .filter(|(head, _)| head.is_used);
        let last_head: f32 = heads
            .map(|(head, source)| {
                inner(&head.reversed, source.history.slice(0, head.reversed.len()))
            })
            .sum();
        // Learning moves the output only a little; a new length can move it a lot.
        let sub_blocks = if self.current.span == self.next.span {
            1
        } else {
            RESIZE_SUB_BLOCKS
        };
        self.declick = Declick::new(sub_blocks * self.sizes.sub_block());
        self.declick
            .start(self.last - (self.current.tail[0] + last_head));
    }

    pub fn start_head_block(&mut self, sources: &[ReferenceBuffer], scratch: &mut Scratch) {
        self.head_sum.clear();
        for (head, source) in self.current.heads.iter().zip(sources) {
            for (age, block) in head.blocks.iter().enumerate().filter(|_| head.is_used) {
                if let Some(input) = source.head_blocks.get(age) {
                    self.head_sum.add_product(block, input);
                }
            }
        }
        let len = self.block.len();
        self.block
            .copy_from_slice(&scratch.head.inverse(&self.head_sum)[len..]);
    }

    /// The spill in the sources' newest samples, the first of which is `phase` into the hop.
    pub fn predict(&mut self, sources: &[ReferenceBuffer], phase: usize, spill: &mut [f32]) {
        let taps = self.block.len();
        let (tail, block) = (&self.current.tail[1 + phase..], &self.block[phase % taps..]);
        for ((spill, tail), block) in spill.iter_mut().zip(tail).zip(block) {
            *spill = tail + block;
        }
        for (head, source) in self.current.heads.iter().zip(sources) {
            let len = taps - 1 + spill.len();
            if head.is_used && source.has_sound(len) {
                let first = &head.reversed[head.reversed.len() - taps..];
                fir_accumulate(first, source.history.slice(0, len), spill);
            }
        }
        self.declick.add_to(spill);
        self.last = spill.last().copied().unwrap_or(self.last);
    }
}
