//! Notices a profile that is far quieter than the take's noise: one of dither, a fade or a closed gate.
//!
//! That shows as half a second in which most bands lie far above the profile, keep their level, and are
//! as flat over their bins as noise is. A performance fails one of the three.

use super::ChannelNoise;
use crate::dsp::math::{TINY_POWER, sum, vectorized};
use crate::dsp::stft::{self, Grid, MAX_BANDS};

/// Levels are averaged over this time, and have to hold for so many such spans.
const SPAN_S: f32 = 0.12;
const SPANS: u32 = 4;
/// A band has at least this many times the profile's power, and keeps within this factor.
const FAR_ABOVE: f32 = 30.0;
const STEADY_WITHIN: f32 = 3.0;
/// The least `(mean |X|)² / mean |X|²` over a band's bins. White noise has π/4.
const FLATNESS: f32 = 0.62;
/// The fraction of the bands that has to pass all three.
const MOST_BANDS: f32 = 0.7;

#[derive(Clone, Copy, Default)]
struct Band {
    /// Sums over the frames of this span: of the power over the profile's, and of the flatness.
    ratio: f32,
    flatness: f32,
    /// The least and the greatest ratio of the spans in a row that have passed, and their count.
    range: [f32; 2],
    spans: u32,
}

impl Band {
    fn end_span(&mut self, frames: f32) {
        let (ratio, flatness) = (self.ratio / frames, self.flatness / frames);
        let range = [self.range[0].min(ratio), self.range[1].max(ratio)];
        let (range, spans) = if ratio < FAR_ABOVE || flatness < FLATNESS {
            ([ratio; 2], 0)
        } else if self.spans > 0 && range[1] < STEADY_WITHIN * range[0] {
            (range, self.spans.saturating_add(1))
        } else {
            ([ratio; 2], 1)
        };
        *self = Self {
            range,
            spans,
            ..Self::default()
        };
    }
}

#[derive(Clone, Copy, Default)]
pub struct FloorCheck {
    bands: [Band; MAX_BANDS],
    frames: u32,
    /// By how far the take's noise was found above the profile.
    pub excess_db: Option<f32>,
}

impl FloorCheck {
    /// Takes a frame's `power`, which is the mean over the channels of `profile`.
    pub fn update(&mut self, grid: Grid, power: &[f32], profile: &[ChannelNoise]) {
        if self.excess_db.is_some() {
            return;
        }
        let mut count = 0;
        for (band, bins) in self
            .bands
            .iter_mut()
            .zip(stft::bands(grid.bins(), grid.bin_hz()))
        {
            let (ratio, flatness) = vectorized!(measure(power, profile, bins));
            band.ratio += ratio;
            band.flatness += flatness;
            count += 1;
        }
        self.frames += 1;
        if self.frames as f32 * grid.hop_s() < SPAN_S {
            return;
        }
        let frames = std::mem::take(&mut self.frames) as f32;
        self.bands.iter_mut().for_each(|band| band.end_span(frames));
        let passed = self.bands[..count]
            .iter()
            .filter(|band| band.spans >= SPANS);
        let passed_count = passed.clone().count() as f32;
        if passed_count > MOST_BANDS * count as f32 {
            let total_db: f32 = passed
                .map(|band| 5.0 * (band.range[0].log10() + band.range[1].log10()))
                .sum();
            self.excess_db = Some(total_db / passed_count);
        }
    }
}

/// A band's power over the profile's, and its flatness; which is 0 unless the power is far above.
#[inline(always)]
fn measure(power: &[f32], profile: &[ChannelNoise], bins: std::ops::Range<usize>) -> (f32, f32) {
    let mut learned = TINY_POWER;
    for channel in profile {
        learned += sum(&channel.power[bins.clone()]) / profile.len() as f32;
    }
    let (power, mut magnitudes) = (&power[bins], [0.0; 8]);
    let total = sum(power);
    if total < 0.5 * FAR_ABOVE * learned {
        return (total / learned, 0.0);
    }
    let (rows, rest) = power.as_chunks::<8>();
    for row in rows {
        for lane in 0..8 {
            magnitudes[lane] += row[lane].sqrt();
        }
    }
    let magnitude = sum(&magnitudes) + rest.iter().map(|power| power.sqrt()).sum::<f32>();
    (
        (total / learned).min(1e20),
        magnitude * magnitude / (total * power.len() as f32),
    )
}
