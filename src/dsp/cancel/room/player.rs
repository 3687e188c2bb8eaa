//! Plays the long filter with no latency.
//!
//! The first taps are applied sample by sample, and the rest of the first partition in short
//! blocks. Later partitions need only samples that are two hops old, so their share of a hop is
//! worked out during the hop before.

use std::ops::Range;

use super::Bench;
use super::filter::Filter;
use super::geometry::{Geometry, HEAD_BLOCKS};
use super::source::Source;
use super::spectrum::Spectrum;
use crate::dsp::cancel::glide::Glide;
use crate::dsp::cancel::vector::{add_filtered, inner};

/// The first partition for one source.
#[derive(Clone)]
struct Head {
    is_used: bool,
    /// Last tap first, in the order of a history.
    reversed: Vec<f32>,
    /// Every block but the first.
    blocks: Vec<Spectrum>,
}

/// What one hop is played from.
#[derive(Clone)]
struct Score {
    heads: Vec<Head>,
    /// The later partitions' output, from one sample before the hop.
    tail: Vec<f32>,
    span: Range<usize>,
}

pub struct Player {
    geometry: Geometry,
    playing: Score,
    next: Score,
    tail_sum: Spectrum,
    head_sum: Spectrum,
    /// The short blocks' output.
    block: Vec<f32>,
    last: f32,
    glide: Glide,
}

impl Player {
    pub fn new(geometry: Geometry, sources: usize) -> Self {
        let head = Head {
            is_used: false,
            reversed: vec![0.0; geometry.partition],
            blocks: Spectrum::several(HEAD_BLOCKS - 1, geometry.head_block() + 1),
        };
        let score = Score {
            heads: vec![head; sources],
            tail: vec![0.0; geometry.hop() + 1],
            span: 0..0,
        };
        Self {
            geometry,
            playing: score.clone(),
            next: score,
            tail_sum: Spectrum::new(geometry.bins()),
            head_sum: Spectrum::new(geometry.head_block() + 1),
            block: vec![0.0; geometry.head_block()],
            last: 0.0,
            glide: Glide::new(geometry.tick()),
        }
    }

    /// Starts again from the filter as it stands, with nothing sounding.
    pub fn restart(&mut self, filter: &Filter, bench: &mut Bench) {
        for _ in 0..2 {
            std::mem::swap(&mut self.playing, &mut self.next);
            self.next.tail.fill(0.0);
            self.next.span = 0..0;
            (0..self.next.heads.len()).for_each(|source| self.prepare_head(filter, source, bench));
        }
        self.tail_sum.clear();
        self.block.fill(0.0);
        self.last = 0.0;
        self.glide.stop();
    }

    /// Adds a later partition to the next hop.
    pub fn project(&mut self, weights: &Spectrum, index: usize, source: &Source) {
        if let Some(frame) = source.frame(index - 1) {
            self.tail_sum.add_product(weights, frame);
        }
    }

    pub fn prepare_tail(&mut self, filter: &Filter, bench: &mut Bench) {
        self.next.span = filter.span();
        let frame = bench.full.inverse(&self.tail_sum);
        let start = frame.len() - self.next.tail.len();
        self.next.tail.copy_from_slice(&frame[start..]);
        self.tail_sum.clear();
    }

    pub fn prepare_head(&mut self, filter: &Filter, source: usize, bench: &mut Bench) {
        let (head, partition) = (&mut self.next.heads[source], filter.get(source, 0));
        head.is_used = partition.is_some();
        let Some(partition) = partition else { return };
        let taps = &bench.full.inverse(&partition.weights)[..self.geometry.partition];
        head.reversed.copy_from_slice(taps);
        head.reversed.reverse();
        for (block, taps) in (head.blocks.iter_mut()).zip(taps.chunks(self.block.len()).skip(1)) {
            bench.head.forward_from(taps, block);
        }
    }

    /// Changes to what has been prepared, with no step in the output.
    pub fn start_hop(&mut self, sources: &[Source]) {
        std::mem::swap(&mut self.playing, &mut self.next);
        let heads = self
            .playing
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
        let ticks = if self.playing.span == self.next.span {
            1
        } else {
            16
        };
        self.glide = Glide::new(ticks * self.geometry.tick());
        self.glide
            .start(self.last - (self.playing.tail[0] + last_head));
    }

    pub fn start_head_block(&mut self, sources: &[Source], bench: &mut Bench) {
        self.head_sum.clear();
        for (head, source) in self.playing.heads.iter().zip(sources) {
            for (age, block) in head.blocks.iter().enumerate().filter(|_| head.is_used) {
                if let Some(input) = source.head_blocks.get(age) {
                    self.head_sum.add_product(block, input);
                }
            }
        }
        let len = self.block.len();
        self.block
            .copy_from_slice(&bench.head.inverse(&self.head_sum)[len..]);
    }

    /// The spill in the sources' newest samples, the first of which is `phase` into the hop.
    pub fn play(&mut self, sources: &[Source], phase: usize, spill: &mut [f32]) {
        let taps = self.block.len();
        let (tail, block) = (&self.playing.tail[1 + phase..], &self.block[phase % taps..]);
        for ((spill, tail), block) in spill.iter_mut().zip(tail).zip(block) {
            *spill = tail + block;
        }
        for (head, source) in self.playing.heads.iter().zip(sources) {
            let len = taps - 1 + spill.len();
            if head.is_used && source.has_sound(len) {
                let first = &head.reversed[head.reversed.len() - taps..];
                add_filtered(first, source.history.slice(0, len), spill);
            }
        }
        self.glide.add_to(spill);
        self.last = spill.last().copied().unwrap_or(self.last);
    }
}
