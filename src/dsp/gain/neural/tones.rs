//! Signs of a pitched sound: a phase that turns evenly, and partials that are evenly spaced.

use super::cues::LEAST_POWER;
use super::lanes::{FINE_LANES, LANES};
use crate::dsp::gain::Frame;
use crate::dsp::math::{max, sum};
use crate::dsp::stft::{Complex32, Fft};

/// Bins whose phase is followed: 9 kHz of the usual frame.
const BINS: usize = 384;
/// Channels whose phase is followed: up to 7.1.
const CHANNELS: usize = 8;

/// Follows how far each bin's phase turns from one step to the next.
pub struct Turns {
    spectra: Vec<[Complex32; BINS]>,
    /// The last turn, at unit length.
    turns: [Complex32; BINS],
    /// The recent mean of that.
    means: [Complex32; BINS],
    /// The cosine of the change in the turn: 1 for a steady tone.
    pub evenness: [f32; BINS],
    /// The squared length of the mean turn: 1 for a tone that has lasted.
    pub lock: [f32; BINS],
}

impl Default for Turns {
    fn default() -> Self {
        Self {
            spectra: vec![[Complex32::ZERO; BINS]; CHANNELS],
            turns: [Complex32::ZERO; BINS],
            means: [Complex32::ZERO; BINS],
            evenness: [0.0; BINS],
            lock: [0.0; BINS],
        }
    }
}

impl Turns {
    /// Forgets the past.
    pub fn reset(&mut self) {
        self.spectra.as_flattened_mut().fill(Complex32::ZERO);
        self.turns.fill(Complex32::ZERO);
        self.means.fill(Complex32::ZERO);
    }

    /// Takes the next step, in which the mean keeps `memory` of itself.
    #[inline(always)]
    pub fn follow(&mut self, frame: &Frame, memory: f32) {
        let mut scales = [0.0; BINS];
        for (scale, power) in scales.iter_mut().zip(frame.power) {
            *scale = (power + LEAST_POWER).sqrt().recip();
        }
        let mut turns = [Complex32::ZERO; BINS];
        for (spectrum, past) in frame.spectra.iter().zip(&mut self.spectra) {
            let bins = spectrum.iter().zip(&scales).zip(past);
            for (turn, ((bin, scale), past)) in turns.iter_mut().zip(bins) {
                let bin = bin * scale;
                *turn += bin * past.conj();
                *past = bin;
            }
        }
        for (bin, turn) in turns.iter().enumerate() {
            let turn = turn * (turn.norm_sqr() + LEAST_POWER).sqrt().recip();
            self.evenness[bin] = (turn * self.turns[bin].conj()).re;
            self.turns[bin] = turn;
            self.means[bin] = turn + (self.means[bin] - turn) * memory;
            self.lock[bin] = self.means[bin].norm_sqr();
        }
    }
}

/// The ripple that a voice's or a note's harmonics leave in `levels`, made plainer: its cosine
/// transform is squared where it peaks at a likely pitch, and turned back. So a harmonic that is
/// lost in the noise is foretold by the others.
#[inline(always)]
pub fn comb(levels: &[f32; LANES], fft: &mut Fft) -> [f32; LANES] {
    const SIZE: usize = 2 * LANES;
    /// Periods, in steps of 1/12 ms: 600 Hz down to 60 Hz.
    const PERIODS: std::ops::Range<usize> = 20..200;

    let levels = &levels[..FINE_LANES];
    let mean = sum(levels) / FINE_LANES as f32;
    let frame = fft.frame_mut(SIZE);
    frame.fill(0.0);
    for (sample, level) in frame.iter_mut().zip(levels) {
        *sample = level - mean;
    }
    let mut transform = [Complex32::ZERO; LANES + 1];
    fft.forward(&mut transform);

    let frame = fft.frame_mut(SIZE);
    frame.fill(0.0);
    for (peak, bin) in frame[PERIODS].iter_mut().zip(&transform[PERIODS]) {
        *peak = max(bin.re, 0.0).powi(2);
    }
    let scale = 0.15 / (sum(frame).sqrt() + 5.0);
    fft.forward(&mut transform);

    let mut ripple = [0.0; LANES];
    for (ripple, bin) in ripple[..FINE_LANES].iter_mut().zip(&transform) {
        *ripple = scale * bin.re;
    }
    ripple
}
