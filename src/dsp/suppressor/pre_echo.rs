//! Pre-echo control: keeps the noise ahead of a sudden sound down.
//!
//! A frame has one set of gains. When a drum hit opens them, they would let through the noise of
//! the whole frame, most of which lies before the hit. So the hit is found in the samples, and
//! what lies before it keeps the gains of the last frame without it.

use super::input::InputBuffer;
use crate::dsp::math::{max, sum, vectorized};
use crate::dsp::stft::{self, Grid};

/// The blocks in a frame: 1.3 ms each in the automatic frame.
const BLOCKS: usize = 32;
/// The blocks that a sound may take to rise.
const RISE_BLOCKS: usize = 3;
/// A block is an onset if it has this many times the energy of any in the frame before it.
const SUDDEN: f32 = 8.0;
/// The blocks before it belong to the rise while they have this many times that energy.
const RISING: f32 = 1.5;

/// A block's energy, and that of its slope, which shows a bright sound over a rumble.
type Energies = [f32; 2];

pub struct PreEchoControl {
    /// Oldest first.
    blocks: [Energies; BLOCKS],
    /// How many blocks of the frame lie before the onset; 0 if it holds none.
    blocks_before: usize,
    /// The gains of the last frame without an onset; empty if there was none.
    pub held_gains: Vec<f32>,
}

impl PreEchoControl {
    pub fn new() -> Self {
        Self {
            blocks: [[0.0; 2]; BLOCKS],
            blocks_before: 0,
            held_gains: stft::row(),
        }
    }

    pub fn reset(&mut self) {
        (self.blocks, self.blocks_before) = ([[0.0; 2]; BLOCKS], 0);
        self.held_gains.clear();
    }

    /// Looks through the hop that has just ended.
    pub fn update(&mut self, grid: Grid, inputs: &[InputBuffer]) {
        let block_len = grid.frame / BLOCKS;
        let new_blocks = grid.hop / block_len;
        self.blocks_before = self.blocks_before.saturating_sub(new_blocks);
        for later_blocks in (0..new_blocks).rev() {
            self.blocks.rotate_left(1);
            self.blocks[BLOCKS - 1] = energies(inputs, later_blocks * block_len, block_len);
            if self.blocks_before == 0
                && !self.held_gains.is_empty()
                && let Some(rise_blocks) = self.newest_rise()
            {
                self.blocks_before = BLOCKS - later_blocks - rise_blocks;
            }
        }
    }

    /// Notes a frame's gains, unless they are an onset's.
    pub fn hold(&mut self, gains: &[f32]) {
        if self.blocks_before == 0 {
            gains.clone_into(&mut self.held_gains);
        }
    }

    /// The samples of the frame over which the held gains give way to its own, if it has an onset.
    pub fn crossfade(&self, grid: Grid) -> Option<std::ops::Range<usize>> {
        let block_len = grid.frame / BLOCKS;
        let start = self.blocks_before.checked_sub(1)? * block_len;
        Some(start..start + block_len)
    }

    /// If the newest block is an onset, how many blocks its rise takes up, with itself.
    fn newest_rise(&self) -> Option<usize> {
        let (earlier, rise) = self.blocks.split_at(BLOCKS - RISE_BLOCKS - 1);
        let newest = rise[RISE_BLOCKS];
        // Nearly always, the block before already shows that this is none.
        if !exceeds(newest, SUDDEN, earlier[earlier.len() - 1]) {
            return None;
        }
        let usual = earlier.iter().fold([0.0; 2], |most, block| {
            [max(block[0], most[0]), max(block[1], most[1])]
        });
        let first = rise
            .iter()
            .position(|&block| exceeds(block, RISING, usual))?;
        exceeds(newest, SUDDEN, usual).then_some(rise.len() - first)
    }
}

fn exceeds(block: Energies, factor: f32, other: Energies) -> bool {
    block[0] > factor * other[0] || block[1] > factor * other[1]
}

fn energies(inputs: &[InputBuffer], age: usize, len: usize) -> Energies {
    let mut total = [0.0; 2];
    for input in inputs {
        let samples = input.history.slice(age, len + 1);
        let [level, slope] = vectorized!(block_energies(samples));
        total = [total[0] + level, total[1] + slope];
    }
    total
}

/// `Σx²` and `Σ(Δx)²` over all of `samples` but the first.
#[inline(always)]
fn block_energies(samples: &[f32]) -> Energies {
    let (mut level, mut slope) = ([0.0; 8], [0.0; 8]);
    let (earlier, later) = (samples.as_chunks::<8>().0, samples[1..].as_chunks::<8>().0);
    for (before, now) in earlier.iter().zip(later) {
        for lane in 0..8 {
            level[lane] += now[lane].powi(2);
            slope[lane] += (now[lane] - before[lane]).powi(2);
        }
    }
    [sum(&level), sum(&slope)]
}
