//! Fits one steady sinusoid to the last frames of a bin, whatever else comes and goes in it.
//!
//! The demodulated frames are `yₜ = A + nₜ`, where the variance of `nₜ` is unknown and changes. `A` is
//! found by iteratively reweighted least squares, with `wₜ = 1/⟨|yₜ − A|²⟩` and `⟨⟩` a mean over three
//! frames. The evidence is the log-likelihood ratio `Σ ln(⟨|yₜ|²⟩/⟨|yₜ − A|²⟩)`. Hum is never absent,
//! so the quiet frames decide: a note that starts, stops or decays does not fit.

use std::f32::consts::{LN_2, TAU};

use super::spectrogram::{Analysis, HISTORY, Spectrogram};
use crate::dsp::math::{TINY_POWER, log2, sum, vectorized};
use crate::dsp::stft::Complex32;

const ITERATIONS: usize = 3;
/// No frame is taken to fit better than this fraction of the line's power.
const LEAST_MISFIT: f32 = 0.03;
/// A frame with this fraction of its misfit's power is too quiet to hold the line.
const ABSENT_RATIO: f32 = 0.2;
/// Overlapping frames and tonal performers make errors this many times the variance of white noise's.
const VARIANCE_FACTOR: f32 = 2.0;

#[derive(Clone, Copy, Default)]
pub struct LineFit {
    /// At the next input sample.
    pub phasor: Complex32,
    pub variance: f32,
    /// The log-likelihood ratio against there being no line, in nats.
    pub evidence: f32,
    /// The frames that are too quiet to hold it.
    pub absences: f32,
    /// `(dA/dt)/A`, per second: the rate of growth, and 2π times the error of the frequency.
    pub slope: Complex32,
    /// The variance of either part of `slope`.
    pub slope_variance: f32,
}

type Row = [f32; HISTORY];

/// The newest `len` frames at one frequency, the newest first.
struct Series {
    re: Row,
    im: Row,
    len: usize,
}

impl LineFit {
    pub fn of(
        spectrogram: &Spectrogram,
        analysis: &Analysis,
        bin: usize,
        hz: f32,
        frames: usize,
    ) -> Self {
        let step = Complex32::cis(TAU * (hz * analysis.hop_s()).fract());
        let mut turn = analysis.to_phasor(bin, hz);
        let mut series = Series {
            re: [0.0; HISTORY],
            im: [0.0; HISTORY],
            len: frames.clamp(3, HISTORY),
        };
        for age in 0..series.len {
            let value = spectrogram.frame(age)[bin] * turn;
            (series.re[age], series.im[age]) = (value.re, value.im);
            turn *= step;
        }
        vectorized!(series.fit(analysis.hop_s()))
    }
}

impl Series {
    #[inline(always)]
    fn fit(&self, hop_s: f32) -> LineFit {
        let (mut powers, mut misfits, mut weights) =
            ([0.0; HISTORY], [0.0; HISTORY], [0.0; HISTORY]);
        self.misfit(Complex32::ZERO, &mut powers);
        misfits.copy_from_slice(&powers);
        let (mut phasor, mut floor, mut total) = (Complex32::ZERO, TINY_POWER, 0.0);
        for _ in 0..ITERATIONS {
            for (weight, misfit) in weights[..self.len].iter_mut().zip(&misfits) {
                *weight = 1.0 / (misfit + floor);
            }
            total = sum(&weights[..self.len]);
            phasor = self.weighted_sum(&weights) / total;
            floor = LEAST_MISFIT * phasor.norm_sqr() + TINY_POWER;
            self.misfit(phasor, &mut misfits);
        }
        let ratio = |t: usize| (powers[t] + floor) / (misfits[t] + floor);
        let mean_age = self.total(|t| weights[t] * t as i32 as f32) / total;
        let time_s = |t: usize| hop_s * (mean_age - t as i32 as f32);
        let spread =
            self.total(|t| weights[t] * time_s(t) * time_s(t)) * phasor.norm_sqr() + TINY_POWER;
        let moment = Complex32::new(
            self.total(|t| weights[t] * time_s(t) * self.re[t]),
            self.total(|t| weights[t] * time_s(t) * self.im[t]),
        );
        LineFit {
            phasor,
            variance: VARIANCE_FACTOR / total,
            evidence: LN_2 * self.total(|t| log2(ratio(t))),
            absences: self.total(|t| f32::from(ratio(t) < ABSENT_RATIO)),
            slope: moment * phasor.conj() / spread,
            slope_variance: 0.5 * VARIANCE_FACTOR / spread,
        }
    }

    /// `⟨|y − A|²⟩`.
    #[inline(always)]
    fn misfit(&self, phasor: Complex32, means: &mut Row) {
        let mut squares = [0.0; HISTORY + 2];
        for (square, (re, im)) in squares[1..=self.len]
            .iter_mut()
            .zip(self.re.iter().zip(&self.im))
        {
            *square = (re - phasor.re).powi(2) + (im - phasor.im).powi(2);
        }
        (squares[0], squares[self.len + 1]) = (squares[2], squares[self.len - 1]);
        for (t, mean) in means[..self.len].iter_mut().enumerate() {
            *mean = (squares[t] + squares[t + 1] + squares[t + 2]) * (1.0 / 3.0);
        }
    }

    #[inline(always)]
    fn weighted_sum(&self, weights: &Row) -> Complex32 {
        Complex32::new(
            self.total(|t| weights[t] * self.re[t]),
            self.total(|t| weights[t] * self.im[t]),
        )
    }

    /// The sum of `term` over the frames.
    #[inline(always)]
    fn total(&self, term: impl Fn(usize) -> f32) -> f32 {
        let mut terms = [0.0; HISTORY];
        for (t, value) in terms[..self.len].iter_mut().enumerate() {
            *value = term(t);
        }
        sum(&terms[..self.len.next_multiple_of(16)])
    }
}
