//! The delay between a reference and its spill, by generalised cross-correlation with the phase
//! transform (Knapp and Carter, 1976).
//!
//! Segments of a few seconds are correlated one by one, and their squares are summed: a sum of the
//! correlations themselves would cancel when two recorders' clocks drift.

use crate::cli::block::{BLOCK_FRAMES, Block};
use crate::cli::failure::Result;
use crate::cli::read::Reader;
use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};
use std::f32::consts::PI;

/// The greatest delay that is looked for, either way: a second, and the sound's way through a hall.
pub const REACH_S: f64 = 1.2;
const LEAST_SEGMENT_S: f64 = 1.6;
/// How much of a sounding reference is compared.
const COMPARED_S: f64 = 20.0;
/// Each segment fades in and out over this time, so that its edges do not correlate.
const EDGE_S: f64 = 0.05;
/// Levels are evened out over this time, so that a loud performer does not drown the pauses.
const LEVELLING_S: f32 = 0.01;
/// The power of the noise that levelling does not raise: −120 dBFS.
const SILENCE_POWER: f32 = 1e-12;

/// A peak is judged against the mean within this time of it.
const SURROUNDINGS_S: f64 = 0.1;
/// The least ratio of the two, times the root of the number of segments. Unrelated speech and
/// music reach about 25, and a spill 10 dB under the performer in a live room about 70.
const SIGNIFICANT: f32 = 45.0;
/// A reflection can be stronger than the direct sound. An earlier peak within this time, and of at
/// least this fraction of the highest, is where the path begins.
const PRECEDENCE_S: f64 = 0.03;
const DIRECT_FRACTION: f32 = 0.5;

pub struct Delay {
    /// Negative if the reference comes late.
    pub frames: i64,
    pub rate_hz: f64,
}

impl Delay {
    pub fn ms(&self) -> f64 {
        1000.0 * self.frames as f64 / self.rate_hz
    }
}

pub fn delay(main: Reader, reference: Reader) -> Result<Option<Delay>> {
    let format = main.format.clone();
    let frames_in = |seconds| format.frames_in(seconds) as usize;
    let (reach, edge) = (frames_in(REACH_S), frames_in(EDGE_S));
    let size = (frames_in(LEAST_SEGMENT_S) + 2 * reach).next_power_of_two();
    let segment_frames = size - 2 * reach;
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (
        planner.plan_fft_forward(size),
        planner.plan_fft_inverse(size),
    );

    let (mut main, mut reference) = (Levelled::new(main), Levelled::new(reference));
    // The reference from one reach before the present segment to one reach after it.
    let mut around = vec![0.0; reach];
    // By delay, from minus the reach on.
    let mut energies = vec![0.0; 2 * reach + 1];
    let (mut segment, mut correlation) = (Vec::new(), vec![0.0; size]);
    let mut segments = 0;
    while segments * segment_frames < frames_in(COMPARED_S) {
        segment.clear();
        main.fill(&mut segment, segment_frames)?;
        reference.fill(&mut around, size)?;
        if segment.is_empty() || around.is_empty() {
            break;
        }
        if around.iter().any(|sample| sample.abs() > 1.0) {
            let mut cross = spectrum(&segment, edge, &*forward);
            for (cross, other) in cross.iter_mut().zip(spectrum(&around, edge, &*forward)) {
                *cross = phase(*cross * other.conj());
            }
            // The inverse transform wants the spectrum's ends real; they hold no timing anyway.
            (cross[0], cross[size / 2]) = Default::default();
            inverse
                .process(&mut cross, &mut correlation)
                .expect("the buffers have the plan's sizes");
            correlation.rotate_right(2 * reach);
            for (energy, value) in energies.iter_mut().zip(&correlation) {
                *energy += value * value;
            }
            segments += 1;
        }
        around.drain(..segment_frames.min(around.len()));
    }
    Ok(onset(&energies, segments, frames_in).map(|index| Delay {
        frames: index as i64 - reach as i64,
        rate_hz: format.rate_hz.into(),
    }))
}

/// A recording in mono, differentiated to tilt its bass down, and brought to a steady level of 1.
struct Levelled {
    reader: Reader,
    last_sample: f32,
    power: f32,
    /// Rises from 0 to 1 at the start, where every file has the same edge.
    fade: f32,
}

impl Levelled {
    fn new(reader: Reader) -> Self {
        Self {
            reader,
            last_sample: 0.0,
            power: 0.0,
            fade: 0.0,
        }
    }

    /// Appends to `samples` until there are `frames`, or the recording ends.
    fn fill(&mut self, samples: &mut Vec<f32>, frames: usize) -> Result<()> {
        let rate_hz = self.reader.format.rate_hz as f32;
        let mut block = Block::new(self.reader.format.channels);
        while self
            .reader
            .read(&mut block, BLOCK_FRAMES.min(frames - samples.len()))?
            > 0
        {
            for n in 0..block.frames() {
                let sum: f32 = block.channels.iter().map(|channel| channel[n]).sum();
                let sample = if sum.abs() < 1e6 { sum } else { 0.0 };
                let slope = sample - std::mem::replace(&mut self.last_sample, sample);
                let power = slope * slope + SILENCE_POWER;
                self.power += (power - self.power) / (LEVELLING_S * rate_hz);
                self.fade = (self.fade + 1.0 / (EDGE_S as f32 * rate_hz)).min(1.0);
                samples.push(self.fade * slope / self.power.sqrt());
            }
        }
        Ok(())
    }
}

fn spectrum(samples: &[f32], edge_frames: usize, fft: &dyn RealToComplex<f32>) -> Vec<Complex32> {
    let mut padded = fft.make_input_vec();
    padded[..samples.len()].copy_from_slice(samples);
    let edge_frames = edge_frames.min(samples.len() / 2);
    for n in 0..edge_frames {
        let gain = 0.5 - 0.5 * (PI * n as f32 / edge_frames as f32).cos();
        padded[n] *= gain;
        padded[samples.len() - 1 - n] *= gain;
    }
    let mut spectrum = fft.make_output_vec();
    fft.process(&mut padded, &mut spectrum)
        .expect("the buffers have the plan's sizes");
    spectrum
}

/// A bin scaled to a size of 1, so that loud bass and held notes do not blur the peak.
fn phase(bin: Complex32) -> Complex32 {
    bin / (bin.norm_sqr().sqrt() + 1e-12)
}

/// Where the path begins, if there is a clear peak.
fn onset(energies: &[f32], segments: usize, frames_in: impl Fn(f64) -> usize) -> Option<usize> {
    let mean = |values: &[f32]| values.iter().sum::<f32>() / values.len() as f32;
    let (highest, &peak) = energies
        .iter()
        .enumerate()
        .max_by(|a, b| a.1.total_cmp(b.1))?;
    let width = frames_in(SURROUNDINGS_S);
    let around = highest.saturating_sub(width)..energies.len().min(highest + width);
    let significance = (peak - mean(energies)) / mean(&energies[around]) * (segments as f32).sqrt();
    let earliest = highest.saturating_sub(frames_in(PRECEDENCE_S));
    let onset = (earliest..=highest).find(|&n| energies[n] > DIRECT_FRACTION * peak);
    onset.filter(|_| significance > SIGNIFICANT)
}
