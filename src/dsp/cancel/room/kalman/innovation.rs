//! The Kalman innovation: what the filter failed to predict in the last two hops, and its weight.

use crate::dsp::cancel::room::block_sizes::{BlockSizes, PerBand};
use crate::dsp::cancel::room::reference::band_power;
use crate::dsp::cancel::room::scratch::Scratch;
use crate::dsp::cancel::room::spectrum::SplitSpectrum;
use crate::dsp::cancel::simd::energy;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::{TINY_POWER, min, raise, sum, vectorized};

// Judged by `bleed`; the outlier weight by `twomic`.
/// The energy of a frame over that of the Hann window in its second half.
const WINDOW_LOSS: f32 = 16.0 / 3.0;
/// Makes up for what the two windows take from the step.
const STEP_GAIN: f32 = 3.0;
/// The time constants of the observation noise, and of the fall of the sidechain's peak power.
const NOISE_S: f32 = 0.0233;
const REFERENCE_PEAK_S: f32 = 0.0956;
/// Keeps the square of that excess finite.
const MOST_EXCESS: f32 = 1e4;
/// A bin's prediction adds this fraction of its power to the noise in a measurement of the path.
const SPILL_NOISE_FRACTION: f32 = 0.3;

/// Spectra of the last partition's length of time, through a Hann window. The window keeps the
/// performer's partials from hiding the bins between them, where the filter can go on learning.
pub struct Innovation {
    sizes: BlockSizes,
    /// `D`: the main input.
    pub main: SplitSpectrum,
    /// `Y`: the predicted spill. The partitions add to it before it is windowed.
    pub spill: SplitSpectrum,
    /// `E = D − Y`
    pub error: SplitSpectrum,
    /// `R = Σ P·|X|²`: the power of the spill that the filter expects to have missed.
    pub misadjustment_psd: Vec<f32>,
    /// `Ψ`: the recent power of the error, which is mostly the performer.
    pub observation_noise_psd: Vec<f32>,
    /// The Kalman gain's denominator, inverted and weighted: `1/S = w·overlap / (R + c·Ψ)`, with
    /// `w` the outlier weight and `c` the noise overestimate.
    pub inverse_error_psd: Vec<f32>,
    /// The sidechain's recent power, at the delay where the path begins.
    reference_peak_psd: Vec<f32>,
    /// From 1 down to 0 where the error is far louder than the sidechain could have made it. A
    /// second microphone hears the performer faintly, and that must not be learned as a path.
    pub outlier_weight: Vec<f32>,
    /// `E/S`, times `STEP_GAIN / overlap`.
    pub weighted_error: SplitSpectrum,
}

impl Innovation {
    pub fn new(sizes: BlockSizes) -> Self {
        let (spectrum, row) = (SplitSpectrum::new(sizes.bins()), vec![0.0; sizes.bins()]);
        Self {
            sizes,
            main: spectrum.clone(),
            spill: spectrum.clone(),
            error: spectrum.clone(),
            weighted_error: spectrum,
            misadjustment_psd: row.clone(),
            observation_noise_psd: row.clone(),
            reference_peak_psd: row.clone(),
            outlier_weight: row.clone(),
            inverse_error_psd: row,
        }
    }

    pub fn reset(&mut self) {
        self.observation_noise_psd.fill(0.0);
        self.reference_peak_psd.fill(0.0);
    }

    /// Starts on the window that ended `age` samples ago. Returns its power in each band.
    pub fn begin(&mut self, main: &DelayLine, age: usize, scratch: &mut Scratch) -> PerBand {
        let len = self.sizes.partition;
        scratch.full.frame[len..].copy_from_slice(main.slice(age, len));
        analyse_second_half(scratch, &mut self.main);
        self.spill.clear();
        let decay = self.sizes.decay(self.sizes.hop(), REFERENCE_PEAK_S);
        self.misadjustment_psd.fill(0.0);
        vectorized!(
            self.reference_peak_psd
                .iter_mut()
                .for_each(|power| *power *= decay)
        );
        band_power(self.sizes, &self.main).map(|power| WINDOW_LOSS * power)
    }

    /// Takes a source's frame at the delay where the path begins.
    pub fn add_reference(&mut self, frame: &SplitSpectrum) {
        vectorized!(raise_to_power(frame, &mut self.reference_peak_psd));
    }

