//! The band levels of a capture's segments.

use crate::dsp::math::{TINY_POWER, log2};
use crate::dsp::stft::{self, Complex32, MAX_BANDS};

/// The frames that end in one segment.
pub const FRAMES_PER_SEGMENT: usize = 16;
/// Decibels in a doubling of power.
const DB_PER_DOUBLING: f32 = 3.010_3;

/// A segment is impulsive under this `(mean |Δx|)² / mean (Δx)²`. Gaussian noise has 2/π.
const IMPULSIVE: f32 = 0.12;

/// A level in decibels for each band. Only the first few are used at a low sample rate.
pub type BandsDb = [f32; MAX_BANDS];

/// One channel in one segment.
#[derive(Clone, Copy, Default)]
pub struct Levels {
    /// The median over the frames, which a click does not move.
    pub sustained: BandsDb,
    /// Their mean power.
    pub mean: BandsDb,
    /// Whether its energy lies in a few short clicks.
    pub is_impulsive: bool,
}

/// Collects one channel's frames of one segment.
#[derive(Clone, Copy, Default)]
pub struct LevelMeter {
    powers: [[f32; FRAMES_PER_SEGMENT]; MAX_BANDS],
    frames: usize,
    /// The sums over the frames of the mean `|Δx|` and the mean `(Δx)²` in their middle quarters.
    slopes: (f32, f32),
}

impl LevelMeter {
    pub fn add(&mut self, samples: &[f32], spectrum: &[Complex32], bin_hz: f32) {
        let hop = samples.len() / 4;
        for pair in samples[hop + hop / 2..][..=hop].windows(2) {
            let slope = pair[1] - pair[0];
            self.slopes.0 += slope.abs() / hop as f32;
            self.slopes.1 += slope * slope / hop as f32;
        }
        let frame = self.frames.min(FRAMES_PER_SEGMENT - 1);
        for (powers, band) in self
            .powers
            .iter_mut()
            .zip(stft::bands(spectrum.len(), bin_hz))
        {
            powers[frame] = spectrum[band].iter().map(Complex32::norm_sqr).sum();
        }
        self.frames = frame + 1;
    }

    /// Starts on the next segment. None if this one had no frame.
    pub fn take(&mut self) -> Option<Levels> {
        let frames = Some(std::mem::take(&mut self.frames)).filter(|frames| *frames > 0)?;
        let db = |power: f32| DB_PER_DOUBLING * log2(power + TINY_POWER);
        let (magnitude, power) = std::mem::take(&mut self.slopes);
        let mut levels = Levels {
            is_impulsive: magnitude * magnitude < IMPULSIVE * power * frames as f32,
            ..Levels::default()
        };
        for (band, powers) in self.powers.iter_mut().enumerate() {
            let powers = &mut powers[..frames];
            levels.mean[band] = db(powers.iter().sum::<f32>() / frames as f32);
            levels.sustained[band] = db(median(powers));
        }
        Some(levels)
    }
}

/// Reorders `values`, of which there is at least one.
pub fn median(values: &mut [f32]) -> f32 {
    *values
        .select_nth_unstable_by(values.len() / 2, f32::total_cmp)
        .1
}
