//! The SNR in two short subframes of a frame, which tells when in the frame a sound came.
//!
//! The frame is whitened by the noise estimate, taken back to the time domain, and two tapered
//! slices of it get an FFT each. So noise alone reads 1 in both, however narrow its peaks.

use std::f32::consts::PI;

use crate::dsp::math::refill;
use crate::dsp::stft::{Complex32, Fft, Grid, MAX_FRAME, MIN_FRAME, row};

/// Steps in the table from which the tapers are read.
const TAPER_STEPS: usize = 1024;

#[derive(Default)]
struct Subframe {
    start: usize,
    taper: Vec<f32>,
    samples: Vec<f32>,
    /// Over the noise, at the short transform's resolution.
    power: Vec<f32>,
}

/// In an ordinary frame, one subframe is at its middle and one near its end. In a live frame both are
/// at its end, one twice as long as the other.
pub struct SubframeSnr {
    subframes: [Subframe; 2],
    half_sine: Vec<f32>,
    spectrum: Vec<Complex32>,
    /// Samples in the short transform.
    size: usize,
}

impl Default for SubframeSnr {
    fn default() -> Self {
        let subframe = || Subframe {
            start: 0,
            taper: Vec::with_capacity(MAX_FRAME / 2),
            samples: Vec::with_capacity(MAX_FRAME / 2),
            power: row(),
        };
        let angles = (0..TAPER_STEPS).map(|step| PI * (step as f32 + 0.5) / TAPER_STEPS as f32);
        Self {
            subframes: [subframe(), subframe()],
            half_sine: angles.map(f32::sin).collect(),
            spectrum: row(),
            size: 0,
        }
    }
}

impl SubframeSnr {
    /// Places the subframes for frames on `grid`.
    pub fn arrange(&mut self, grid: Grid) {
        let Grid { frame, hop, .. } = grid;
        // A live window falls steeply by itself, so there the taper only rises.
        let (places, steps) = if grid.is_live {
            let long = (4 * hop).min(frame / 2);
            let places = [(frame - long, long), (frame - long / 2, long / 2)];
            (places, TAPER_STEPS / 2)
        } else {
            let len = frame / 4;
            ([(3 * len / 2, len), (5 * len / 2, len)], TAPER_STEPS)
        };
        self.size = places[0].1.max(MIN_FRAME);
        for (subframe, (start, len)) in self.subframes.iter_mut().zip(places) {
            let scale = ((frame * len) as f32).sqrt().recip();
            subframe.start = start;
            subframe.taper.clear();
            let taper = (0..len).map(|n| scale * self.half_sine[n * steps / len]);
            subframe.taper.extend(taper);
        }
    }

    /// Forgets the last frame.
    #[inline(always)]
    pub fn begin(&mut self) {
        for subframe in &mut self.subframes {
            refill(&mut subframe.power, self.size / 2 + 1, 0.0);
        }
    }

    /// Adds one channel with this `weight`, whose `whitened` spectrum is overwritten.
    #[inline(always)]
    pub fn add(&mut self, whitened: &mut [Complex32], weight: f32, fft: &mut Fft) {
        let frame = fft.inverse(whitened);
        for subframe in &mut self.subframes {
            let tapered = frame[subframe.start..].iter().zip(&subframe.taper);
            subframe.samples.resize(subframe.taper.len(), 0.0);
            for (sample, (value, weight)) in subframe.samples.iter_mut().zip(tapered) {
                *sample = value * weight;
            }
        }
        self.spectrum.resize(self.size / 2 + 1, Complex32::ZERO);
        for subframe in &mut self.subframes {
            let (head, tail) = fft
                .frame_mut(self.size)
                .split_at_mut(subframe.samples.len());
            head.copy_from_slice(&subframe.samples);
            tail.fill(0.0);
            fft.forward(&mut self.spectrum);
            for (power, bin) in subframe.power.iter_mut().zip(&self.spectrum) {
                *power += weight * bin.norm_sqr();
            }
        }
    }

    /// The power of each subframe, in its own coarse bins.
    #[inline(always)]
    pub fn powers(&self) -> [&[f32]; 2] {
        [&self.subframes[0].power, &self.subframes[1].power]
    }
}

/// Gives each of the `fine` bins the value of the nearest `coarse` one.
#[inline(always)]
pub fn upsample_bins(coarse: &[f32], fine: &mut [f32]) {
    let ratio = (fine.len() - 1) / (coarse.len() - 1);
    let (head, rest) = fine.split_at_mut(ratio.div_ceil(2));
    head.fill(coarse[0]);
    if ratio == 4 {
        // The usual case, spelled out so that it becomes SIMD code.
        let (groups, tail) = rest.as_chunks_mut::<4>();
        for (group, &value) in groups.iter_mut().zip(&coarse[1..]) {
            *group = [value; 4];
        }
        tail.fill(coarse[coarse.len() - 1]);
    } else {
        for (group, &value) in rest.chunks_mut(ratio).zip(&coarse[1..]) {
            group.fill(value);
        }
    }
}