    /// Ends, once every partition has predicted. `noise_overestimate` scales `Ψ`, and `overlap` is
    /// how many times over the sources tell the same thing. An error with `most_gain` times the
    /// sidechain's power is half believed. Returns false if the filter is not finite.
    pub fn finish(
        &mut self,
        noise_overestimate: f32,
        overlap: f32,
        most_gain: f32,
        scratch: &mut Scratch,
    ) -> bool {
        scratch.full.inverse(&self.spill);
        analyse_second_half(scratch, &mut self.spill);
        vectorized!(self.measure_error(&mut scratch.row));
        vectorized!(self.weigh_error(noise_overestimate, overlap, most_gain));
        vectorized!(sum(&self.observation_noise_psd)).is_finite()
    }

    /// `E`, and `Ψ` as its power smoothed over time and three bins.
    #[inline(always)]
    fn measure_error(&mut self, row: &mut [f32]) {
        let bins = self.sizes.bins();
        let decay = self.sizes.decay(self.sizes.hop(), NOISE_S);
        let (main, spill) = (self.main.row(bins), self.spill.row(bins));
        self.error.rewrite(bins, |k, _| main.at(k) - spill.at(k));
        let (error, power) = (self.error.row(bins), &mut row[..bins]);
        for (k, power) in power.iter_mut().enumerate() {
            *power = (1.0 - decay) * WINDOW_LOSS * error.at(k).norm_sqr();
        }
        let around = power.iter().zip(&power[1..]).zip(&power[2..]);
        for (noise, ((below, bin), above)) in self.observation_noise_psd[1..].iter_mut().zip(around)
        {
            *noise = decay * *noise + 0.5 * bin + 0.25 * (below + above);
        }
    }

    /// The outlier weight, `1/S` and `E/S`.
    #[inline(always)]
    fn weigh_error(&mut self, noise_overestimate: f32, overlap: f32, most_gain: f32) {
        let bins = self.sizes.bins();
        let (missed, noise) = (
            &self.misadjustment_psd[..bins],
            &self.observation_noise_psd[..bins],
        );
        let (peak, weight) = (
            &self.reference_peak_psd[..bins],
            &mut self.outlier_weight[..bins],
        );
        let inverse = &mut self.inverse_error_psd[..bins];
        for k in 0..bins {
            let excess = min(noise[k] / (most_gain * peak[k] + TINY_POWER), MOST_EXCESS);
            weight[k] = 1.0 / (1.0 + excess * excess);
            inverse[k] =
                weight[k] * overlap / (missed[k] + noise_overestimate * noise[k] + TINY_POWER);
        }
        let (error, gain) = (self.error.row(bins), STEP_GAIN / overlap);
        self.weighted_error
            .rewrite(bins, |k, _| error.at(k) * (gain * inverse[k]));
    }

    /// The power of the prediction and that of its expected error, over all bins.
    pub fn spill_and_misadjustment(&self) -> (f32, f32) {
        (
            WINDOW_LOSS * (energy(&self.spill.re) + energy(&self.spill.im)),
            vectorized!(sum(&self.misadjustment_psd)),
        )
    }

    /// Writes the weight of each of the first bins in a comparison of the error with the
    /// prediction. It is bounded, so that a few loud notes cannot outvote the other bins.
    #[inline(always)]
    pub fn write_weights(&self, weights: &mut [f32]) {
        let len = weights.len();
        let (missed, noise) = (
            &self.misadjustment_psd[..len],
            &self.observation_noise_psd[..len],
        );
        let (spill, outlier_weight) = (self.spill.row(len), &self.outlier_weight[..len]);
        for (k, weight) in weights.iter_mut().enumerate() {
            let own = SPILL_NOISE_FRACTION * spill.at(k).norm_sqr();
            *weight = outlier_weight[k] / ((noise[k] + missed[k]) / WINDOW_LOSS + own + TINY_POWER);
        }
    }
}

#[inline(always)]
fn raise_to_power(frame: &SplitSpectrum, peaks: &mut [f32]) {
    let len = peaks.len() - 2;
    let frame = frame.tapered(len);
    for (k, peak) in peaks[1..][..len].iter_mut().enumerate() {
        raise(peak, frame.at(k).norm_sqr());
    }
}

fn analyse_second_half(scratch: &mut Scratch, spectrum: &mut SplitSpectrum) {
    let (first, second) = scratch.full.frame.split_at_mut(scratch.window.len());
    first.fill(0.0);
    vectorized!(
        (second.iter_mut().zip(&scratch.window)).for_each(|(sample, weight)| *sample *= weight)
    );
    scratch.full.forward(spectrum);
}
