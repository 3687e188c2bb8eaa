//! A Kalman filter on the phase and frequency that all harmonics share, and one on each phasor.
//!
//! Once a period, with `eₖ` for the measured phasor less the predicted `Aₖ`, `Pₖ` for the error
//! variance of `Aₖ`, and `Rₖ` for the recent `|eₖ|²`, which is whatever else sounds near harmonic `k`:
//!
//! - `Sₖ = c·Rₖ + Pₖ`, so a harmonic that the performer covers has no say;
//! - the phase is measured as `Σ 2k·Im(eₖ·Aₖ*)/Sₖ` over the information `Σ 2k²·|Aₖ|²/Sₖ`;
//! - `Aₖ += Pₖ/Sₖ·(eₖ − i·k·θ·Aₖ)`, where `θ` is the correction of the phase.
//!
//! Both process noises rise while the innovations keep one sign, which follows tape wow and a hum
//! that changes, and yet leaves a steady one the narrowest filter.

use std::f32::consts::TAU;

use super::detector::Detection;
use super::oscillator::{MAX_HARMONICS, Phasors};
use super::status::HumLines;
use crate::dsp::math::{TINY_POWER, max, ramp};
use crate::dsp::stft::Complex32;

/// Harmonics go up to this part of the sample rate.
const HIGHEST_CYCLES_PER_SAMPLE: f32 = 0.47;
/// The frequency stays within this fraction of the one that was detected.
const MAX_DEVIATION: f64 = 0.03;
/// The time constant of `R`.
const OBSERVATION_S: f32 = 0.07;
/// `c`: `S` counts `R` this many times, since a performer is no white noise.
const NOISE_OVERESTIMATE: f32 = 2.3;
/// A harmonic counts for the phase and for the lock between these values of `|A|²/P`, and fully above.
const UNTRUSTED: f32 = 6.0;
const TRUSTED: f32 = 24.0;
/// The variance that the frequency gains in a second, in Hz²: for a grid, and for the worst wow.
const GRID_WANDER: f32 = 3e-4;
const WOW_WANDER: f32 = 1.0;
/// The phase's normalised innovation is averaged for this long. Beyond the limit, the filter lags.
const LAG_S: f32 = 0.1;
const LAG_LIMIT: f32 = 0.8;
/// The time constants with which the frequency's process noise rises while it lags, and falls.
const WANDER_RISE_S: f32 = 0.05;
const WANDER_FALL_S: f32 = 4.0;
/// The variance that a phasor gains in a second, over its power: while steady, and while changing.
const STEADY_CHANGE: f32 = 2e-4;
const FAST_CHANGE: f32 = 0.1;
/// A phasor's normalised innovation is averaged for this long. Its power shows a change.
const BIAS_S: f32 = 0.6;
const BIAS_CHANCE: f32 = 0.08;
const BIAS_SURE: f32 = 0.25;
/// A harmonic `k` that the detector has not seen may have this many times the power of those that it
/// has, over `k`.
const UNSEEN_POWER: f32 = 4.0;
/// For process noise, an absent harmonic `k` counts as this fraction of the hum's power, over `k`.
const ABSENT_POWER: f32 = 0.01;
/// A phasor is subtracted with the weight `1 − SHRINKAGE·P/|A|²`, and not at all below that.
const SHRINKAGE: f32 = 1.0;
/// A harmonic with more weight than this is reported as removed.
const REPORTED_WEIGHT: f32 = 0.88;
/// With no such harmonic for this long, there is no hum.
const FAINT_S: f32 = 0.5;
/// The uncertainty after a jump: of the phase in radians, of the frequency in hertz, and of each
/// phasor over its magnitude.
const JUMP_DEVIATIONS: (f32, f32, f32) = (0.05, 0.04, 0.1);

#[derive(Clone, Copy, Default)]
struct Harmonic {
    /// `A`, against the oscillator's phase.
    phasor: Complex32,
    /// `P`.
    variance: f32,
    /// `R`.
    observation_noise: f32,
    /// The recent mean of `e` over its standard deviation.
    bias: Complex32,
}

impl Harmonic {
    fn weight(&self) -> f32 {
        max(
            1.0 - SHRINKAGE * self.variance / (self.phasor.norm_sqr() + TINY_POWER),
            0.0,
        )
    }

    /// How far it counts for the phase, from 0 to 1.
    fn trust(&self) -> f32 {
        ramp(
            self.phasor.norm_sqr() / (self.variance + TINY_POWER),
            UNTRUSTED,
            TRUSTED,
        )
    }

    /// `S`.
    fn innovation_variance(&self) -> f32 {
        NOISE_OVERESTIMATE * self.observation_noise + self.variance + TINY_POWER
    }

