//! The network's front end: from an STFT frame and its noise estimate to SNRs for each bin and
//! features for each band. The trainer runs this same code.

pub mod bands;
pub mod features;
pub mod harmonicity;
pub mod phase_coherence;
pub mod snr_features;
pub mod subframe_snr;

use crate::dsp::gain::Frame;
use crate::dsp::math::vectorized;
use crate::dsp::stft::{Fft, Grid};
use bands::Bands;
use features::Features;
use snr_features::SnrFeatures;

/// The network takes a step about this often, or once a hop if hops are longer.
const STEP_S: f32 = 512.0 / 48_000.0;

/// Hops in one step of the network: a power of two.
pub fn hops_per_step(grid: Grid) -> usize {
    1 << (STEP_S / grid.hop_s()).log2().round() as u32
}

/// The hop of a step, counted from 0, at which its result takes effect. Where hops are short, the
/// step's work is shared between two.
pub fn output_delay_hops(grid: Grid) -> usize {
    usize::from(hops_per_step(grid) > 1)
}

/// Turns frames into SNRs and features.
#[derive(Default)]
pub struct FrontEnd {
    /// Of the latest frame.
    pub snr: SnrFeatures,
    /// For the present grid.
    pub bands: Bands,
    features: Features,
}

impl FrontEnd {
    /// Starts afresh, on `grid`.
    pub fn reset(&mut self, grid: Grid) {
        self.snr.reset(grid);
        self.bands.arrange(grid.bins(), grid.bin_hz());
        self.features.reset();
    }

    /// Measures the SNRs. Call it at every hop.
    pub fn update(&mut self, frame: &Frame, fft: &mut Fft) {
        vectorized! { self.snr.measure(frame, fft) }
    }

    /// Writes the features of the frame of the last `update`. Call it once a step.
    pub fn extract_features(&mut self, frame: &Frame, fft: &mut Fft, features: &mut [f32]) {
        let step_s = hops_per_step(frame.grid) as f32 * frame.grid.hop_s();
        let inputs = (&self.snr, &self.bands);
        vectorized! { self.features.extract_features(frame, inputs, step_s, fft, features) }
    }
}
