//! Finds how much louder the noise is in the main input than in the sidechain, band by band.
//!
//! The wanted sound only ever adds to the main input, so the noise's own ratio is the one that the
//! two inputs keep coming back down to. A change in the noise's level leaves that ratio alone, and
//! so is followed at once.

use crate::dsp::math::{TINY_POWER, exp2, log2};
use crate::dsp::stft::Grid;

pub const MAX_BANDS: usize = 40;
/// The time over which both inputs' levels are averaged.
const LEVEL_S: f32 = 0.04;
/// The estimate averages the sidechain's for longer, but stays within this factor of it.
const STEADY_S: f32 = 0.2;
const STEADY_RANGE: f32 = 1.7;
/// Makes up for a ratio that falls more readily than it rises.
const BIAS: f32 = 1.15;
/// Ratios are logarithms to base 2. One within this of the noise's is taken for noise.
const MARGIN: f32 = 1.5;
/// How fast the ratio moves towards one within the margin, and towards one below it.
const SETTLE_S: f32 = 0.4;
const FALL_S: f32 = 0.03;
/// The noise's ratio is no less than the least of the last one or two of these times.
const LEAST_S: f32 = 1.2;
/// No band's ratio is more than this above that of the lowest quarter. A band that is holds a
/// lasting note, or the canceller has taken the noise out of the others.
const SPREAD: f32 = 4.0;
/// A band whose level strays by this much on average, over this time, is no steady noise.
const UNSTEADY: f32 = 1.8;
const DEVIATION_S: f32 = 1.0;
/// A sidechain this far under its recent peak is pausing, and the peak halves in this time.
const PAUSE: f32 = 0.003;
const PEAK_HALF_LIFE_S: f32 = 0.25;

#[derive(Clone, Copy, Default)]
struct Band {
    bins: f32,
    main: f32,
    sidechain: f32,
    /// The sidechain's level with less of its chance ups and downs, which the main input lacks.
    steady: f32,
    /// None until both inputs have sounded.
    ratio: Option<f32>,
    /// The least ratio in this window of time, and in the one before.
    least: [f32; 2],
    /// The mean of the logarithm of the sidechain's level, and its mean distance from that.
    mean_log_level: f32,
    deviation: f32,
}

impl Band {
    fn follow_deviation(&mut self, decay: f32) {
        let level = log2(self.sidechain + TINY_POWER);
        self.mean_log_level = if self.ratio.is_some() {
            level + decay * (self.mean_log_level - level)
        } else {
            level
        };
        let distance = (level - self.mean_log_level).abs().min(2.0 * UNSTEADY);
        self.deviation = distance + decay * (self.deviation - distance);
    }

    fn follow_ratio(&mut self, settle: f32, fall: f32) {
        let now = log2(self.main + TINY_POWER) - log2(self.sidechain + TINY_POWER);
        let Some(ratio) = self.ratio else {
            (self.ratio, self.least) = (Some(now), [now; 2]);
            return;
        };
        let decay = match now - ratio {
            above if above > MARGIN => 1.0,
            above if above > -MARGIN => settle,
            _ => fall,
        };
        self.least[0] = self.least[0].min(now);
        self.ratio = Some((now + decay * (ratio - now)).max(self.least[0].min(self.least[1])));
    }
}

pub struct LevelRatioTracker {
    bands: Vec<Band>,
    peak: f32,
    window_s: f32,
}

impl LevelRatioTracker {
    pub fn new() -> Self {
        Self {
            bands: Vec::with_capacity(MAX_BANDS),
            peak: 0.0,
            window_s: 0.0,
        }
    }

    pub fn reset(&mut self, band_bins: impl Iterator<Item = usize>) {
        self.bands.clear();
        self.bands.extend(band_bins.map(|bins| Band {
            bins: bins as f32,
            ..Band::default()
        }));
        (self.peak, self.window_s) = (0.0, 0.0);
    }

    /// Takes each band's mean power in the main input and in the sidechain.
    pub fn update(&mut self, grid: Grid, levels: &[(f32, f32)], is_whole: bool) {
        let (decay, steady_decay) = (grid.decay(LEVEL_S), grid.decay(STEADY_S));
        for (band, (main, sidechain)) in self.bands.iter_mut().zip(levels) {
            band.main = main + decay * (band.main - main);
            band.sidechain = sidechain + decay * (band.sidechain - sidechain);
            band.steady = (sidechain + steady_decay * (band.steady - sidechain))
                .clamp(band.sidechain / STEADY_RANGE, band.sidechain * STEADY_RANGE);
        }
        let energy: f32 = self
            .bands
            .iter()
            .map(|band| band.bins * band.sidechain)
            .sum();
        let power = energy / grid.bins() as f32;
        // What is above full scale may be a glitch, and must not make all that follows a pause.
        self.peak = (self.peak * exp2(-grid.hop_s() / PEAK_HALF_LIFE_S)).max(power.min(1.0));
        if !is_whole || power <= PAUSE * self.peak + 1e4 * TINY_POWER {
            return;
        }
        self.window_s += grid.hop_s();
        if self.window_s > LEAST_S {
            self.window_s = 0.0;
            (self.bands.iter_mut()).for_each(|band| band.least = [f32::MAX, band.least[0]]);
        }
        let (settle, fall) = (grid.decay(SETTLE_S), grid.decay(FALL_S));
        let deviation = grid.decay(DEVIATION_S);
        for band in &mut self.bands {
            band.follow_deviation(deviation);
            band.follow_ratio(settle, fall);
        }
    }

    /// The noise's mean power in each band of the main input. Of a sidechain that is being
    /// cancelled, only the steady bands count: the canceller knows better what it leaves of music.
    pub fn noise_levels(&self, is_coherent: bool) -> impl Iterator<Item = f32> {
        let most = self.low_ratio() + SPREAD;
        self.bands.iter().map(move |band| {
            let level = band
                .ratio
                .map_or(0.0, |ratio| BIAS * band.steady * exp2(ratio.min(most)));
            let steadiness = (3.0 * (1.0 - band.deviation / UNSTEADY)).clamp(0.0, 1.0);
            level.min(3.0 * band.main) * if is_coherent { steadiness } else { 1.0 }
        })
    }

    /// The ratio that a quarter of the bands are under. Wide and loud ones count for more.
    fn low_ratio(&self) -> f32 {
        let mut ranked = [(0.0, 0.0); MAX_BANDS];
        let ranked = &mut ranked[..self.bands.len()];
        for (rank, band) in ranked.iter_mut().zip(&self.bands) {
            *rank = (
                band.ratio.unwrap_or(0.0),
                (band.bins * band.sidechain.sqrt()).sqrt(),
            );
        }
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut left = 0.25 * ranked.iter().map(|(_, weight)| weight).sum::<f32>();
        let is_past = |(_, weight): &&(f32, f32)| {
            left -= weight;
            left <= 0.0
        };
        ranked.iter().find(is_past).map_or(0.0, |&(ratio, _)| ratio)
    }
}
