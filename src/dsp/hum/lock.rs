//! Notices when the tracked hum is no longer in the input, and finds it again after an edit or a jump.
//!
//! With `Yₖ` for the measured phasors, `Aₖ` for the tracked ones and `pₖ` for the recent `|Yₖ|²`, the
//! gain at which the input holds the hum, turned by `θ`, is the weighted least-squares fit
//!
//! `g(θ) = Re Σ Yₖ·Aₖ*·e^(−i·k·θ)/pₖ  /  Σ |Aₖ|²/pₖ`
//!
//! over harmonics and periods. Subtracting helps while `g(0)` is above ½. The sums forget as fast as
//! information comes in, so the test takes a few periods in a pause, and longer under a performance.

use super::kalman::HarmonicKalman;
use super::oscillator::{PeriodTransform, Phasors};
use crate::dsp::math::{TINY_POWER, max};
use crate::dsp::stft::Complex32;

/// Higher harmonics are the first to slip under wow, while the rest is still worth subtracting.
const HARMONICS: usize = 24;
/// The time constant of `p`. If it followed the beats of a note beside a harmonic, `g` would be too low.
const POWER_S: f32 = 0.2;
/// `p` is at least `|A|²`, and this fraction of the whole hum's, so that faint harmonics count less.
const LEAST_POWER_FRACTION: f32 = 0.002;
/// The information `Σ |A|²/p` that the sums hold, and the longest that they remember.
const INFORMATION: f32 = 28.0;
const MEMORY_S: f32 = 1.5;
/// No decision is made on less information.
const LEAST_INFORMATION: f32 = 12.0;
/// The lock is lost outside these values of `g(0)`, and is beyond doubt this near to 1.
const LOST_GAIN: f32 = 0.55;
const GROWN_GAIN: f32 = 1.6;
const SURE_WITHIN: f32 = 0.15;
/// A note that beats against the hum leaves that range too, but not for this long.
const MISFIT_S: f32 = 0.2;
/// The hum is exposed once the input at its harmonics has stayed under this many times its power for
/// this long. An error of this fraction of its power then stops the subtraction, and after this long
/// loses the lock.
const EXPOSED_POWER: f32 = 1.5;
const EXPOSED_S: f32 = 0.6;
const MISSED_POWER: f32 = 0.7;
const MISSED_S: f32 = 0.07;
/// It is taken again at a `g(θ)` within this range, and this many standard deviations above 0.
const LEAST_GAIN: f32 = 0.35;
const MOST_GAIN: f32 = 3.0;
const FOUND_DEVIATIONS: f32 = 5.0;

/// How the hum in the input differs from the tracked one.
pub struct Jump {
    /// In radians of the fundamental.
    pub phase: f32,
    pub gain: f32,
}

#[derive(Default)]
pub struct LockMonitor {
    /// `p`.
    powers: [f32; HARMONICS],
    /// `Σ Y·A*/p` over periods.
    correlations: [Complex32; HARMONICS],
    information: f32,
    /// The variance of `g`'s numerator, if the input held no hum.
    chance_variance: f32,
    /// For how long `g(0)` has been out of range.
    misfit_s: f32,
    /// For how long the hum has been exposed, and for how long of that it has been missed.
    exposed_s: f32,
    missed_s: f32,
}

impl LockMonitor {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn reset(&mut self) {
        *self = Self::default();
    }

    pub fn update(&mut self, measured: &Phasors, kalman: &HarmonicKalman, period_s: f32) {
        let floor = LEAST_POWER_FRACTION * 2.0 * kalman.lines().power + TINY_POWER;
        let (mut information, mut terms) = (0.0, [Complex32::ZERO; HARMONICS]);
        let pairs = measured.iter().zip(kalman.trusted_phasors());
        for ((power, term), (measured, (tracked, trust))) in
            self.powers.iter_mut().zip(&mut terms).zip(pairs)
        {
            let now = measured.norm_sqr();
            *power = max(*power + period_s / POWER_S * (now - *power), 0.5 * now);
            let weight = trust / (max(*power, tracked.norm_sqr()) + floor);
            information += weight * tracked.norm_sqr();
            *term = weight * measured * tracked.conj();
        }
        let decay = (-max(information / INFORMATION, period_s / MEMORY_S)).exp();
        self.information = decay * self.information + information;
        self.chance_variance *= decay * decay;
        for (correlation, term) in self.correlations.iter_mut().zip(terms) {
            *correlation = decay * *correlation + term;
            self.chance_variance += 0.5 * term.norm_sqr();
        }
        let fits = self
            .gain()
            .is_none_or(|gain| (LOST_GAIN..GROWN_GAIN).contains(&gain));
        self.misfit_s = if fits { 0.0 } else { self.misfit_s + period_s };
        self.watch_exposed(measured, kalman, period_s);
    }

    /// Where the strongest harmonics have held nothing but hum, a large error is the canceller's own.
    fn watch_exposed(&mut self, measured: &Phasors, kalman: &HarmonicKalman, period_s: f32) {
        let (mut input, mut error, mut hum) = (0.0, 0.0, 0.0);
        let per_power = 1.0 / (kalman.lines().power + TINY_POWER);
        for (measured, (tracked, trust)) in measured
            .iter()
            .zip(kalman.trusted_phasors())
            .take(HARMONICS)
        {
            let weight = trust * tracked.norm_sqr() * per_power;
            input += weight * measured.norm_sqr();
            error += weight * (measured - tracked).norm_sqr();
            hum += weight * tracked.norm_sqr();
        }
        self.exposed_s = if input < EXPOSED_POWER * hum {
            self.exposed_s + period_s
        } else {
            0.0
        };
        let is_missed = self.exposed_s > EXPOSED_S && error > MISSED_POWER * hum;
        self.missed_s = if is_missed {
            self.missed_s + period_s
        } else {
            0.0
        };
    }

    /// `g(0)`, if there is information enough.
    fn gain(&self) -> Option<f32> {
        let fit: f32 = self.correlations.iter().map(|sum| sum.re).sum();
        (self.information > LEAST_INFORMATION).then(|| fit / self.information)
    }

    pub fn is_sure(&self) -> bool {
        self.gain()
            .is_some_and(|gain| (gain - 1.0).abs() < SURE_WITHIN)
    }

    /// Whether subtracting may do more harm than good, for now.
    pub fn is_harmful(&self) -> bool {
        self.missed_s > 0.0 || self.gain().is_some_and(|gain| gain < LOST_GAIN)
    }

    pub fn is_lost(&self) -> bool {
        self.misfit_s > MISFIT_S || self.missed_s > MISSED_S
    }

    /// The phase and level at which the input holds the tracked waveform, if it does.
    pub fn find(&self, transform: &mut PeriodTransform) -> Option<Jump> {
        let least = max(
            FOUND_DEVIATIONS * self.chance_variance.sqrt(),
            LEAST_GAIN * self.information,
        );
        let bound: f32 = self
            .correlations
            .iter()
            .map(|sum| sum.norm_sqr().sqrt())
            .sum();
        if self.information < LEAST_INFORMATION || bound < least {
            return None;
        }
        let (phase, fit) = transform.peak(self.correlations.iter().map(Complex32::conj));
        let gain = fit / self.information;
        (fit >= least && gain < MOST_GAIN).then_some(Jump { phase, gain })
    }
}
