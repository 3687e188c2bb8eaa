//! One signal that a room's spill is predicted from: a sidechain channel, or the mid or the side
//! of a pair.

use super::Bench;
use super::geometry::{Geometry, HEAD_BLOCKS, PerBand};
use super::spectrum::{Ring, Spectrum};
use crate::dsp::cancel::vector::energy;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::{TINY_POWER, min, vectorized};

/// The source's past, in each form that its listeners need.
pub struct Source {
    geometry: Geometry,
    pub history: DelayLine,
    /// How many samples have been zero since the last that was not.
    quiet: usize,
    /// A frame for every hop.
    frames: Ring,
    /// Two head blocks, at the end of every one.
    pub head_blocks: Ring,
    /// The low bins of every second frame, evened out in level, for finding delays.
    pub whitened: Ring,
    usual_power: Vec<f32>,
    /// The newest frame's power in each band.
    pub power: PerBand,
}

impl Source {
    pub fn new(geometry: Geometry) -> Self {
        Self {
            geometry,
            history: DelayLine::new((geometry.delay_partitions() + 2) * geometry.partition),
            quiet: usize::MAX,
            frames: Ring::new(2 * geometry.reach_partitions(), geometry.bins()),
            head_blocks: Ring::new(HEAD_BLOCKS, geometry.head_block() + 1),
            whitened: Ring::new(geometry.delay_partitions() + 1, geometry.low_bins()),
            usual_power: vec![0.0; geometry.low_bins()],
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
    pub fn frame(&self, partition: usize) -> Option<&Spectrum> {
        self.frames.get(2 * partition)
    }

    pub fn end_head_block(&mut self, bench: &mut Bench) {
        let len = bench.head.frame.len();
        if let Some(spectrum) = self.head_blocks.push(self.has_sound(len)) {
            (bench.head).forward_from(self.history.slice(0, len), spectrum);
        }
    }

    /// Analyses the frame that ended `age` samples ago.
    pub fn end_hop(&mut self, age: usize, whitens: bool, bench: &mut Bench) {
        let len = self.geometry.frame();
        self.power = PerBand::default();
        if let Some(spectrum) = self.frames.push(self.has_sound(len + age)) {
            (bench.full).forward_from(self.history.slice(age, len), spectrum);
            self.power = band_power(self.geometry, spectrum);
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
        let len = self.geometry.low_bins() - 2;
        let floor = rounding_floor(&self.power);
        vectorized! {
            let (frame, usual) = (frame.tapered(len), &mut self.usual_power[..len]);
            let (re, im) = (&mut whitened.re[1..][..len], &mut whitened.im[1..][..len]);
            for k in 0..len {
                let bin = frame.at(k);
                let power = bin.norm_sqr() + floor;
                usual[k] = 0.85 * min(usual[k], 1e4 * power) + 0.15 * power;
                let scale = 1.0 / (power + usual[k]).sqrt();
                (re[k], im[k]) = (bin.re * scale, bin.im * scale);
            }
        }
    }
}

pub fn band_power(geometry: Geometry, spectrum: &Spectrum) -> PerBand {
    let mut power = PerBand::default();
    for (power, band) in power.iter_mut().zip(geometry.bands()) {
        *power = energy(&spectrum.re[band.clone()]) + energy(&spectrum.im[band]);
    }
    power
}

/// A power below which a bin of this frame is only the rounding of its louder ones.
pub fn rounding_floor(power: &PerBand) -> f32 {
    1e-10 * power.iter().sum::<f32>() + TINY_POWER
}
