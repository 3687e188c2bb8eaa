//! Turns a profile into the noise that the suppressor's own frames would have measured.

use std::ops::Range;

use super::leakage::Leakage;
use super::{Layer, Profile};
use crate::dsp::math::{TINY_POWER, refill};
use crate::dsp::stft::{self, Fft, Grid, Shape};

/// Bins that one step fits: some tens of microseconds.
const BINS_PER_STEP: usize = 520;
/// A layer of fewer frames is too ragged to derive another from.
const ENOUGH_FRAMES: u32 = 5;
/// A layer this many times finer than the target adds next to no blur of its own.
const FINE_ENOUGH: f32 = 3.5;
/// The blur of a Hann layer, read as steps a bin wide, over that of a target of the same size.
const LAYER_BLUR: f32 = 1.17;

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
            leakage: Leakage::new(),
            spectrum: Cumulative {
                below: Vec::with_capacity(stft::MAX_BINS + 1),
                top_power: 0.0,
            },
        }
    }

    pub fn invalidate(&mut self) {
        self.target = None;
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
        1 + self.channels.len() * grid.bins().div_ceil(BINS_PER_STEP)
    }

    /// If the profile has changed since [`aim`](Self::aim), the rest of the steps do nothing.
    pub fn step(&mut self, step: usize, profile: &Profile, fft: &mut Fft) {
        let Some((grid, shape)) = self.target else {
            return;
        };
        let exact = exact_layer(profile, grid, shape);
        if step == 0 {
            if exact.is_none() {
                self.leakage.measure(shape, grid.frame, fft);
            }
            return;
        }
        let parts = grid.bins().div_ceil(BINS_PER_STEP);
        let (channel, first) = ((step - 1) / parts, (step - 1) % parts * BINS_PER_STEP);
        let bins = first..(first + BINS_PER_STEP).min(grid.bins());
        let is_matched = profile.channels == self.channels.len();
        let sources = if is_matched {
            channel..channel + 1
        } else {
            0..profile.channels
        };
        if let Some(layer) = exact {
            let noise = &mut self.channels[channel];
            for bin in bins {
                (noise.power[bin], noise.magnitude[bin]) =
                    profile.mean_at(layer, sources.clone(), bin);
            }
        } else {
            self.derive(profile, sources, grid, channel, bins);
        }
    }

    /// A bin's mean power is the noise's spectrum weighted by the window's, around that bin. A
    /// finer layer stands in for the noise's spectrum.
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
            self.spectrum.sum_up(profile, fine, sources.clone());
        }
        // The layer is blurred already, so the window's main lobe is narrowed to make up for it.
        let narrowing = 1.0
            - (1.0 - (LAYER_BLUR / fineness(fine)).powi(2))
                .max(0.1)
                .sqrt();
        let scale = f64::from(fineness(fine));
        // Power per hertz is what stays the same from one rate to another.
        let level = f64::from(grid.sample_rate / profile.sample_rate);
        let noise = &mut self.channels[channel];
        for bin in bins {
            let centre = bin as f64 * scale;
            let (mut power, mut inner_reach, mut inner_total) = (0.0, 0.0, 0.0);
            for ring in &self.leakage.rings {
                let reach = f64::from(ring.edge_bins - narrowing * ring.edge_bins.min(2.0)) * scale;
                let total =
                    self.spectrum.up_to(centre + reach) - self.spectrum.up_to(centre - reach);
                power += f64::from(ring.fraction) * (total - inner_total)
                    / (2.0 * (reach - inner_reach));
                (inner_reach, inner_total) = (reach, total);
            }
            let power = (level * power).max(0.0) as f32;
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

/// A layer's power summed over frequency, so that any band's is one subtraction.
struct Cumulative {
    /// The power below each bin's lower edge, from the middle of bin 0 on.
    below: Vec<f64>,
    /// What is assumed past the last bin: the mean of the top tenth.
    top_power: f64,
}

impl Cumulative {
    fn sum_up(&mut self, profile: &Profile, layer: &Layer, channels: Range<usize>) {
        let power = |bin| f64::from(profile.mean_at(layer, channels.clone(), bin).0);
        let mut total = -0.5 * power(0);
        self.below.clear();
        self.below.push(total);
        self.below.extend((0..layer.bins()).map(|bin| {
            total += power(bin);
            total
        }));
        let top = layer.bins() / 10;
        self.top_power = (total - self.below[layer.bins() - top]) / top as f64;
    }

    /// The power from 0 to a place in the layer's bins. Negative frequencies mirror the positive.
    #[inline]
    fn up_to(&self, bins: f64) -> f64 {
        let place = bins.abs() + 0.5;
        let index = (place as u32 as usize).min(self.below.len() - 1);
        let slope = self
            .below
            .get(index + 1)
            .map_or(self.top_power, |next| next - self.below[index]);
        (self.below[index] + (place - index as f64) * slope).copysign(bins)
    }
}
