//! What the tracker's network is told about each band. All are differences of levels, so loudness
//! does not matter.

use std::ops::Range;

use super::hum_detector::HumDetector;
use super::levels::{LevelRows, Levels, level};
use super::timing::{STEP_S, Timing};
use crate::dsp::math::{TINY_POWER, max, min};
use crate::dsp::stft::{Complex32, Grid};

/// The bands, which are evenly spaced in `log(CORNER_HZ + f)` up to `TOP_HZ`.
pub const BANDS: usize = 32;
const CORNER_HZ: f32 = 300.0;
const TOP_HZ: f32 = 24_000.0;

/// Numbers for each band.
pub const FEATURES: usize = 16;

/// The loudest band's level is remembered, and falls by this many doublings a second. One that
/// the sound has fallen 72 dB under was a glitch or has ended, and is forgotten.
const LOUDEST_FALL_PER_S: f32 = 0.5;
const LOUDEST_REACH: f32 = 24.0;

/// From frames to levels and features. The trainer runs this same code.
pub struct Analysis {
    levels: Levels,
    state: State,
}

#[derive(Clone, Copy, Default)]
struct State {
    grid: Option<Grid>,
    timing: Timing,
    /// Each band's first bin, and the one after its last.
    edges: [(usize, usize); BANDS],
    hops: usize,
    hum: HumDetector,
    loudest: f32,
    /// Each band's mean of `instant` at the step before.
    previous: [f32; BANDS],
}

impl Default for Analysis {
    fn default() -> Self {
        Self {
            levels: Levels::new(),
            state: State::default(),
        }
    }
}

impl Analysis {
    /// Starts afresh, on `grid`.
    pub fn reset(&mut self, grid: Grid) {
        self.levels.reset(grid);
        let timing = Timing::new(grid);
        let edge = |band: usize| {
            let ratio = (1.0 + TOP_HZ / CORNER_HZ).powf(band as f32 / BANDS as f32);
            let bin = (CORNER_HZ * (ratio - 1.0) / grid.bin_hz()).ceil();
            (bin as usize).min(grid.bins())
        };
        self.state = State {
            grid: Some(grid),
            timing,
            edges: std::array::from_fn(|band| (edge(band), edge(band + 1))),
            hum: HumDetector::new(grid, timing.frame_interval_s),
            ..State::default()
        };
    }

    /// Goes on from where another is.
    pub fn copy_from(&mut self, other: &Self) {
        self.levels.copy_from(&other.levels);
        self.state = other.state;
    }

    /// When it works.
    pub fn timing(&self) -> Timing {
        self.state.timing
    }

