//! Recognises mains hum by its exact frequency, which no note of the scale has.

use std::f32::consts::TAU;

use super::levels::power;
use crate::dsp::math::ramp;
use crate::dsp::stft::{Complex32, Grid};

/// The supply's frequencies, and those that a rectifier or a transformer makes of them.
const MAINS_HZ: [f32; 4] = [50.0, 60.0, 100.0, 120.0];
/// The relative error of frequency, from no hum to hum. The nearest notes are 2 % away.
const TOLERANCE: (f32, f32) = (0.014, 0.007);
/// The squared coherence of the phase advance, from noise to a tone.
const COHERENCE: (f32, f32) = (0.4, 0.9);
/// One bin's fraction of all the power, from which hum is what the sound is.
const LEAST_FRACTION: f32 = 0.15;
const AVERAGING_S: f32 = 0.15;

/// The phase advance of the bin at one frequency, from one frame to the next.
#[derive(Clone, Copy, Default)]
struct Line {
    bin: usize,
    /// The advance of a tone at just that frequency, in radians.
    expected: f32,
    previous: Complex32,
    /// The mean advance, as a vector that is 1 long if all were the same.
    advance: Complex32,
}

#[derive(Clone, Copy, Default)]
pub struct HumDetector {
    lines: [Line; MAINS_HZ.len()],
    coefficient: f32,
}

impl HumDetector {
    /// For frames that are `interval_s` apart.
    pub fn new(grid: Grid, interval_s: f32) -> Self {
        Self {
            lines: MAINS_HZ.map(|hz| Line {
                bin: grid.bins_in(hz).clamp(1, grid.bins() - 1),
                expected: TAU * hz * interval_s,
                ..Line::default()
            }),
            coefficient: (1.0 - (-interval_s / AVERAGING_S).exp()).min(0.3),
        }
    }

    pub fn update(&mut self, spectra: &[Vec<Complex32>]) {
        for line in &mut self.lines {
            let now: Complex32 = spectra.iter().map(|spectrum| spectrum[line.bin]).sum();
            let direction = now / now.norm_sqr().sqrt().max(f32::MIN_POSITIVE.sqrt());
            line.advance += (direction * line.previous.conj() - line.advance) * self.coefficient;
            line.previous = direction;
        }
    }

    /// From 0 to 1: how clearly there is a steady tone at one of the frequencies.
    pub fn presence(&self) -> f32 {
        self.lines.iter().map(Line::presence).fold(0.0, f32::max)
    }

    /// Whether such a tone makes up a good part of a spectrum with these `levels`.
    pub fn dominates(&self, levels: &[f32]) -> bool {
        let mut tones = self.lines.iter().filter(|line| line.presence() > 0.9);
        tones.any(|line| {
            power(levels[line.bin])
                > LEAST_FRACTION * levels.iter().map(|level| power(*level)).sum::<f32>()
        })
    }
}

impl Line {
    fn presence(&self) -> f32 {
        let error = (self.advance * Complex32::cis(-self.expected)).arg().abs();
        ramp(self.advance.norm_sqr(), COHERENCE.0, COHERENCE.1)
            * ramp(error / self.expected, TOLERANCE.0, TOLERANCE.1)
    }
}
