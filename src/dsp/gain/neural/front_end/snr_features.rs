//! Five a posteriori SNRs, `|X|² / N̂₂`, for every bin at every hop, each at its own resolution in
//! time and frequency.

use std::array;

use super::subframe_snr::{SubframeSnr, upsample_bins};
use crate::dsp::gain::Frame;
use crate::dsp::math::{log2, max, refill};
use crate::dsp::stft::{Complex32, Fft, Grid, row};

/// How many there are. In order: the ratio in this frame; its recent mean; the ratio in each of
/// the two subframes; and the second subframe's mean over a wider band.
pub const SNR_FEATURES: usize = 5;

/// A feature is `log₂(1 + ratio)` over this.
pub const DOUBLINGS_PER_UNIT: f32 = 8.0;

/// The first SNR is a ratio of 60 dB at most.
const HIGHEST_RATIO: f32 = 1e6;
/// Under any power that can be heard, and still a normal number.
pub const LEAST_POWER: f32 = 1e-30;
const RECENT_S: f32 = 0.03;
/// Coarse bins in the wider band.
const WIDE_BINS: usize = 9;

/// The SNRs of the latest frame.
pub struct SnrFeatures {
    /// The first four as plain ratios.
    ratios: [Vec<f32>; 4],
    /// `log₂(1 + ratio) / 8`.
    compressed: [Vec<f32>; SNR_FEATURES],
    whitening: Vec<f32>,
    whitened: Vec<Complex32>,
    wide: Vec<f32>,
    subframe_snr: SubframeSnr,
    memory: f32,
}

impl Default for SnrFeatures {
    fn default() -> Self {
        Self {
            ratios: array::from_fn(|_| row()),
            compressed: array::from_fn(|_| row()),
            whitening: row(),
            whitened: row(),
            wide: row(),
            subframe_snr: SubframeSnr::default(),
            memory: 0.0,
        }
    }
}

impl SnrFeatures {
    /// Starts afresh, on `grid`.
    pub fn reset(&mut self, grid: Grid) {
        for values in self.ratios.iter_mut().chain(&mut self.compressed) {
            refill(values, grid.bins(), 0.0);
        }
        refill(&mut self.whitening, grid.bins(), 0.0);
        refill(&mut self.whitened, grid.bins(), Complex32::ZERO);
        self.subframe_snr.arrange(grid);
        self.memory = grid.decay(RECENT_S);
    }

    /// Measures the next frame.
    #[inline(always)]
    pub fn measure(&mut self, frame: &Frame, fft: &mut Fft) {
        let [ratio, recent, early, late] = &mut self.ratios;
        let bins = frame.power.iter().zip(frame.noise);
        let outputs = ratio.iter_mut().zip(&mut self.whitening);
        for ((&power, &noise), (ratio, whitening)) in bins.zip(outputs) {
            let inverse = max(noise, power * HIGHEST_RATIO.recip() + LEAST_POWER).recip();
            (*ratio, *whitening) = (power * inverse, inverse.sqrt());
        }
        let memory = self.memory;
        for (recent, &ratio) in recent.iter_mut().zip(ratio.iter()) {
            *recent = ratio + memory * (*recent - ratio);
        }

        self.subframe_snr.begin();
        let weight = (frame.spectra.len() as f32).recip();
        for spectrum in frame.spectra {
            let bins = spectrum.iter().zip(&self.whitening);
            for (whitened, (bin, &whitening)) in self.whitened.iter_mut().zip(bins) {
                *whitened = bin * whitening;
            }
            self.subframe_snr.add(&mut self.whitened, weight, fft);
        }
        let [first, second] = self.subframe_snr.powers();
        upsample_bins(first, early);
        upsample_bins(second, late);
        widen(second, &mut self.wide);
        upsample_bins(&self.wide, &mut self.compressed[SNR_FEATURES - 1]);

        for (snrs, ratios) in self.compressed.iter_mut().zip(&self.ratios) {
            for (snr, &ratio) in snrs.iter_mut().zip(ratios) {
                *snr = compress(ratio);
            }
        }
    }

    /// The first four SNRs, as plain ratios.
    #[inline(always)]
    pub fn ratios(&self) -> [&[f32]; 4] {
        self.ratios.each_ref().map(Vec::as_slice)
    }

    /// The SNRs.
    #[inline(always)]
    pub fn rows(&self) -> [&[f32]; SNR_FEATURES] {
        self.compressed.each_ref().map(Vec::as_slice)
    }
}

#[inline(always)]
fn compress(ratio: f32) -> f32 {
    DOUBLINGS_PER_UNIT.recip() * log2(1.0 + ratio)
}

/// The compressed mean of `ratios` over `WIDE_BINS`, which is held where the band would not fit.
#[inline(always)]
fn widen(ratios: &[f32], wide: &mut Vec<f32>) {
    refill(wide, ratios.len(), 0.0);
    let (head, rest) = wide.split_at_mut(WIDE_BINS / 2);
    let (middle, tail) = rest.split_at_mut(ratios.len() + 1 - WIDE_BINS);
    for shift in 0..WIDE_BINS {
        for (sum, ratio) in middle.iter_mut().zip(&ratios[shift..]) {
            *sum += ratio;
        }
    }
    for sum in middle.iter_mut() {
        *sum = compress(*sum / WIDE_BINS as f32);
    }
    head.fill(middle[0]);
    tail.fill(middle[middle.len() - 1]);
}
