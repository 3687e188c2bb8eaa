//! The recent history of the spectrum's level, against which the features measure it.

use super::Row;
use super::noise_floor::NoiseFloor;
use crate::dsp::gain::neural::front_end::bands::BANDS;
use crate::dsp::gain::neural::front_end::snr_features::LEAST_POWER;
use crate::dsp::math::{exp2, log2, max, min, sum};

// The network was trained on these: changing one means training again.
const SMOOTHING_S: f32 = 0.05;
const MEAN_S: f32 = 0.8;
/// The minimum is that of the last few spans (minimum statistics; Martin, 2001).
const SPANS: usize = 4;
const SPAN_S: f32 = 0.4;
/// A band's peak falls by 3 dB in this time. It is no more than the maximum of so many spans, so
/// that a bang does not hold it up.
const PEAK_FALL_S: f32 = 0.7;
const PEAK_SPANS: usize = 8;
const LEVEL_RISE_S: f32 = 0.2;
const LEVEL_FALL_S: f32 = 5.0;
/// The bands that set the overall level: 120 Hz to 5.6 kHz.
const LEVEL_BANDS: std::ops::Range<usize> = 5..192;
/// Powers are held 80 dB under the overall level, so that an empty band reads alike however empty.
const FLOOR: f32 = 1e-8;

/// Levels are base-2 logarithms of powers.
pub struct Levels {
    /// The overall level of the louder passages. It moves in the logarithm, so that even the
    /// loudest bang is forgotten within seconds.
    pub overall: f32,
    /// The power that is added before a logarithm is taken.
    pub floor: f32,
    /// Each band's level now, and at the steps before, the latest first.
    pub now: Row,
    pub earlier: [Row; 3],
    /// Its smoothed level, and the recent mean, minimum and peak of that.
    pub smoothed: Row,
    pub mean: Row,
    pub minimum: Row,
    pub peak: Row,
    /// The recent mean distance of the smoothed level from its mean.
    pub spread: Row,
    pub noise: NoiseFloor,
    smoothed_power: Row,
    /// The minimum and the maximum of each span, the present one first.
    minima: [Row; SPANS],
    maxima: [Row; PEAK_SPANS],
    span_age_s: f32,
    age_s: f32,
}

impl Default for Levels {
    fn default() -> Self {
        let zeros = [0.0; BANDS];
        Self {
            overall: 0.0,
            floor: LEAST_POWER,
            now: zeros,
            earlier: [zeros; 3],
            smoothed: zeros,
            mean: zeros,
            minimum: zeros,
            peak: zeros,
            spread: zeros,
            noise: NoiseFloor::default(),
            smoothed_power: zeros,
            minima: [zeros; SPANS],
            maxima: [zeros; PEAK_SPANS],
            span_age_s: 0.0,
            age_s: 0.0,
        }
    }
}

impl Levels {
    /// Takes each band's `power`, `step_s` after the last.
    #[inline(always)]
    pub fn update(&mut self, power: &Row, step_s: f32, frame_s: f32) {
        // The first frames are partly empty, and say nothing of the long run.
        let is_young = self.age_s < frame_s + SMOOTHING_S;
        self.age_s = min(self.age_s + step_s, 60.0);
        let rate = |time_s: f32| 1.0 - (-step_s / time_s).exp();
        let early_rate = |time_s: f32| rate(min(time_s, 0.5 * self.age_s));

        let overall = log2(sum(&power[LEVEL_BANDS]) / LEVEL_BANDS.len() as f32 + LEAST_POWER);
        let overall_rate = match overall > self.overall {
            _ if is_young => 1.0,
            true => early_rate(LEVEL_RISE_S),
            false => rate(LEVEL_FALL_S),
        };
        self.overall += overall_rate * (overall - self.overall);
        self.floor = FLOOR * exp2(self.overall) + LEAST_POWER;

        let (smoothing, averaging) = (early_rate(SMOOTHING_S), early_rate(MEAN_S));
        let smoothed = &mut self.smoothed;
        self.earlier.rotate_right(1);
        self.earlier[0] = self.now;
        for band in 0..BANDS {
            self.now[band] = log2(power[band] + self.floor);
            self.smoothed_power[band] += smoothing * (power[band] - self.smoothed_power[band]);
            smoothed[band] = log2(self.smoothed_power[band] + self.floor);
        }
        self.span_age_s += step_s;
        if is_young {
            (self.earlier, self.minima) = ([self.now; 3], [*smoothed; SPANS]);
            (self.mean, self.peak, self.maxima) = (*smoothed, *smoothed, [*smoothed; PEAK_SPANS]);
            self.noise.power = self.smoothed_power;
        } else if self.span_age_s > SPAN_S {
            self.minima.rotate_right(1);
            self.maxima.rotate_right(1);
            (self.minima[0], self.maxima[0], self.span_age_s) = (*smoothed, *smoothed, 0.0);
            for (band, peak) in self.peak.iter_mut().enumerate() {
                let maxima = self.maxima.iter().map(|maxima| maxima[band]);
                *peak = min(*peak, maxima.fold(f32::MIN, max));
            }
        }
        for (band, &smoothed) in smoothed.iter().enumerate() {
            self.mean[band] += averaging * (smoothed - self.mean[band]);
            self.minima[0][band] = min(self.minima[0][band], smoothed);
            self.maxima[0][band] = max(self.maxima[0][band], smoothed);
            self.peak[band] = max(self.peak[band] - step_s / PEAK_FALL_S, smoothed);
            self.spread[band] +=
                averaging * ((smoothed - self.mean[band]).abs() - self.spread[band]);
        }
        self.noise.limit(&self.smoothed_power, self.floor);
        self.noise.update(power, self.floor, early_rate);
        self.minimum = self.minima[0];
        for minima in &self.minima[1..] {
            for (minimum, &other) in self.minimum.iter_mut().zip(minima) {
                *minimum = min(*minimum, other);
            }
        }
    }
}
