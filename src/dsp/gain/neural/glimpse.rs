//! Two short looks into a frame, which tell when in it a sound came.
//!
//! The frame is first whitened by the noise estimate, so that noise alone reads 1 in each look,
//! however narrow its peaks.

use std::f32::consts::PI;

use crate::dsp::math::refill;
use crate::dsp::stft::{Complex32, Fft, Grid, MAX_FRAME, MIN_FRAME, row};

/// Steps in the table from which the tapers are read.
const TAPER_STEPS: usize = 1024;

#[derive(Default)]
struct Look {
    start: usize,
    taper: Vec<f32>,
    samples: Vec<f32>,
    /// Over the noise, at the short transform's resolution.
    power: Vec<f32>,
}

/// In an ordinary frame, one look is at its middle and one near its end. In a live frame both are
/// at its end, one twice as long as the other.
pub struct Glimpse {
    looks: [Look; 2],
    half_sine: Vec<f32>,
    spectrum: Vec<Complex32>,
    /// Samples in the short transform.
    size: usize,
}

impl Default for Glimpse {
    fn default() -> Self {
        let look = || Look {
            start: 0,
            taper: Vec::with_capacity(MAX_FRAME / 2),
            samples: Vec::with_capacity(MAX_FRAME / 2),
            power: row(),
        };
        let angles = (0..TAPER_STEPS).map(|step| PI * (step as f32 + 0.5) / TAPER_STEPS as f32);
        Self {
            looks: [look(), look()],
            half_sine: angles.map(f32::sin).collect(),
            spectrum: row(),
            size: 0,
        }
    }
}

impl Glimpse {
    /// Places the looks for frames on `grid`.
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
        for (look, (start, len)) in self.looks.iter_mut().zip(places) {
            let scale = ((frame * len) as f32).sqrt().recip();
            look.start = start;
            look.taper.clear();
            let taper = (0..len).map(|n| scale * self.half_sine[n * steps / len]);
            look.taper.extend(taper);
        }
    }

    /// Forgets the last frame.
    #[inline(always)]
    pub fn begin(&mut self) {
        for look in &mut self.looks {
            refill(&mut look.power, self.size / 2 + 1, 0.0);
        }
    }

    /// Adds `share` of one channel, whose `whitened` spectrum is spoiled.
    #[inline(always)]
    pub fn add(&mut self, whitened: &mut [Complex32], share: f32, fft: &mut Fft) {
        let frame = fft.inverse(whitened);
        for look in &mut self.looks {
            let tapered = frame[look.start..].iter().zip(&look.taper);
            look.samples.resize(look.taper.len(), 0.0);
            for (sample, (value, weight)) in look.samples.iter_mut().zip(tapered) {
                *sample = value * weight;
            }
        }
        self.spectrum.resize(self.size / 2 + 1, Complex32::ZERO);
        for look in &mut self.looks {
            let (head, tail) = fft.frame_mut(self.size).split_at_mut(look.samples.len());
            head.copy_from_slice(&look.samples);
            tail.fill(0.0);
            fft.forward(&mut self.spectrum);
            for (power, bin) in look.power.iter_mut().zip(&self.spectrum) {
                *power += share * bin.norm_sqr();
            }
        }
    }

    /// The power of each look, in its own coarse bins.
    #[inline(always)]
    pub fn powers(&self) -> [&[f32]; 2] {
        [&self.looks[0].power, &self.looks[1].power]
    }
}

/// Gives each of the `fine` bins the value of the nearest `coarse` one.
#[inline(always)]
pub fn stretch(coarse: &[f32], fine: &mut [f32]) {
    let ratio = (fine.len() - 1) / (coarse.len() - 1);
    let (head, rest) = fine.split_at_mut(ratio.div_ceil(2));
    head.fill(coarse[0]);
    if ratio == 4 {
        // The usual case, spelled out so that it becomes vector code.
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
