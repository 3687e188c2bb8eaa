//! Reads a profile's layer as another frame size, window or rate would have measured it.

use std::ops::Range;

use super::leakage::Leakage;
use super::{Layer, Profile, hum_lines};
use crate::dsp::hum::HumLines;
use crate::dsp::stft::{self, Grid};

/// The blur of a Hann layer, read as steps a bin wide, over that of a target of the same size.
const LAYER_BLUR: f32 = 1.17;

/// A layer's power summed over frequency, so that any band's is one subtraction.
pub struct Cumulative {
    powers: Vec<f32>,
    /// The power below each bin's lower edge, from the middle of bin 0 on.
    below: Vec<f64>,
    /// What is assumed past the last bin: the mean of the top tenth.
    top_power: f64,
}

impl Cumulative {
    pub fn new() -> Self {
        Self {
            powers: stft::row(),
            below: Vec::with_capacity(stft::MAX_BINS + 1),
            top_power: 0.0,
        }
    }

    /// Takes up the mean of some channels of a layer, without the lines of `hum`.
    pub(super) fn sum_up(
        &mut self,
        profile: &Profile,
        layer: &Layer,
        channels: Range<usize>,
        hum: Option<&HumLines>,
    ) {
        self.powers.clear();
        self.powers
            .extend((0..layer.bins()).map(|bin| profile.mean_at(layer, channels.clone(), bin).0));
        if let Some(lines) = hum {
            hum_lines::cut(
                &mut self.powers,
                profile.sample_rate / layer.frame as f32,
                lines,
            );
        }
        let power = |bin: usize| f64::from(self.powers[bin]);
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

    /// Gives the mean power of each bin of `grid`: the spectrum of `layer`, which has been summed up,
    /// weighted by the window's around that bin.
    pub(super) fn through_window<'a>(
        &'a self,
        leakage: &'a Leakage,
        profile: &Profile,
        layer: &Layer,
        grid: Grid,
    ) -> impl Fn(usize) -> f32 + use<'a> {
        let fineness = grid.bin_hz() * layer.frame as f32 / profile.sample_rate;
        // The layer is blurred already, so the window's main lobe is narrowed to make up for it.
        let narrowing = 1.0 - (1.0 - (LAYER_BLUR / fineness).powi(2)).max(0.1).sqrt();
        let scale = f64::from(fineness);
        // Power per hertz is what stays the same from one rate to another.
        let level = f64::from(grid.sample_rate / profile.sample_rate);
        move |bin| {
            let centre = bin as f64 * scale;
            let (mut power, mut inner_reach, mut inner_total) = (0.0, 0.0, 0.0);
            for ring in &leakage.rings {
                let reach = f64::from(ring.edge_bins - narrowing * ring.edge_bins.min(2.0)) * scale;
                let total = self.up_to(centre + reach) - self.up_to(centre - reach);
                power += f64::from(ring.fraction) * (total - inner_total)
                    / (2.0 * (reach - inner_reach));
                (inner_reach, inner_total) = (reach, total);
            }
            (level * power).max(0.0) as f32
        }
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
