//! The network's input features for each band. Every level is a ratio, so loudness does not matter.

use super::bands::{BANDS, Bands, UNIT_HZ, position};
use super::harmonicity::cepstral_harmonicity;
use super::phase_coherence::PhaseCoherence;
use super::snr_features::{LEAST_POWER, SnrFeatures};
use crate::dsp::gain::Frame;
use crate::dsp::math::{log2, max, min, sum};
use crate::dsp::stft::Fft;

/// Numbers for each band.
pub const FEATURES: usize = 16;

const SMOOTH_S: f32 = 0.05;
const COHERENCE_S: f32 = 0.06;
const MEAN_S: f32 = 0.8;
const LEVEL_RISE_S: f32 = 0.1;
const LEVEL_FALL_S: f32 = 3.0;
/// How fast the trough rises and the peak falls, in doublings of power: 4.5 dB a second.
const DRIFT_PER_S: f32 = 1.5;
/// A quiet start is no floor: the trough rises at once to this many doublings under the steady
/// noise, and the mean to a little more.
const LEAST_UNDER_NOISE: f32 = 2.5;
/// A level 60 dB over all that has followed it for this long was a glitch, and is forgotten.
const DWARFED_S: f32 = 2.0;
const DWARFED_SHARE: f32 = 1e-6;
/// The bands that set the overall level: 120 Hz to 5.6 kHz.
const LEVEL_BANDS: std::ops::Range<usize> = 5..192;

type Row = [f32; BANDS];

/// The features, and the longer history that some of them sum up.
pub struct Features {
    phase: PhaseCoherence,
    /// Each band's power, lightly smoothed.
    smooth: Row,
    /// The recent least, mean and greatest of its logarithm.
    trough: Row,
    mean: Row,
    peak: Row,
    /// The power of the louder passages.
    level: f32,
    age_s: f32,
    /// How long the power has been far under `level`.
    dwarfed_s: f32,
}

impl Default for Features {
    fn default() -> Self {
        Self {
            phase: PhaseCoherence::default(),
            smooth: [0.0; BANDS],
            trough: [0.0; BANDS],
            mean: [0.0; BANDS],
            peak: [0.0; BANDS],
            level: 0.0,
            age_s: 0.0,
            dwarfed_s: 0.0,
        }
    }
}

impl Features {
    /// Forgets the past.
    pub fn reset(&mut self) {
        self.phase.reset();
        self.smooth.fill(0.0);
        (self.level, self.age_s, self.dwarfed_s) = (0.0, 0.0, 0.0);
    }

