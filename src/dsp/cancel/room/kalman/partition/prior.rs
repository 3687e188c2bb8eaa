//! What a partition expects of its weights, band by band, and how that is revised.

use std::ops::Range;

use super::Partition;
use crate::dsp::cancel::room::block_sizes::{BlockSizes, PerBand};
use crate::dsp::cancel::room::reference::band_power;
use crate::dsp::cancel::room::spectrum::{Row, SplitFft};
use crate::dsp::cancel::simd::energy;
use crate::dsp::math::{max, min, sum, vectorized};

/// The least and the greatest power gain that a band is thought to have.
const PRIOR_RANGE: (f32, f32) = (1e-16, 1e10);
/// The error variance of a loaded weight, over its band's power: −20 dB.
const LOADED_VARIANCE: f32 = 0.01;

// Judged by `bleed` and `twomic`.
/// A prior may exceed its bound by this factor before it is pulled back.
const BOUND_SLACK: f32 = 2.0;
/// The likely gain counts as so many well-known bins, and as at most so many times the prior.
const LIKELY_BINS: f32 = 0.3;
const MOST_LIKELY_RATIO: f32 = 2.0;
/// A prior falls no further than this fraction of the likely gain.
const LEAST_FRACTION: f32 = 1e-4;

// Judged by `moved`.
/// Only the part of a change that is beyond doubt is reported, so more is taken to be lost.
const LOSS_MARGIN: f32 = 4.0;
/// The fraction of a usual room that every band expects after a change.
const NEW_ROOM_FRACTION: f32 = 0.3;
/// Missed spill multiplies the error variance by this, and adds this fraction of the prior.
const INFLATION: f32 = 3.0;
const INFLATION_FRACTION: f32 = 0.003;

/// What the signals' levels say about a partition's power gain, before anything is learned.
pub struct PriorBounds {
    pub likely: PerBand,
    pub most: PerBand,
}

impl Partition {
    /// Takes the taps in the first half of the FFT's frame as known to within 20 dB.
    pub fn load(&mut self, sizes: BlockSizes, fft: &mut SplitFft) {
        self.set_taps(sizes, fft);
        let power = band_power(sizes, &self.weights);
        for ((prior, power), band) in self.prior.iter_mut().zip(power).zip(sizes.bands()) {
            *prior = (power / band.len() as f32).clamp(PRIOR_RANGE.0, PRIOR_RANGE.1);
            self.error_variance[band].fill(LOADED_VARIANCE * *prior);
        }
    }

    /// Starts the bands that have no prior from the likely gain, and holds the others to the bound.
    pub fn init_prior(&mut self, sizes: BlockSizes, bounds: &PriorBounds) {
        for (index, band) in sizes.bands().enumerate() {
            if self.prior[index] == 0.0 {
                self.prior[index] = bounds.likely[index].clamp(PRIOR_RANGE.0, PRIOR_RANGE.1);
                self.error_variance[band].fill(self.prior[index]);
            } else if self.prior[index] > BOUND_SLACK * bounds.most[index] {
                self.change_prior(index, band, bounds.most[index]);
            }
        }
    }

    /// Moves each band's prior towards the power that its weights turn out to have, and lets a
    /// fraction `process_noise` of it become uncertain again. This is what fits the filter's length
    /// and bandwidth to the room: where there is no path, the prior falls and the weights stay
    /// zero.
    ///
    /// With `γ = 1 − P/prior` for how well a bin is known, the estimate is `Σγ·|W|² / Σγ²`. The
    /// new prior is its geometric mean with the old.
    pub fn update_prior(
        &mut self,
        sizes: BlockSizes,
        bounds: &PriorBounds,
        process_noise: f32,
        row: &mut [f32],
    ) {
        for (index, band) in sizes.bands().enumerate() {
            let (prior, likely) = (self.prior[index], bounds.likely[index]);
            if prior == 0.0 {
                continue;
            }
            let (known, power) =
                vectorized!(self.measure_band(band.clone(), prior, process_noise, row));
            let found = (power + LIKELY_BINS * likely.min(MOST_LIKELY_RATIO * prior))
                / (known + LIKELY_BINS);
            let wanted = (prior.sqrt() * found.sqrt())
                .max(LEAST_FRACTION * likely.min(LEAST_FRACTION.recip() * prior));
            self.change_prior(index, band, wanted.min(bounds.most[index]));
        }
    }

