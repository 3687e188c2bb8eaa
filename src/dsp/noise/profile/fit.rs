//! Turns a profile into the noise that the suppressor's own frames would have measured.

use std::ops::Range;

use super::cumulative::Cumulative;
use super::hum_lines::HumCut;
use super::leakage::Leakage;
use super::{Layer, Profile};
use crate::dsp::hum::HumLines;
use crate::dsp::math::{TINY_POWER, refill};
use crate::dsp::stft::{self, Fft, Grid, Shape};

/// Bins that one step fits: some tens of microseconds.
const BINS_PER_STEP: usize = 520;
/// A layer of fewer frames is too ragged to derive another from.
const ENOUGH_FRAMES: u32 = 5;
/// A layer this many times finer than the target adds next to no blur of its own.
const FINE_ENOUGH: f32 = 3.5;
/// New hum lines are cut this long after the last frame that held them.
const CUT_DELAY_S: f32 = 0.1;
/// Bins this far above the highest hum line get nothing of it.
const LINE_REACH_BINS: usize = 32;
/// The mean magnitude of Gaussian noise over the root of its mean power: `√π / 2`.
pub const RAYLEIGH_MEAN: f32 = 0.886_226_9;

/// One channel's noise, for each bin.
pub struct ChannelNoise {
    /// The mean of `|N|²`.
    pub power: Vec<f32>,
    /// The mean of `|N|`: 0.886 of the root of the power for random noise, all of it for a tone.
    pub magnitude: Vec<f32>,
}

/// A profile, fitted to one grid and window in steps that can be spread over several blocks.
pub struct AdaptedProfile {
    pub channels: Vec<ChannelNoise>,
    /// What the last fit was for; `None` once the profile has changed.
    target: Option<(Grid, Shape)>,
    /// For each channel.
    cuts: Vec<HumCut>,
    leakage: Leakage,
    spectrum: Cumulative,
}

impl AdaptedProfile {
    pub fn new(channels: usize) -> Self {
        let channel = |_| ChannelNoise {
            power: stft::row(),
            magnitude: stft::row(),
        };
        Self {
            channels: (0..channels).map(channel).collect(),
            target: None,
            cuts: vec![HumCut::default(); channels],
            leakage: Leakage::new(),
            spectrum: Cumulative::new(),
        }
    }

    pub fn invalidate(&mut self) {
        self.target = None;
    }

    /// Takes what the hum canceller subtracts from each channel, once a hop.
    pub fn follow_hum(&mut self, grid: Grid, lines: impl Fn(usize) -> Option<HumLines>) {
        for (channel, cut) in self.cuts.iter_mut().enumerate() {
            if cut.follow(lines(channel), grid.hop_s(), grid.frame_s() + CUT_DELAY_S) {
                self.target = None;
            }
        }
    }

    pub fn forget_hum(&mut self) {
        for cut in &mut self.cuts {
            if std::mem::take(cut).lines.is_some() {
                self.target = None;
            }
        }
    }

    /// Returns how many calls of [`step`](Self::step) fit it to this target: none if it fits.
    pub fn aim(&mut self, grid: Grid, shape: Shape) -> usize {
        if self.target.replace((grid, shape)) == Some((grid, shape)) {
            return 0;
        }
        for noise in &mut self.channels {
            if noise.power.len() != grid.bins() {
                refill(&mut noise.power, grid.bins(), 0.0);
                refill(&mut noise.magnitude, grid.bins(), 0.0);
            }
        }
        1 + self.channels.len() * self.passes() * grid.bins().div_ceil(BINS_PER_STEP)
    }

    /// If the profile has changed since [`aim`](Self::aim), the rest of the steps do nothing.
    pub fn step(&mut self, step: usize, profile: &Profile, fft: &mut Fft) {
        let Some((grid, shape)) = self.target else {
            return;
        };
        let exact = exact_layer(profile, grid, shape);
        if step == 0 {
            if exact.is_none() || self.cuts.iter().any(|cut| cut.lines.is_some()) {
                self.leakage.measure(shape, grid.frame, fft);
            }
            return;
        }
        let parts = grid.bins().div_ceil(BINS_PER_STEP);
        let (pass, first) = ((step - 1) / parts, (step - 1) % parts * BINS_PER_STEP);
        let (channel, is_cutting) = (pass % self.channels.len(), pass >= self.channels.len());
        let bins = first..(first + BINS_PER_STEP).min(grid.bins());
        let is_matched = profile.channels == self.channels.len();
        let sources = if is_matched {
            channel..channel + 1
        } else {
            0..profile.channels
        };
        if is_cutting {
            self.cut_hum(profile, sources, grid, channel, bins);
        } else if let Some(layer) = exact {
            let noise = &mut self.channels[channel];
            for bin in bins {
                (noise.power[bin], noise.magnitude[bin]) =
                    profile.mean_at(layer, sources.clone(), bin);
            }
        } else {
            self.derive(profile, sources, grid, channel, bins);
        }
    }

