//! One signal that a room's spill is predicted from: a sidechain channel, or the mid or the side
//! of a pair.

use crate::dsp::cancel::room::block_sizes::{BlockSizes, HEAD_BLOCKS, PerBand};
use crate::dsp::cancel::room::scratch::Scratch;
use crate::dsp::cancel::room::spectrum::{SpectrumHistory, SplitSpectrum};
use crate::dsp::cancel::simd::energy;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::{TINY_POWER, min, vectorized};

// Judged by `bleed` and `late`.
/// The time constant of a bin's usual power.
const USUAL_S: f32 = 0.263;
/// The usual power is held to this many times the present one, so that a glitch is soon forgotten.
const USUAL_CAP: f32 = 1e4;
/// A bin with less than this fraction of a frame's power holds only rounding.
pub const ROUNDING_FRACTION: f32 = 1e-10;

/// The source's past, in each form that the filters and estimators need.
pub struct ReferenceBuffer {
    sizes: BlockSizes,
    pub history: DelayLine,
    /// How many samples have been zero since the last that was not.
    quiet: usize,
    /// A frame for every hop.
    frames: SpectrumHistory,
    /// Two head blocks, at the end of every one.
    pub head_blocks: SpectrumHistory,
    /// The low bins of every second frame, evened out in level, for finding delays.
    pub whitened: SpectrumHistory,
    usual_power: Vec<f32>,
    /// The newest frame's power in each band.
    pub power: PerBand,
}

impl ReferenceBuffer {
    pub fn new(sizes: BlockSizes) -> Self {
        Self {
            sizes,
            history: DelayLine::new(sizes.history()),
            quiet: usize::MAX,
            frames: SpectrumHistory::new(2 * sizes.reach_partitions(), sizes.bins()),
            head_blocks: SpectrumHistory::new(HEAD_BLOCKS, sizes.head_block() + 1),
            whitened: SpectrumHistory::new(sizes.delay_partitions() + 1, sizes.low_bins()),
            usual_power: vec![0.0; sizes.low_bins()],
            power: PerBand::default(),
        }
    }

    pub fn reset(&mut self) {
        self.history.clear();
        self.quiet = usize::MAX;
        self.frames.clear();
        self.head_blocks.clear();
        self.whitened.clear();
        self.usual_power.fill(0.0);
    }

    pub fn extend(&mut self, samples: &[f32]) {
        self.history.extend(samples);
        let since_sound = samples.iter().rev().position(|&sample| sample != 0.0);
        self.quiet = since_sound.unwrap_or(self.quiet.saturating_add(samples.len()));
    }

    /// Whether any of the last `samples` was not zero.
    pub fn has_sound(&self, samples: usize) -> bool {
        self.quiet < samples
    }

    /// The frame that this partition of a filter weighs, for the output up to the last hop's end.
    pub fn frame(&self, partition: usize) -> Option<&SplitSpectrum> {
        self.frames.get(2 * partition)
    }

    /// Keeps only the frames that so many partitions weigh.
    pub fn keep(&mut self, partitions: usize) {
        self.frames.keep(2 * partitions);
    }

    pub fn end_head_block(&mut self, scratch: &mut Scratch) {
        let len = scratch.head.frame.len();
        if let Some(spectrum) = self.head_blocks.push(self.has_sound(len)) {
            (scratch.head).forward_from(self.history.slice(0, len), spectrum);
        }
    }

    /// Analyses the frame that ended `age` samples ago.
    pub fn end_hop(&mut self, age: usize, whitens: bool, scratch: &mut Scratch) {
        let len = self.sizes.frame();
        self.power = PerBand::default();
        if let Some(spectrum) = self.frames.push(self.has_sound(len + age)) {
            (scratch.full).forward_from(self.history.slice(age, len), spectrum);
            self.power = band_power(self.sizes, spectrum);
        }
        if whitens {
            self.whiten();
        }
    }

    /// Divides each bin by its size, but leaves one that is quieter than usual quiet.
    fn whiten(&mut self) {
        let frame = self.frames.get(0);
        let (Some(whitened), Some(frame)) = (self.whitened.push(frame.is_some()), frame) else {
            return;
        };
        let floor = rounding_floor(&self.power);
        let decay = self.sizes.decay(self.sizes.partition, USUAL_S);
        vectorized!(whiten(frame, floor, decay, &mut self.usual_power, whitened));
    }
}

/// `X / √(|X|² + usual)`, where `usual` is a running mean of `|X|²`.
#[inline(always)]
fn whiten(
    frame: &SplitSpectrum,
    floor: f32,
    decay: f32,
    usual: &mut [f32],
    whitened: &mut SplitSpectrum,
) {
    let len = usual.len() - 2;
    let (frame, usual) = (frame.tapered(len), &mut usual[..len]);
    let (re, im) = (&mut whitened.re[1..][..len], &mut whitened.im[1..][..len]);
    for k in 0..len {
        let bin = frame.at(k);
        let power = bin.norm_sqr() + floor;
        usual[k] = decay * min(usual[k], USUAL_CAP * power) + (1.0 - decay) * power;
        let scale = 1.0 / (power + usual[k]).sqrt();
        (re[k], im[k]) = (bin.re * scale, bin.im * scale);
    }
}

pub fn band_power(sizes: BlockSizes, spectrum: &SplitSpectrum) -> PerBand {
    let mut power = PerBand::default();
    for (power, band) in power.iter_mut().zip(sizes.bands()) {
        *power = energy(&spectrum.re[band.clone()]) + energy(&spectrum.im[band]);
    }
    power
}

/// A power below which a bin of this frame is only the rounding of its louder ones.
pub fn rounding_floor(power: &PerBand) -> f32 {
    ROUNDING_FRACTION * power.iter().sum::<f32>() + TINY_POWER
}
