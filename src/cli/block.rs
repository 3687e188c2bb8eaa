//! A block of audio in memory.

use std::ops::Range;

/// Frames read, processed and written at a time: few system calls, and all in the cache.
pub const BLOCK_FRAMES: usize = 8192;

/// Samples, one vector a channel, all of the same length. Full scale is ±1.
#[derive(Clone)]
pub struct Block {
    pub channels: Vec<Vec<f32>>,
}

impl Block {
    pub fn new(channels: usize) -> Self {
        Self {
            channels: vec![Vec::new(); channels],
        }
    }

    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    /// Cuts the end off, or adds silence to it.
    pub fn resize(&mut self, frames: usize) {
        for channel in &mut self.channels {
            channel.resize(frames, 0.0);
        }
    }

    pub fn append(&mut self, other: &Self, frames: Range<usize>) {
        for (channel, other) in self.channels.iter_mut().zip(&other.channels) {
            channel.extend_from_slice(&other[frames.clone()]);
        }
    }

    /// Drops up to `frames` from the start, and returns how many that was.
    pub fn discard(&mut self, frames: usize) -> usize {
        let frames = frames.min(self.frames());
        for channel in &mut self.channels {
            channel.drain(..frames);
        }
        frames
    }

    /// Replaces the contents with up to `frames` taken from the start of `queue`.
    pub fn take_from(&mut self, queue: &mut Self, frames: usize) -> usize {
        self.resize(0);
        self.append(queue, 0..frames.min(queue.frames()));
        queue.discard(frames)
    }

    /// The sum of the squares over `frames`, as a mean of the channels.
    pub fn energy(&self, frames: Range<usize>) -> f64 {
        let channels = self.channels.iter();
        let total: f64 = channels.map(|c| sum_of_squares(&c[frames.clone()])).sum();
        total / self.channels.len() as f64
    }

    pub fn slices(&self) -> Vec<&[f32]> {
        self.channels.iter().map(Vec::as_slice).collect()
    }

    pub fn slices_mut(&mut self) -> Vec<&mut [f32]> {
        self.channels.iter_mut().map(Vec::as_mut_slice).collect()
    }
}

/// Independent partial sums let the compiler use SIMD instructions.
fn sum_of_squares(samples: &[f32]) -> f64 {
    let (groups, rest) = samples.as_chunks::<16>();
    let mut sums = [0.0; 16];
    for group in groups {
        for (sum, sample) in sums.iter_mut().zip(group) {
            *sum += sample * sample;
        }
    }
    let squares = sums.into_iter().chain(rest.iter().map(|x| x * x));
    squares.map(f64::from).sum()
}

/// A power in decibels; silence is −200.
pub fn decibels(power: f64) -> f64 {
    10.0 * power.max(1e-20).log10()
}