    /// Over all channels: one that fits, and one that cuts the hum if there is any.
    fn passes(&self) -> usize {
        1 + usize::from(self.cuts.iter().any(|cut| cut.lines.is_some()))
    }

    /// Lowers each bin to what it would be without the hum's lines, which the finest layer shows.
    fn cut_hum(
        &mut self,
        profile: &Profile,
        sources: Range<usize>,
        grid: Grid,
        channel: usize,
        bins: Range<usize>,
    ) {
        let finest = nearest_layer(profile, |layer| layer.frame as f32 / stft::MAX_FRAME as f32);
        let (Some(lines), Some(fine)) = (self.cuts[channel].lines, finest) else {
            return;
        };
        if bins.start == 0 {
            self.spectrum.sum_up(profile, fine, sources, Some(&lines));
        }
        let highest_hz = lines.numbers().last().unwrap_or(0) as f32 * lines.frequency_hz;
        let end = bins.end.min(grid.bins_in(highest_hz) + LINE_REACH_BINS);
        let power_at = self
            .spectrum
            .through_window(&self.leakage, profile, fine, grid);
        let noise = &mut self.channels[channel];
        for bin in bins.start..end {
            let power = power_at(bin);
            if power < noise.power[bin] {
                noise.power[bin] = power;
                noise.magnitude[bin] = noise.magnitude[bin].min(RAYLEIGH_MEAN * power.sqrt());
            }
        }
    }

    /// A finer layer stands in for the noise's spectrum.
    fn derive(
        &mut self,
        profile: &Profile,
        sources: Range<usize>,
        grid: Grid,
        channel: usize,
        bins: Range<usize>,
    ) {
        let fineness = |layer: &Layer| grid.bin_hz() * layer.frame as f32 / profile.sample_rate;
        let (Some(fine), Some(alike)) = (
            nearest_layer(profile, |layer| fineness(layer) / FINE_ENOUGH),
            nearest_layer(profile, fineness),
        ) else {
            return;
        };
        if bins.start == 0 {
            self.spectrum.sum_up(profile, fine, sources.clone(), None);
        }
        let power_at = self
            .spectrum
            .through_window(&self.leakage, profile, fine, grid);
        let noise = &mut self.channels[channel];
        for bin in bins {
            let power = power_at(bin);
            // How much of a tone a bin is depends on its width, so that comes from a like layer.
            let alike_bin = ((bin as f32 * fineness(alike) + 0.5) as usize).min(alike.bins() - 1);
            let (alike_power, alike_magnitude) = profile.mean_at(alike, sources.clone(), alike_bin);
            let tonality = (alike_magnitude / (alike_power + TINY_POWER).sqrt()).min(1.0);
            (noise.power[bin], noise.magnitude[bin]) = (power, tonality * power.sqrt());
        }
    }
}

/// The layer that was learned with just this rate, frame and window. The textbook methods take it
/// however few frames it has, because they promise the formula.
fn exact_layer(profile: &Profile, grid: Grid, shape: Shape) -> Option<&Layer> {
    let least_frames = if matches!(shape, Shape::Textbook(_)) {
        1
    } else {
        ENOUGH_FRAMES
    };
    let is_exact = |layer: &&Layer| {
        layer.frame == grid.frame && layer.shape == shape && layer.frames >= least_frames
    };
    profile
        .layers
        .iter()
        .find(is_exact)
        .filter(|_| profile.sample_rate == grid.sample_rate)
}

/// The sound Hann layer whose `ratio` is nearest to 1; failing that, any layer.
fn nearest_layer(profile: &Profile, ratio: impl Fn(&Layer) -> f32) -> Option<&Layer> {
    let distance = |layer: &Layer| ratio(layer).ln().abs();
    let layers = profile.layers.iter();
    layers
        .filter(|layer| layer.shape == Shape::HANN && layer.frames >= ENOUGH_FRAMES)
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .or(profile.layers.first())
}
