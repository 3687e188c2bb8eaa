//! Everything that comes before the network. The trainer listens through this too.

use super::cues::Cues;
use super::features::Features;
use super::lanes::Lanes;
use crate::dsp::gain::Frame;
use crate::dsp::math::vectorized;
use crate::dsp::stft::{Fft, Grid};

/// The network takes a step about this often, or once a hop if hops are longer.
const STEP_S: f32 = 512.0 / 48_000.0;

/// Hops in one step of the network: a power of two.
pub fn hops_a_step(grid: Grid) -> usize {
    1 << (STEP_S / grid.hop_s()).log2().round() as u32
}

/// The hop of a step, counted from 0, at which its result takes effect. Where hops are short, the
/// step's work is shared between two.
pub fn hops_late(grid: Grid) -> usize {
    usize::from(hops_a_step(grid) > 1)
}

/// Turns frames into cues and features.
#[derive(Default)]
pub struct Senses {
    /// Of the latest frame.
    pub cues: Cues,
    /// For the present grid.
    pub lanes: Lanes,
    features: Features,
}

impl Senses {
    /// Starts afresh, on `grid`.
    pub fn reset(&mut self, grid: Grid) {
        self.cues.reset(grid);
        self.lanes.arrange(grid.bins(), grid.bin_hz());
        self.features.reset();
    }

    /// Measures the cues. Call it at every hop.
    pub fn update(&mut self, frame: &Frame, fft: &mut Fft) {
        vectorized! { self.cues.measure(frame, fft) }
    }

    /// Writes the features of the frame that was just heard. Call it once a step.
    pub fn describe(&mut self, frame: &Frame, fft: &mut Fft, features: &mut [f32]) {
        let step_s = hops_a_step(frame.grid) as f32 * frame.grid.hop_s();
        let heard = (&self.cues, &self.lanes);
        vectorized! { self.features.describe(frame, heard, step_s, fft, features) }
    }
}
