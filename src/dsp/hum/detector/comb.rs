//! Proposes a mains frequency: the one whose harmonics have kept their phases best.
//!
//! Each bin of the spectrogram is divided by its own recent magnitude, so that a loud moment counts for
//! no more than a quiet one, and drives a bank of resonators: `S ← λ·e^(iωT)·S + X/√p`. Together they
//! are a zoom spectrum with points 0.18 Hz apart, over which a harmonic comb is run.

use std::f32::consts::PI;

use super::spectrogram::{Analysis, BINS};
use crate::dsp::math::{TINY_POWER, min, vectorized};
use crate::dsp::stft::Complex32;

/// The resonators for each bin.
const ZOOM: usize = 64;
/// The time constant of `λ`.
const MEMORY_S: f32 = 1.3;
/// The weight of a new frame in `p`.
const POWER_WEIGHT: f32 = 0.6;
/// A line counts in the comb as `z/(1 + z/SATURATION)`, where `z` is its power over that of chance. So
/// a few held notes do not outweigh many faint harmonics.
const SATURATION: f32 = 12.0;

/// `λ·e^(iωT)` for the resonators of an even bin. Those of an odd bin have the other sign.
pub struct Poles {
    re: [f32; ZOOM],
    im: [f32; ZOOM],
    decay: f32,
}

impl Poles {
    pub fn new(analysis: &Analysis) -> Self {
        let decay = (-analysis.hop_s() / MEMORY_S).exp();
        let angle = |point: usize| PI * (point as f32 / ZOOM as f32 - 0.5);
        Self {
            re: std::array::from_fn(|point| decay * angle(point).cos()),
            im: std::array::from_fn(|point| decay * angle(point).sin()),
            decay,
        }
    }
}

#[derive(Clone, Copy)]
struct Bin {
    re: [f32; ZOOM],
    im: [f32; ZOOM],
    /// `p`.
    power: f32,
    /// The mean of `|S|²`, if the phases were random.
    chance: f32,
}

impl Bin {
    const EMPTY: Self = Self {
        re: [0.0; ZOOM],
        im: [0.0; ZOOM],
        power: 0.0,
        chance: 0.0,
    };

    #[inline(always)]
    fn update(&mut self, value: Complex32, sign: f32, poles: &Poles) {
        self.power += POWER_WEIGHT * (value.norm_sqr() - self.power);
        let input = value * (1.0 / (self.power + TINY_POWER).sqrt());
        self.chance = poles.decay * poles.decay * self.chance + input.norm_sqr();
        for point in 0..ZOOM {
            let (re, im) = (sign * self.re[point], sign * self.im[point]);
            self.re[point] = poles.re[point] * re - poles.im[point] * im + input.re;
            self.im[point] = poles.re[point] * im + poles.im[point] * re + input.im;
        }
    }

    #[inline(always)]
    fn write_scores(&self, scores: &mut [f32; ZOOM]) {
        let scale = 1.0 / (self.chance + TINY_POWER);
        for (score, (re, im)) in scores.iter_mut().zip(self.re.iter().zip(&self.im)) {
            let z = scale * (re * re + im * im);
            *score = z / (1.0 + z * (1.0 / SATURATION));
        }
    }
}

pub struct ZoomSpectrum {
    bins: Vec<Bin>,
}

impl ZoomSpectrum {
    pub fn new() -> Self {
        Self {
            bins: vec![Bin::EMPTY; BINS],
        }
    }

    pub fn reset(&mut self) {
        self.bins.fill(Bin::EMPTY);
    }

    pub fn update(&mut self, frame: &[Complex32; BINS], poles: &Poles) {
        vectorized! {
            for (index, (bin, value)) in self.bins.iter_mut().zip(frame).enumerate() {
                bin.update(*value, if index % 2 == 0 { 1.0 } else { -1.0 }, poles);
            }
        }
    }
}

/// How much of a steady line there is at each point of a zoom spectrum.
pub struct LineScores {
    scores: Vec<[f32; ZOOM]>,
    points_per_hz: f32,
}

impl LineScores {
    pub fn new(analysis: &Analysis) -> Self {
        Self {
            scores: vec![[0.0; ZOOM]; BINS],
            points_per_hz: ZOOM as f32 / analysis.bin_hz(),
        }
    }

    /// Scores the spectrum up to `hz`.
    pub fn measure(&mut self, spectrum: &ZoomSpectrum, hz: f32) {
        let bins = min(hz * self.points_per_hz / ZOOM as f32 + 2.0, BINS as f32) as usize;
        vectorized! {
            for (scores, bin) in self.scores[..bins].iter_mut().zip(&spectrum.bins) {
                bin.write_scores(scores);
            }
        }
    }

    /// About 1 by chance, and 9 for a line that sounds alone.
    #[inline(always)]
    pub fn at(&self, hz: f32) -> f32 {
        let point = (hz * self.points_per_hz + 0.5) as i32 as usize + ZOOM / 2;
        self.scores
            .as_flattened()
            .get(point)
            .copied()
            .unwrap_or(0.0)
    }

    /// The fundamental within `range` whose `harmonics`, in rising order, score most; and that score.
    pub fn best(&self, range: std::ops::Range<f32>, harmonics: &[usize]) -> (f32, f32) {
        let step_hz = 1.0 / (self.points_per_hz * harmonics.last().map_or(1.0, |k| *k as f32));
        let candidates = (0..=((range.end - range.start) / step_hz).round() as i32)
            .map(|step| range.start + step as f32 * step_hz);
        let score = |hz: f32| {
            harmonics
                .iter()
                .map(|k| self.at(*k as i32 as f32 * hz))
                .sum()
        };
        let scored = candidates.map(|hz| (hz, score(hz)));
        scored.fold((range.start, 0.0), |a, b| if b.1 > a.1 { b } else { a })
    }
}