    /// Writes a row of `FEATURES` for each band, `step_s` after it last did.
    #[inline(always)]
    pub fn extract_features(
        &mut self,
        frame: &Frame,
        (snrs, bands): (&SnrFeatures, &Bands),
        step_s: f32,
        fft: &mut Fft,
        features: &mut [f32],
    ) {
        let [ratio, recent, early, late] = snrs.ratios();
        let [ratio, recent, early, late, power, noise] =
            bands.pool([ratio, recent, early, late, frame.power, frame.noise]);
        self.phase.update(frame, (-step_s / COHERENCE_S).exp());
        let [evenness, coherence] = bands.pool([&self.phase.evenness, &self.phase.coherence]);
        let frame_s = frame.grid.bin_hz().recip();
        // What the sidechain tells of the noise comes and goes, and is no floor under the history.
        let [changing] = bands.pool([if frame.learned {
            &[]
        } else {
            frame.known_noise
        }]);
        let steady = each(
            #[inline(always)]
            |band| max(noise[band] - changing[band], 0.0),
        );
        self.update_history(&power, &steady, step_s, frame_s);

        let level = log2(self.level + LEAST_POWER);
        let over_noise = |logs: &Row| {
            each(
                #[inline(always)]
                |band| scaled(logs[band] - log2(noise[band] + LEAST_POWER)),
            )
        };
        let compressed = |ratios: &Row| {
            each(
                #[inline(always)]
                |band| scaled(log2(ratios[band] + 0.05)),
            )
        };
        let flag = |is_set: bool| [if is_set { 0.5 } else { -0.5 }; BANDS];
        let coarseness = (frame.grid.bin_hz() / UNIT_HZ).log2() / 2.0;
        let salience = each(
            #[inline(always)]
            |band| 0.5 * log2(1.0 + min(ratio[band], 300.0)),
        );
        let columns: [Row; FEATURES] = [
            compressed(&ratio),
            compressed(&recent),
            compressed(&early),
            compressed(&late),
            over_noise(&self.trough),
            over_noise(&self.mean),
            over_noise(&self.peak),
            each(
                #[inline(always)]
                |band| max(log2(power[band] + LEAST_POWER) - level, -24.0) / 8.0 + 1.0,
            ),
            each(
                #[inline(always)]
                |band| scaled(log2(power[band] + LEAST_POWER) - self.trough[band]),
            ),
            evenness,
            coherence,
            cepstral_harmonicity(&salience, fft),
            each(position),
            [frame.confidence - 0.5; BANDS],
            flag(frame.grid.is_live),
            [coarseness.clamp(-1.5, 1.5); BANDS],
        ];
        let (used, unused) = features.split_at_mut(bands.ranges().len() * FEATURES);
        for (band, row) in used.as_chunks_mut::<FEATURES>().0.iter_mut().enumerate() {
            for (feature, column) in row.iter_mut().zip(&columns) {
                *feature = column[band];
            }
        }
        unused.fill(0.0);
    }

    #[inline(always)]
    fn update_history(&mut self, power: &Row, noise: &Row, step_s: f32, frame_s: f32) {
        // The first frames are partly empty, and say nothing of the long run.
        let is_young = self.age_s < frame_s + SMOOTH_S;
        self.age_s = min(self.age_s + step_s, 60.0);
        let coefficient = |time_s: f32| 1.0 - (-step_s / min(time_s, 0.5 * self.age_s)).exp();
        let (smoothing, averaging) = (coefficient(SMOOTH_S), coefficient(MEAN_S));
        let drift = DRIFT_PER_S * step_s;
        for (band, power) in power.iter().enumerate() {
            self.smooth[band] += smoothing * (power - self.smooth[band]);
            let log = log2(self.smooth[band] + LEAST_POWER);
            let least = log2(noise[band] + LEAST_POWER) - LEAST_UNDER_NOISE;
            let (trough, mean, peak) = match is_young {
                true => (log, log, log),
                false => (self.trough[band], self.mean[band], self.peak[band]),
            };
            self.trough[band] = max(min(trough + drift, log), max(log - 20.0, min(least, log)));
            self.mean[band] = max(
                mean + averaging * (log - mean),
                min(least + 0.6 * LEAST_UNDER_NOISE, log),
            );
            self.peak[band] = max(peak - drift, log);
        }
        let level = sum(&power[LEVEL_BANDS]) / LEVEL_BANDS.len() as f32;
        let is_rising = level > self.level;
        let time_s = if is_rising {
            LEVEL_RISE_S
        } else {
            LEVEL_FALL_S
        };
        self.level += coefficient(time_s) * (level - self.level);
        let is_dwarfed = level < DWARFED_SHARE * self.level;
        self.dwarfed_s = if is_dwarfed {
            self.dwarfed_s + step_s
        } else {
            0.0
        };
        if self.dwarfed_s > DWARFED_S {
            self.reset();
        }
    }
}

/// A base-2 logarithm of a power ratio, from −18 to 60 dB, brought to about unit size.
#[inline(always)]
fn scaled(log: f32) -> f32 {
    min(max(log, -6.0), 20.0) / 4.0
}

#[inline(always)]
fn each(value: impl Fn(usize) -> f32) -> Row {
    let mut row = [0.0; BANDS];
    for (band, slot) in row.iter_mut().enumerate() {
        *slot = value(band);
    }
    row
}