    fn observe(&mut self, error: Complex32, period_s: f32) {
        let noise = self.observation_noise;
        let averaged = noise + period_s / OBSERVATION_S * (error.norm_sqr() - noise);
        self.observation_noise = max(averaged, 0.5 * error.norm_sqr());
    }
}

/// Of the common phase, in radians, and the frequency, in hertz.
#[derive(Clone, Copy, Default)]
struct Covariance {
    phase: f64,
    cross: f64,
    frequency: f64,
}

pub struct HarmonicKalman {
    harmonics: Vec<Harmonic>,
    hz: f64,
    detected_hz: f64,
    covariance: Covariance,
    /// The frequency's process noise.
    wander: f32,
    /// The recent mean of the phase's normalised innovation.
    lag: f32,
    lines: HumLines,
    /// For how long no harmonic has stood out from its error.
    faint_s: f32,
}

impl HarmonicKalman {
    pub fn new() -> Self {
        Self {
            harmonics: Vec::with_capacity(MAX_HARMONICS),
            hz: 0.0,
            detected_hz: 0.0,
            covariance: Covariance::default(),
            wander: GRID_WANDER,
            lag: 0.0,
            lines: HumLines::default(),
            faint_s: 0.0,
        }
    }

    /// Harmonics that the detector has not seen start at 0, with a variance that falls as `1/k`.
    pub fn start(&mut self, detection: &Detection, sample_rate: f32) {
        let count = (HIGHEST_CYCLES_PER_SAMPLE * sample_rate / detection.hz) as usize;
        let power = UNSEEN_POWER * detection.power();
        self.harmonics.clear();
        self.harmonics
            .extend((0..count.min(MAX_HARMONICS)).map(|index| {
                let seen = detection.phasors.get(index).copied().flatten();
                let (phasor, variance) =
                    seen.unwrap_or((Complex32::ZERO, power / (index + 1) as f32));
                Harmonic {
                    phasor,
                    variance,
                    ..Harmonic::default()
                }
            }));
        (self.hz, self.detected_hz) = (detection.hz.into(), detection.hz.into());
        let frequency = f64::from(detection.hz_variance + GRID_WANDER * detection.age_s);
        let lever = f64::from(TAU * detection.age_s);
        self.covariance = Covariance {
            phase: lever * lever * frequency,
            cross: 0.9 * lever * frequency,
            frequency,
        };
        (self.wander, self.lag, self.faint_s) = (GRID_WANDER, 0.0, 0.0);
        self.summarise();
    }

    /// Allocates nothing.
    pub fn copy_from(&mut self, other: &Self) {
        let mut harmonics = std::mem::take(&mut self.harmonics);
        harmonics.clone_from(&other.harmonics);
        *self = Self {
            harmonics,
            ..*other
        };
    }

    pub fn has_no_hum(&self) -> bool {
        self.faint_s > FAINT_S
    }

    pub fn precise_hz(&self) -> f64 {
        self.hz
    }

    pub fn frequency_hz(&self) -> f32 {
        self.hz as f32
    }

    pub fn lines(&self) -> HumLines {
        self.lines
    }

    /// The phasors, each shrunk as far as it may be mere error: what is to be subtracted.
    pub fn significant_phasors(&self) -> Phasors {
        let mut phasors = [Complex32::ZERO; MAX_HARMONICS];
        for (phasor, harmonic) in phasors.iter_mut().zip(&self.harmonics) {
            *phasor = harmonic.phasor * harmonic.weight();
        }
        phasors
    }

    /// The phasor of each harmonic, the fundamental first, and how far it is trusted, from 0 to 1.
    pub fn trusted_phasors(&self) -> impl Iterator<Item = (Complex32, f32)> {
        self.harmonics
            .iter()
            .map(|harmonic| (harmonic.phasor, harmonic.trust()))
    }