    /// Adds the process noise to a band, and returns its `Σγ²` and `Σγ·|W|²`.
    #[inline(always)]
    fn measure_band(
        &mut self,
        band: Range<usize>,
        prior: f32,
        process_noise: f32,
        row: &mut [f32],
    ) -> (f32, f32) {
        let (len, per_prior) = (band.len(), 1.0 / prior);
        let (row, weights) = (&mut row[..len], Row::new(&self.weights, band.start, len));
        for (gamma, p) in row.iter_mut().zip(&mut self.error_variance[band]) {
            *gamma = max(1.0 - *p * per_prior, 0.0);
            *p += process_noise * *gamma * prior;
        }
        let known = energy(row);
        for (k, gamma) in row.iter_mut().enumerate() {
            *gamma *= weights.at(k).norm_sqr();
        }
        (known, sum(row))
    }

    /// The path has become `kept` times what it was, plus something new with as much power as was
    /// lost. `room` is what this partition would have in a usual room as loud as the old one.
    pub fn rescale_path(&mut self, sizes: BlockSizes, room: &PerBand, kept: f32) {
        let bins = sizes.bins();
        vectorized!(self.weights.rewrite(bins, |_, weight| weight * kept));
        let lost = (LOSS_MARGIN * (1.0 - kept * kept)).max(kept - 1.0).min(1.0);
        for (index, band) in sizes.bands().enumerate() {
            let fresh = lost * self.prior[index].max(NEW_ROOM_FRACTION * room[index]);
            let prior = (1.0 - lost) * self.prior[index] + fresh;
            self.raise_variance(index, band, prior, (1.0 - lost, fresh));
        }
        self.needs_constraint = true;
    }

    /// The filter has proved surer of itself than it should be.
    pub fn inflate_variance(&mut self, sizes: BlockSizes, bounds: &PriorBounds) {
        for (index, band) in sizes.bands().enumerate() {
            let fresh = INFLATION_FRACTION * self.prior[index].max(bounds.likely[index]);
            self.raise_variance(index, band, self.prior[index] + fresh, (INFLATION, fresh));
        }
    }

    pub fn prior(&self) -> &PerBand {
        &self.prior
    }

    /// `P = growth·P + fresh`, up to a new prior.
    fn raise_variance(
        &mut self,
        index: usize,
        band: Range<usize>,
        prior: f32,
        (growth, fresh): (f32, f32),
    ) {
        if self.prior[index] > 0.0 {
            let prior = prior.clamp(PRIOR_RANGE.0, PRIOR_RANGE.1);
            self.prior[index] = prior;
            let error_variance = &mut self.error_variance[band];
            vectorized!(
                (error_variance.iter_mut()).for_each(|p| *p = min(growth * *p + fresh, prior))
            );
        }
    }

    /// A lower prior is one more measurement, which says that the weights are zero. A higher one
    /// adds to the uncertainty of the bins that the old one had decided.
    fn change_prior(&mut self, index: usize, band: Range<usize>, wanted: f32) {
        let new = wanted.clamp(PRIOR_RANGE.0, PRIOR_RANGE.1);
        let old = std::mem::replace(&mut self.prior[index], new);
        let error_variance = &mut self.error_variance[band.clone()];
        let (re, im) = (
            &mut self.weights.re[band.clone()],
            &mut self.weights.im[band],
        );
        if new < old {
            vectorized!(shrink(error_variance, re, im, 1.0 / new - 1.0 / old));
        } else {
            vectorized!(widen(error_variance, old, new));
        }
    }
}

#[inline(always)]
fn shrink(variances: &mut [f32], re: &mut [f32], im: &mut [f32], information: f32) {
    for ((p, re), im) in variances.iter_mut().zip(re).zip(im) {
        let kept = 1.0 / (1.0 + *p * information);
        (*p, *re, *im) = (*p * kept, *re * kept, *im * kept);
    }
}

#[inline(always)]
fn widen(variances: &mut [f32], old_prior: f32, new_prior: f32) {
    let per_old = 1.0 / old_prior;
    for p in variances {
        let fraction = min(*p * per_old, 1.0);
        *p += (new_prior - old_prior) * fraction * fraction;
    }
}
