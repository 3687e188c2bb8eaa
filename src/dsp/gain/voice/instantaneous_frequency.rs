//! Instantaneous frequency: how far a bin's phase advance differs from that of its own centre. It
//! tells on which side of a bin the nearest partial lies, and how far off.

use std::f32::consts::TAU;

use crate::dsp::gain::neural::front_end::hops_per_step;
use crate::dsp::gain::neural::front_end::phase_coherence::BINS;
use crate::dsp::stft::{Complex32, Grid};

pub struct InstantaneousFrequency {
    /// The rotation that undoes a step's advance at each bin's centre.
    rotations: [Complex32; BINS],
}

impl Default for InstantaneousFrequency {
    fn default() -> Self {
        Self {
            rotations: [Complex32::ONE; BINS],
        }
    }
}

impl InstantaneousFrequency {
    pub fn arrange(&mut self, grid: Grid) {
        let turns = (hops_per_step(grid) * grid.hop) as f32 / grid.frame as f32;
        let (per_bin, mut rotation) = (Complex32::cis(-TAU * turns), Complex32::ONE);
        for kept in &mut self.rotations {
            (*kept, rotation) = (rotation, rotation * per_bin);
        }
    }

    /// The cosine and the sine of the difference, for each of the `advances`.
    #[inline(always)]
    pub fn deviations(&self, advances: &[Complex32; BINS]) -> [[f32; BINS]; 2] {
        let mut parts = [[0.0; BINS]; 2];
        for bin in 0..BINS {
            let deviation = advances[bin] * self.rotations[bin];
            (parts[0][bin], parts[1][bin]) = (deviation.re, deviation.im);
        }
        parts
    }
}
