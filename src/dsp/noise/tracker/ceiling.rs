//! The most that may be taken for noise.
//!
//! Music and unbroken speech have a minimum too, and it is not noise. What marks a real noise
//! floor is a pause: a moment when the whole spectrum lies on it. The ceiling rises in pauses, and
//! sinks slowly in between.

use super::opening::remove_peaks;
use super::tones::{NEWCOMER, Tones};
use super::{MOST_OVER_MINIMUM, share};
use crate::dsp::math::{TINY_POWER, max, min, ramp, sum, vectorized};
use crate::dsp::stft::{Grid, Rows};

/// Pauses are looked for in each of these bands, so that hiss goes while the lower notes play on.
const BAND_EDGES_HZ: [f32; 3] = [4000.0, 9000.0, 20_000.0];
const BANDS: usize = BAND_EDGES_HZ.len() + 1;
/// The mean of the power over the floor is 4.5 dB in a steady noise. Between these two figures a
/// moment goes from no pause to a pause.
const PAUSE_DB: (f32, f32) = (10.5, 6.5);
/// A young minimum is shallow, and flatters every sound by this much, for about this long.
const YOUTH: (f32, f32) = (1.0, 0.4);
/// How long a pause has to last to be believed.
const PAUSE_S: f32 = 0.15;
/// The power in new peaks over that of the floor, from a note to a noise.
const NEW_PEAKS: (f32, f32) = (0.6, 0.2);
const SINKING_S: f32 = 20.0;
/// How far a pause lifts the ceiling over what has lasted.
const MOST_OVER_LASTING: f32 = 8.0;
/// With no pause at all, this share of the floor is still taken for noise: little in the bass,
/// where notes are not resolved and leave no floor between them, and more above.
const UNPROVEN: [(f32, f32); 2] = [(300.0, 0.3), (1500.0, 2.0)];

#[derive(Clone, Copy, Default)]
struct Band {
    first_bin: usize,
    end_bin: usize,
    /// How much of the last moments has been a pause, from 0 to 1.
    pause: f32,
}

pub struct Ceiling {
    /// The ceiling, the part of it that pauses have proven, the floor, its reciprocal, and scratch.
    rows: Rows<5>,
    bands: [Band; BANDS],
    grid: Option<Grid>,
}

impl Ceiling {
    pub fn new() -> Self {
        Self {
            rows: Rows::new(),
            bands: Default::default(),
            grid: None,
        }
    }

    pub fn reset(&mut self, grid: Grid) {
        self.rows.reset(grid.bins(), 0.0);
        self.grid = Some(grid);
        let mut first_bin = 0;
        for (index, band) in self.bands.iter_mut().enumerate() {
            // A band that the rate leaves only a sliver of joins the one below.
            let edge = BAND_EDGES_HZ
                .get(index)
                .filter(|hz| 2.2 * **hz < grid.sample_rate);
            let end_bin = edge.map_or(grid.bins(), |hz| grid.bins_in(*hz));
            *band = Band {
                first_bin,
                end_bin,
                pause: 0.0,
            };
            first_bin = end_bin;
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.rows.copy_from(&other.rows);
        (self.bands, self.grid) = (other.bands, other.grid);
    }

    pub fn power(&self) -> &[f32] {
        self.rows.row(0)
    }

    /// Looks for a pause in the smoothed power of update number `count`.
    pub fn update(&mut self, smoothed: &[f32], step_s: f32, count: u32) {
        let [.., reciprocal, ratios] = self.rows.split();
        let youth_db = YOUTH.0 * (-step_s * count as f32 / YOUTH.1).exp();
        let share = share(step_s, PAUSE_S, count);
        vectorized! {
            for ((ratio, power), reciprocal) in ratios.iter_mut().zip(smoothed).zip(&*reciprocal) {
                *ratio = min(power * reciprocal, 1e9);
            }
            for band in self.bands.iter_mut().filter(|band| band.first_bin < band.end_bin) {
                let ratios = &ratios[band.first_bin..band.end_bin];
                let mean_db = 10.0 * (sum(ratios) / ratios.len() as f32).log10();
                band.pause += share * (ramp(mean_db + youth_db, PAUSE_DB.0, PAUSE_DB.1) - band.pause);
            }
        }
    }

    /// Moves the ceiling, given the `recent` minimum.
    pub fn review(&mut self, recent: &[f32], tones: &Tones, step_s: f32) {
        let Some(grid) = self.grid else { return };
        let [ceiling, proven, floor, reciprocal, scratch] = self.rows.split();
        remove_peaks(grid, recent, scratch, floor);
        let (kept, bin_hz) = ((-step_s / SINKING_S).exp(), grid.bin_hz());
        let [(low_hz, low_share), (high_hz, high_share)] = UNPROVEN;
        for band in &self.bands {
            let bins = band.first_bin..band.end_bin;
            let [ceiling, proven, reciprocal] =
                [&mut *ceiling, &mut *proven, &mut *reciprocal].map(|row| &mut row[bins.clone()]);
            let [recent, floor, lasting, background, noisiness] = [
                recent,
                floor,
                tones.lasting(),
                tones.background(),
                tones.noisiness(),
            ]
            .map(|row| &row[bins.clone()]);
            let belief =
                band.pause.powi(3) * flatness(recent, floor, lasting, &mut scratch[bins.clone()]);
            vectorized! {
                for bin in 0..bins.len() {
                    let heard = max(MOST_OVER_MINIMUM * floor[bin], MOST_OVER_LASTING * lasting[bin]);
                    let lifted = max(kept * proven[bin], belief * noisiness[bin] * heard);
                    proven[bin] = min(lifted, MOST_OVER_MINIMUM * recent[bin]);
                    let hz = (bins.start + bin) as i32 as f32 * bin_hz;
                    let unproven = low_share + (high_share - low_share) * ramp(hz, low_hz, high_hz);
                    ceiling[bin] = max(proven[bin], unproven * noisiness[bin] * floor[bin]);
                    reciprocal[bin] = 1.0 / (max(floor[bin], background[bin]) + TINY_POWER);
                }
            }
        }
    }
}

/// 1, unless what has newly come to stay has peaks. A low held note leaves valleys so shallow
/// that it could pass for a pause in a louder noise.
fn flatness(recent: &[f32], floor: &[f32], lasting: &[f32], peaks: &mut [f32]) -> f32 {
    vectorized! {
        for (((peak, recent), floor), lasting) in peaks.iter_mut().zip(recent).zip(floor).zip(lasting) {
            *peak = max(recent - NEWCOMER * lasting - 2.0 * floor, 0.0);
        }
        ramp(sum(peaks) / (sum(floor) + TINY_POWER), NEW_PEAKS.0, NEW_PEAKS.1)
    }
}
