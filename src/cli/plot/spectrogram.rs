//! A spectrogram of any length in a fixed amount of memory.

use crate::cli::block::{Block, decibels};
use crate::cli::format::Format;
use crate::cli::spectra::Spectra;

pub const COLUMNS: usize = 1080;
pub const ROWS: usize = 220;
const LOWEST_HZ: f32 = 30.0;
/// The scale is logarithmic above this and linear below, where the bins are too wide for more.
const KNEE_HZ: f32 = 200.0;

/// Levels in dBFS, column by column, from the lowest row up.
pub type Levels = Vec<[f32; ROWS]>;

/// The row, with its fraction, in which a frequency lies.
pub fn row_of(hz: f32, rate_hz: u32) -> f32 {
    let height = |hz: f32| ((hz + KNEE_HZ) / (LOWEST_HZ + KNEE_HZ)).ln();
    ROWS as f32 * height(hz) / height(rate_hz as f32 / 2.0)
}

pub struct Spectrogram {
    spectra: Spectra,
    columns: Columns,
}

/// Sums of frames. When there are too many, neighbours merge, and each takes twice as many.
struct Columns {
    sums: Vec<([f32; ROWS], usize)>,
    frames_per_column: usize,
}

impl Spectrogram {
    pub fn new(format: &Format) -> Self {
        let (low, high) = (LOWEST_HZ + KNEE_HZ, format.rate_hz as f32 / 2.0 + KNEE_HZ);
        let edge_hz = |row| low * (high / low).powf(row as f32 / ROWS as f32) - KNEE_HZ;
        let edges_hz: Vec<f32> = (0..=ROWS).map(edge_hz).collect();
        Self {
            spectra: Spectra::new(format, &edges_hz, 4),
            columns: Columns {
                sums: Vec::new(),
                frames_per_column: 1,
            },
        }
    }

    pub fn add(&mut self, block: &Block) {
        self.spectra.push(block, |powers| self.columns.add(powers));
    }

    pub fn finish(mut self) -> Levels {
        self.spectra.finish(|powers| self.columns.add(powers));
        let sums = &self.columns.sums;
        let column = |x: usize| {
            let first = x * sums.len() / COLUMNS;
            let group = &sums[first..((x + 1) * sums.len() / COLUMNS).max(first + 1)];
            let frames: usize = group.iter().map(|(_, frames)| frames).sum();
            std::array::from_fn(|row| {
                let sum: f32 = group.iter().map(|(sum, _)| sum[row]).sum();
                decibels(f64::from(sum) / frames as f64) as f32
            })
        };
        (0..COLUMNS).map(column).collect()
    }
}

impl Columns {
    fn add(&mut self, powers: &[f32]) {
        match self.sums.last_mut() {
            Some((sum, frames)) if *frames < self.frames_per_column => {
                sum.iter_mut().zip(powers).for_each(|(a, b)| *a += b);
                *frames += 1;
            }
            _ => {
                if self.sums.len() == 2 * COLUMNS {
                    self.halve();
                }
                self.sums.push((std::array::from_fn(|row| powers[row]), 1));
            }
        }
    }

    fn halve(&mut self) {
        for column in 0..COLUMNS {
            let (a, b) = (self.sums[2 * column], self.sums[2 * column + 1]);
            self.sums[column] = (std::array::from_fn(|row| a.0[row] + b.0[row]), a.1 + b.1);
        }
        self.sums.truncate(COLUMNS);
        self.frames_per_column *= 2;
    }
}