    /// The measurement update.
    pub fn correct(&mut self, measured: &Phasors) {
        let period_s = 1.0 / self.frequency_hz();
        let (mut score, mut information) = (0.0, 0.0);
        for (k, (harmonic, measured)) in numbered(self.harmonics.iter_mut().zip(measured)) {
            let error = measured - harmonic.phasor;
            harmonic.observe(error, period_s);
            let weight = 2.0 * k * harmonic.trust() / harmonic.innovation_variance();
            score += weight * (error * harmonic.phasor.conj()).im;
            information += weight * k * harmonic.phasor.norm_sqr();
        }
        let slip = self.correct_phase(score.into(), information.into());
        self.adapt_wander(score / (information + TINY_POWER).sqrt(), period_s);
        self.rotate(slip, 1.0);

        let power: f32 = self
            .harmonics
            .iter()
            .map(|h| h.weight() * h.phasor.norm_sqr())
            .sum();
        for (k, (harmonic, measured)) in numbered(self.harmonics.iter_mut().zip(measured)) {
            let (error, expected) = (measured - harmonic.phasor, harmonic.innovation_variance());
            let gain = harmonic.variance / expected;
            harmonic.phasor += gain * error;
            harmonic.bias += period_s / BIAS_S * (error / expected.sqrt() - harmonic.bias);
            let changing = ramp(harmonic.bias.norm_sqr(), BIAS_CHANCE, BIAS_SURE);
            let change = period_s * (STEADY_CHANGE + FAST_CHANGE * changing);
            harmonic.variance *= 1.0 - gain;
            harmonic.variance += change * (harmonic.phasor.norm_sqr() + ABSENT_POWER * power / k);
        }
        self.summarise();
        self.faint_s = if self.lines.harmonics == 0 {
            self.faint_s + period_s
        } else {
            0.0
        };
    }

    /// The time update, over one period of an oscillator that ran at `oscillator_hz`.
    pub fn predict(&mut self, oscillator_hz: f64) {
        let lever = std::f64::consts::TAU / oscillator_hz;
        self.rotate((lever * (self.hz - oscillator_hz)) as f32, 1.0);
        let covariance = &mut self.covariance;
        covariance.phase += lever * (2.0 * covariance.cross + lever * covariance.frequency);
        covariance.cross += lever * covariance.frequency;
        covariance.frequency += f64::from(self.wander) / oscillator_hz;
    }

    /// Takes up the same hum at another phase and level.
    pub fn jump(&mut self, phase: f32, gain: f32) {
        self.rotate(phase, gain);
        let (radians, hz, fraction) = JUMP_DEVIATIONS;
        self.covariance = Covariance {
            phase: radians.powi(2).into(),
            cross: 0.0,
            frequency: hz.powi(2).into(),
        };
        for harmonic in &mut self.harmonics {
            harmonic.variance += fraction.powi(2) * harmonic.phasor.norm_sqr();
            *harmonic = Harmonic {
                phasor: harmonic.phasor,
                variance: harmonic.variance,
                ..Harmonic::default()
            };
        }
        (self.lag, self.faint_s) = (0.0, 0.0);
        self.summarise();
    }

    /// Corrects the frequency, and returns the correction of the phase.
    fn correct_phase(&mut self, score: f64, information: f64) -> f32 {
        let Covariance {
            phase,
            cross,
            frequency,
        } = self.covariance;
        let kept = 1.0 / (1.0 + information * phase);
        self.covariance = Covariance {
            phase: kept * phase,
            cross: kept * cross,
            frequency: (frequency - information * kept * cross * cross).max(0.0),
        };
        let [least, most] = [-1.0, 1.0].map(|sign| self.detected_hz * (1.0 + sign * MAX_DEVIATION));
        self.hz = (self.hz + kept * cross * score).max(least).min(most);
        (kept * phase * score) as f32
    }

    fn adapt_wander(&mut self, innovation: f32, period_s: f32) {
        self.lag += period_s / LAG_S * (innovation - self.lag);
        let rate = if self.lag.abs() > LAG_LIMIT {
            1.0 / WANDER_RISE_S
        } else {
            -1.0 / WANDER_FALL_S
        };
        self.wander = (self.wander * (1.0 + period_s * rate)).clamp(GRID_WANDER, WOW_WANDER);
    }

    /// `Aₖ *= gain·e^(i·k·phase)`.
    fn rotate(&mut self, phase: f32, gain: f32) {
        let (step, mut turn) = (Complex32::cis(phase), Complex32::from(gain));
        for harmonic in &mut self.harmonics {
            turn *= step;
            harmonic.phasor *= turn;
        }
    }

    fn summarise(&mut self) {
        let mut lines = HumLines {
            frequency_hz: self.frequency_hz(),
            ..HumLines::default()
        };
        for (k, harmonic) in numbered(self.harmonics.iter()) {
            if harmonic.weight() > REPORTED_WEIGHT {
                let power = 0.5 * harmonic.phasor.norm_sqr();
                lines.harmonics |= 1 << (k as u32 - 1);
                lines.power += power;
                lines.residual_power += 0.5 * harmonic.variance
                    + (k * k * self.covariance.phase as f32).min(2.0) * power;
            }
        }
        self.lines = lines;
    }
}

/// Each item with its harmonic's number, from 1.
fn numbered<T>(items: impl Iterator<Item = T>) -> impl Iterator<Item = (f32, T)> {
    items
        .enumerate()
        .map(|(index, item)| ((index as i32 + 1) as f32, item))
}