    /// The levels of the latest step.
    pub fn rows(&self) -> LevelRows<'_> {
        self.levels.rows()
    }

    /// Whether the recent minimum is mostly mains hum.
    pub fn is_hum(&self) -> bool {
        self.state.hum.dominates(self.rows().recent)
    }

    /// The time since the reset, without what was left out.
    pub fn age_s(&self) -> f32 {
        self.levels.steps() as f32 * self.state.timing.step_s
    }

    /// The bins that follow a band. They tile the spectrum; a band that is narrower than a bin, or
    /// lies above half the rate, may have none.
    pub fn bins(&self, band: usize) -> Range<usize> {
        let ((start, end), is_last) = (self.state.edges[band], band + 1 == BANDS);
        start..if is_last { self.rows().raw.len() } else { end }
    }

    /// Takes in the frame of the next hop. If that completes a step, it writes a row of
    /// [`FEATURES`] for each band, and returns true.
    pub fn update(
        &mut self,
        spectra: &[Vec<Complex32>],
        power: &[f32],
        features: &mut [f32],
    ) -> bool {
        let state = &mut self.state;
        let is_due = state.hops == 0;
        state.hops = (state.hops + 1) % state.timing.hops_per_frame;
        is_due && self.take_frame(spectra, power, features)
    }

    /// As [`update`](Self::update), for a caller that makes only the frames that are taken.
    pub fn take_frame(
        &mut self,
        spectra: &[Vec<Complex32>],
        power: &[f32],
        features: &mut [f32],
    ) -> bool {
        let state = &mut self.state;
        let Some(grid) = state.grid else { return false };
        state.hum.update(spectra);
        let is_step = self.levels.update(grid, state.timing, power);
        if is_step {
            self.extract_features(grid, features);
        }
        is_step
    }

    fn extract_features(&mut self, grid: Grid, features: &mut [f32]) {
        let (state, rows, steps) = (&mut self.state, self.levels.rows(), self.levels.steps());
        let bands: [Option<Summary>; BANDS] = std::array::from_fn(|band| {
            let (start, end) = state.edges[band];
            // A band with no bin of its own borrows the one below.
            let bins = start.min(end.saturating_sub(1))..end;
            (start < grid.bins()).then(|| Summary::of(rows, bins, self.levels.frames()))
        });
        // The lowest band may hold a DC offset.
        let loudest = (bands[1..].iter().flatten()).fold(0.0, |most, band| max(most, band.level));
        let remembered = state.loudest - LOUDEST_FALL_PER_S * state.timing.step_s;
        let is_in_reach = (loudest..loudest + LOUDEST_REACH).contains(&remembered);
        state.loudest = if is_in_reach { remembered } else { loudest };

        let resolution = (0.5 * (grid.frame_s() / STEP_S).log2()).clamp(-1.5, 1.5);
        let youth = 2.0 / (1.0 + 3.0 * steps as f32 * state.timing.step_s).powi(2);
        let hum = state.hum.presence();
        let outputs = features.as_chunks_mut::<FEATURES>().0.iter_mut();
        for (index, (output, band)) in outputs.zip(bands).enumerate() {
            let Some(band) = band else {
                output.fill(0.0);
                continue;
            };
            let previous = std::mem::replace(&mut state.previous[index], band.instant);
            *output = [
                compress(if steps == 1 {
                    0.0
                } else {
                    band.instant - previous
                }),
                4.0 * band.flicker - 3.0,
                compress(band.instant - band.slow),
                compress(band.slow - band.recent - 0.7),
                compress(band.recent - band.lasting),
                compress(band.slow - band.floor),
                compress(band.peak) - 0.5,
                compress(band.new_peak) - 0.5,
                compress(band.lasting_peak),
                2.0 * compress(band.deviation) - 1.0,
                max(band.level - state.loudest, -32.0) / 6.0 + 1.5,
                compress(band.level - band.instant),
                index as f32 / 10.0 - 1.5,
                resolution,
                youth,
                hum,
            ];
        }
    }
}

/// One band's bins, summed up. The first five are the means of the rows of those names.
#[derive(Clone, Copy, Default)]
struct Summary {
    instant: f32,
    slow: f32,
    floor: f32,
    recent: f32,
    lasting: f32,
    /// The level of the mean power.
    level: f32,
    /// The power's change from frame to frame, over the power: near 1 for noise, 0 for a tone.
    flicker: f32,
    /// The mean distance of `instant` from `slow`.
    deviation: f32,
    /// The highest peak over the floor; the same for one that has not lasted, and one that has.
    peak: f32,
    new_peak: f32,
    lasting_peak: f32,
}

impl Summary {
    fn of(rows: LevelRows, bins: Range<usize>, frames: usize) -> Self {
        let (len, rows) = (bins.len(), rows.slice(bins));
        // Sums of levels less the first bin's keep their precision.
        let (origin, mut sums, mut peaks) = (rows.slow[0], [0.0; 8], [0.0, 0.0, f32::MIN]);
        for bin in 0..len {
            let (slow, floor, lasting) = (rows.slow[bin], rows.floor[bin], rows.lasting[bin]);
            let terms = [
                rows.instant[bin] - origin,
                slow - origin,
                floor - origin,
                rows.recent[bin] - origin,
                lasting - origin,
                rows.power_sum[bin],
                rows.change_sum[bin],
                (rows.instant[bin] - slow).abs(),
            ];
            sums = std::array::from_fn(|at| sums[at] + terms[at]);
            let heights = [slow - floor, slow - max(floor, lasting), lasting - floor];
            peaks = std::array::from_fn(|at| max(peaks[at], heights[at]));
        }
        let [
            instant,
            slow,
            floor,
            recent,
            lasting,
            power,
            change,
            deviation,
        ] = sums.map(|sum| sum / len as f32);
        Self {
            instant: origin + instant,
            slow: origin + slow,
            floor: origin + floor,
            recent: origin + recent,
            lasting: origin + lasting,
            level: level(power / frames as f32),
            flicker: min(change / (power + TINY_POWER), 1.5),
            deviation,
            peak: peaks[0],
            new_peak: peaks[1],
            lasting_peak: peaks[2],
        }
    }
}

/// Leaves a small difference of levels as it is, and takes about the root of a large one.
fn compress(doublings: f32) -> f32 {
    let doublings = min(max(doublings, -24.0), 24.0);
    doublings / (1.0 + doublings.abs()).sqrt()
}
