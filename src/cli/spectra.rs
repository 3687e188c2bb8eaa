//! Short-time spectra of a stream, in bands, for looking at and not for processing.

use super::block::Block;
use super::format::Format;
use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};
use std::f32::consts::PI;
use std::ops::Range;
use std::sync::Arc;

const FRAME_S: f64 = 0.043;

pub struct Spectra {
    pub hop_frames: usize,
    fft: Arc<dyn RealToComplex<f32>>,
    /// Hann, scaled so that a full-scale sine peaks at a power of 1.
    window: Vec<f32>,
    bands: Vec<Range<usize>>,
    queue: Block,
    frame: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
    powers: Vec<f32>,
}

impl Spectra {
    /// Bands lie between neighbours in `edges_hz`. The first frame is centred on the first sample.
    pub fn new(format: &Format, edges_hz: &[f32], hops_per_frame: usize) -> Self {
        let size = (format.frames_in(FRAME_S) as f32).log2().round().exp2() as usize;
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        let bin = |hz: f32| (hz * size as f32 / format.rate_hz as f32).round() as usize;
        let bands: Vec<_> = edges_hz
            .windows(2)
            .map(|edges| {
                let first = bin(edges[0]).min(size / 2);
                first..bin(edges[1]).clamp(first + 1, size / 2 + 1)
            })
            .collect();
        let hann = |n| (PI * n as f32 / size as f32).sin().powi(2);
        let mut queue = Block::new(format.channels);
        queue.resize(size / 2);
        Self {
            hop_frames: size / hops_per_frame,
            window: (0..size).map(|n| hann(n) * 4.0 / size as f32).collect(),
            powers: vec![0.0; bands.len()],
            bands,
            queue,
            frame: fft.make_input_vec(),
            spectrum: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    /// Gives `each` every frame that `block` completes: the bands' mean powers over the channels.
    pub fn push(&mut self, block: &Block, mut each: impl FnMut(&[f32])) {
        self.queue.append(block, 0..block.frames());
        let mut start = 0;
        while start + self.window.len() <= self.queue.frames() {
            self.analyse(start);
            each(&self.powers);
            start += self.hop_frames;
        }
        self.queue.discard(start);
    }

    /// Gives `each` the frames that are centred before the end and reach past it.
    pub fn finish(&mut self, each: impl FnMut(&[f32])) {
        let mut silence = Block::new(self.queue.channels.len());
        silence.resize(self.window.len() / 2);
        self.push(&silence, each);
    }

    fn analyse(&mut self, start: usize) {
        self.powers.fill(0.0);
        for channel in &self.queue.channels {
            let weighted = channel[start..].iter().zip(&self.window);
            for (slot, (sample, weight)) in self.frame.iter_mut().zip(weighted) {
                *slot = if sample.abs() < 1e6 {
                    sample * weight
                } else {
                    0.0
                };
            }
            self.fft
                .process_with_scratch(&mut self.frame, &mut self.spectrum, &mut self.scratch)
                .expect("the plan made these buffers");
            for (power, band) in self.powers.iter_mut().zip(&self.bands) {
                let bins = self.spectrum[band.clone()].iter();
                let sum: f32 = bins.map(Complex32::norm_sqr).sum();
                *power += sum / (band.len() * self.queue.channels.len()) as f32;
            }
        }
    }
}
