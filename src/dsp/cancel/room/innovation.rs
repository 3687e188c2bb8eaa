//! What the filter failed to predict in the last two hops, and how far that is to be believed.

use super::Bench;
use super::geometry::{Geometry, PerBand};
use super::source::band_power;
use super::spectrum::Spectrum;
use crate::dsp::cancel::vector::energy;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::{TINY_POWER, min, raise, sum, vectorized};

/// The energy of a frame over that of the Hann window in its second half.
const WINDOW_LOSS: f32 = 16.0 / 3.0;
/// Makes up for what the two windows take from the step.
const STEP_GAIN: f32 = 3.0;
/// What the performer's power keeps of itself from hop to hop.
const PERFORMER_MEMORY: f32 = 0.4;

/// And what the sidechain's does.
const OFFER_MEMORY: f32 = 0.8;
/// How far above its usual ratio to the sidechain the error can be and still be half believed.
const CREDIBLE_EXCESS: f32 = 10.0;

/// Spectra of the last partition's length of time, through a Hann window. The window keeps the
/// performer's partials from hiding the bins between them, where the filter can go on learning.
pub struct Innovation {
    geometry: Geometry,
    /// `D`: the main input.
    pub main: Spectrum,
    /// `Y`: the predicted spill. The partitions add to it before it is windowed.
    pub spill: Spectrum,
    /// `E = D − Y`
    pub error: Spectrum,
    /// `R = Σ P·|X|²`: the power of the spill that the filter expects to have missed.
    pub doubt: Vec<f32>,
    /// `Ψ`: the recent power of the error, which is mostly the performer.
    pub performer: Vec<f32>,
    /// `1/S`, where `S = R + Ψ`. This is why no detector of double talk is needed.
    pub trust: Vec<f32>,
    /// The sidechain's recent power, at the delay where the path begins.
    offered: Vec<f32>,
    /// From 1 down to 0 where the error is far louder than the sidechain could have made it. A
    /// second microphone hears the performer faintly, and that must not be learned as a path.
    pub credit: Vec<f32>,
    /// `E/S`
    pub push: Spectrum,
}

impl Innovation {
    pub fn new(geometry: Geometry) -> Self {
        let (spectrum, row) = (Spectrum::new(geometry.bins()), vec![0.0; geometry.bins()]);
        Self {
            geometry,
            main: spectrum.clone(),
            spill: spectrum.clone(),
            error: spectrum.clone(),
            push: spectrum,
            doubt: row.clone(),
            performer: row.clone(),
            offered: row.clone(),
            credit: row.clone(),
            trust: row,
        }
    }

    pub fn reset(&mut self) {
        self.performer.fill(0.0);
        self.offered.fill(0.0);
    }

    /// Starts on the window that ended `age` samples ago. Returns its power in each band.
    pub fn begin(&mut self, main: &DelayLine, age: usize, bench: &mut Bench) -> PerBand {
        let len = self.geometry.partition;
        bench.full.frame[len..].copy_from_slice(main.slice(age, len));
        analyse_second_half(bench, &mut self.main);
        self.spill.clear();
        self.doubt.fill(0.0);
        vectorized!(
            self.offered
                .iter_mut()
                .for_each(|power| *power *= OFFER_MEMORY)
        );
        band_power(self.geometry, &self.main).map(|power| WINDOW_LOSS * power)
    }

    /// Takes a source's frame at the delay where the path begins.
    pub fn offer(&mut self, frame: &Spectrum) {
        vectorized! {
            let len = self.offered.len() - 2;
            let frame = frame.tapered(len);
            for (k, offered) in self.offered[1..][..len].iter_mut().enumerate() {
                raise(offered, frame.at(k).norm_sqr());
            }
        }
    }

    /// Ends, once every partition has predicted. `caution` scales `Ψ`, and `overlap` is how many
    /// times over the sources tell the same thing. Returns false if the filter is not finite.
    pub fn finish(
        &mut self,
        caution: f32,
        overlap: f32,
        usual_ratio: f32,
        bench: &mut Bench,
    ) -> bool {
        bench.full.inverse(&self.spill);
        analyse_second_half(bench, &mut self.spill);
        let (bins, most_gain) = (self.geometry.bins(), CREDIBLE_EXCESS * usual_ratio);
        vectorized! {
                    let (main, spill) = (self.main.row(bins), self.spill.row(bins));
                    self.error.rewrite(bins, |k, _| main.at(k) - spill.at(k));
                    let (error, power) = (self.error.row(bins), &mut bench.row[..bins]);
                    for (k, power) in power.iter_mut().enumerate() {
                        *power = (1.0 - PERFORMER_MEMORY) * WINDOW_LOSS * error.at(k).norm_sqr();
                    }
                    let around = power.iter().zip(&power[1..]).zip(&power[2..]);
                    for (performer, ((below, bin), above)) in self.performer[1..].iter_mut().zip(around) {
                        *performer = PERFORMER_MEMORY * *performer + 0.5 * bin + 0.25 * (below + above);
                    }
                    let (doubt, performer) = (&self.doubt[..bins], &self.performer[..bins]);
                    let trust = &mut self.trust[..bins];
                    let (offered, credit) = (&self.offered[..bins], &mut self.credit[..bins]);
        for k in 0..bins {
         let excess = min(performer[k] / (most_gain * offered[k] + TINY_POWER), 1e4);
         credit[k] = 1.0 / (1.0 + excess * excess);
         trust[k] = credit[k] * overlap / (doubt[k] + caution * performer[k] + TINY_POWER);
                    }
                    let gain = STEP_GAIN / overlap;
                    self.push.rewrite(bins, |k, _| error.at(k) * (gain * trust[k]));
                    sum(performer).is_finite()
                }
    }

    /// The power of the prediction and that of its expected error, over all bins.
    pub fn spill_and_doubt(&self) -> (f32, f32) {
        (
            WINDOW_LOSS * (energy(&self.spill.re) + energy(&self.spill.im)),
            vectorized!(sum(&self.doubt)),
        )
    }

    /// The weight of bin `k` in a comparison of the error with the prediction. It is bounded, so
    /// that a few loud notes cannot outvote the other bins.
    pub fn weight(&self, k: usize, spill_power: f32) -> f32 {
        self.credit[k]
            / ((self.performer[k] + self.doubt[k]) / WINDOW_LOSS + 0.3 * spill_power + TINY_POWER)
    }
}

fn analyse_second_half(bench: &mut Bench, spectrum: &mut Spectrum) {
    let (first, second) = bench.full.frame.split_at_mut(bench.window.len());
    first.fill(0.0);
    vectorized!(
        (second.iter_mut().zip(&bench.window)).for_each(|(sample, weight)| *sample *= weight)
    );
    bench.full.forward(spectrum);
}
