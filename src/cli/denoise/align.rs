//! The delay between a reference and its spill, by generalised cross-correlation with the phase
//! transform (Knapp and Carter, 1976).

use crate::cli::block::Block;
use crate::cli::failure::Result;
use crate::cli::read::Reader;
use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};
use std::f32::consts::PI;

/// The greatest delay that is looked for, either way, with room for the sound's way to the
/// microphone on top of a whole second.
pub const REACH_S: f64 = 1.2;
/// How much of a sounding reference is compared. Over longer, two recorders drift apart.
const COMPARED_S: f64 = 30.0;
/// A peak counts when it stands this far above the correlation's RMS; chance reaches about 5.
const SIGNIFICANT: f32 = 10.0;
/// A reflection can be stronger than the direct sound. An earlier peak within this time, and of at
/// least this share of the highest, is where the path begins.
const PRECEDENCE_S: f64 = 0.03;
const DIRECT_SHARE: f32 = 0.5;
/// Each segment fades in and out over this time, so that its edges do not correlate.
const EDGE_S: f64 = 0.05;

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
    let reach = frames_in(REACH_S);
    let size = (4 * reach).next_power_of_two();
    let mut planner = RealFftPlanner::new();
    let forward = planner.plan_fft_forward(size);

    // Padding each segment by the reach keeps the circular correlation from wrapping into it.
    let segment_frames = size - reach;
    let mut readers = [main, reference];
    let mut cross = forward.make_output_vec();
    let mut compared_frames = 0;
    while compared_frames < frames_in(COMPARED_S) {
        let [main, reference] = readers.each_mut().map(|r| read_mono(r, segment_frames));
        let (main, reference) = (main?, reference?);
        if main.is_empty() || reference.is_empty() {
            break;
        }
        if reference.iter().all(|&sample| sample.abs() < 1e-4) {
            continue;
        }
        compared_frames += reference.len();
        let [main, reference] =
            [main, reference].map(|s| spectrum(s, frames_in(EDGE_S), &*forward));
        for ((sum, main), reference) in cross.iter_mut().zip(main).zip(reference) {
            *sum += phase(main) * phase(reference).conj();
        }
    }

    // The inverse transform wants the spectrum's two ends real; they hold no timing anyway.
    (cross[0], cross[size / 2]) = Default::default();
    let mut correlation = vec![0.0; size];
    let inverse = planner.plan_fft_inverse(size);
    inverse
        .process(&mut cross, &mut correlation)
        .expect("the buffers have the plan's sizes");
    correlation.rotate_right(reach);
    let onset = onset(&correlation[..=2 * reach], frames_in(PRECEDENCE_S));
    Ok(onset.map(|index| Delay {
        frames: index as i64 - reach as i64,
        rate_hz: format.rate_hz.into(),
    }))
}

/// The next `frames`, with the channels summed.
fn read_mono(reader: &mut Reader, frames: usize) -> Result<Vec<f32>> {
    const PIECE_FRAMES: usize = 16_384;
    let mut block = Block::new(reader.format.channels);
    let mut mono = Vec::new();
    while reader.read(&mut block, PIECE_FRAMES.min(frames - mono.len()))? > 0 {
        let sum = |n: usize| block.channels.iter().map(|channel| channel[n]).sum::<f32>();
        let sums = (0..block.frames()).map(sum);
        mono.extend(sums.map(|x| if x.abs() < 1e6 { x } else { 0.0 }));
    }
    Ok(mono)
}

fn spectrum(
    mut samples: Vec<f32>,
    edge_frames: usize,
    fft: &dyn RealToComplex<f32>,
) -> Vec<Complex32> {
    let (length, edge_frames) = (samples.len(), edge_frames.min(samples.len() / 2));
    for n in 0..edge_frames {
        let gain = 0.5 - 0.5 * (PI * n as f32 / edge_frames as f32).cos();
        samples[n] *= gain;
        samples[length - 1 - n] *= gain;
    }
    samples.resize(fft.len(), 0.0);
    let mut spectrum = fft.make_output_vec();
    fft.process(&mut samples, &mut spectrum)
        .expect("the buffers have the plan's sizes");
    spectrum
}

/// A bin scaled to a size of 1, so that loud bass and held notes do not blur the peak.
fn phase(bin: Complex32) -> Complex32 {
    bin / (bin.norm_sqr().sqrt() + 1e-12)
}

/// Where the path begins, if the correlation has a clear peak.
fn onset(correlation: &[f32], precedence: usize) -> Option<usize> {
    let sizes = || correlation.iter().map(|value| value.abs());
    let (highest, peak) = sizes().enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let rms = (sizes().map(|size| size * size).sum::<f32>() / correlation.len() as f32).sqrt();
    let least = (DIRECT_SHARE * peak).max(SIGNIFICANT * rms);
    (highest.saturating_sub(precedence)..=highest).find(|&n| correlation[n].abs() > least)
}
