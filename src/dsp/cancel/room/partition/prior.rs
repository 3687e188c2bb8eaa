//! What a partition expects of its weights, band by band, and how that is revised.

use std::ops::Range;

use super::Partition;
use crate::dsp::cancel::room::geometry::{Geometry, PerBand};
use crate::dsp::cancel::room::source::band_power;
use crate::dsp::cancel::room::spectrum::Row;
use crate::dsp::cancel::room::transform::Transform;
use crate::dsp::cancel::vector::energy;
use crate::dsp::math::{max, min, sum, vectorized};

/// The least and the greatest power gain that a band is thought to have.
const PRIOR_RANGE: (f32, f32) = (1e-16, 1e10);

/// What the signals' levels say about a partition's power gain, before anything is learned.
pub struct Guess {
    pub likely: PerBand,
    pub most: PerBand,
}

impl Partition {
    /// Takes the taps in the first half of the transform's frame as known to within 20 dB.
    pub fn load(&mut self, geometry: Geometry, transform: &mut Transform) {
        self.settle(geometry, transform);
        let power = band_power(geometry, &self.weights);
        for ((prior, power), band) in self.prior.iter_mut().zip(power).zip(geometry.bands()) {
            *prior = (power / band.len() as f32).clamp(PRIOR_RANGE.0, PRIOR_RANGE.1);
            self.uncertainty[band].fill(0.01 * *prior);
        }
    }

    /// Starts the bands that have no prior from the guess, and holds the others to it.
    pub fn heed(&mut self, geometry: Geometry, guess: &Guess) {
        for (index, band) in geometry.bands().enumerate() {
            if self.prior[index] == 0.0 {
                self.prior[index] = guess.likely[index].clamp(PRIOR_RANGE.0, PRIOR_RANGE.1);
                self.uncertainty[band].fill(self.prior[index]);
            } else if self.prior[index] > 2.0 * guess.most[index] {
                self.change_prior(index, band, guess.most[index]);
            }
        }
    }

    /// Moves each band's prior towards the power that its weights turn out to have, and lets a
    /// share `ageing` of it become uncertain again. This is what fits the filter's length and
    /// bandwidth to the room: where there is no path, the prior falls and the weights stay zero.
    ///
    /// With `γ = 1 − P/prior` for how well a bin is known, the estimate is `Σγ·|W|² / Σγ²`.
    pub fn review(&mut self, geometry: Geometry, guess: &Guess, ageing: f32, row: &mut [f32]) {
        /// The guess counts as this many well-known bins.
        const GUESS_BINS: f32 = 0.3;
        for (index, band) in geometry.bands().enumerate() {
            let (prior, likely) = (self.prior[index], guess.likely[index]);
            if prior == 0.0 {
                continue;
            }
            let (known, power) = vectorized! {
                let (len, per_prior) = (band.len(), 1.0 / prior);
                let (row, weights) = (&mut row[..len], Row::new(&self.weights, band.start, len));
                let uncertainty = &mut self.uncertainty[band.start..][..len];
                for (gamma, p) in row.iter_mut().zip(uncertainty) {
                    *gamma = max(1.0 - *p * per_prior, 0.0);
                    *p += ageing * *gamma * prior;
                }
                let known = energy(row);
                for (k, gamma) in row.iter_mut().enumerate() {
                    *gamma *= weights.at(k).norm_sqr();
                }
                (known, sum(row))
            };
            let found = (power + GUESS_BINS * likely.min(2.0 * prior)) / (known + GUESS_BINS);
            let wanted = (prior.sqrt() * found.sqrt()).max(1e-4 * likely.min(1e4 * prior));
            self.change_prior(index, band, wanted.min(guess.most[index]));
        }
    }

    /// The path has become `kept` times what it was, plus something new with as much power as was
    /// lost. `room` is what this partition would have in a usual room as loud as the old one.
    pub fn fade(&mut self, geometry: Geometry, room: &PerBand, kept: f32) {
        /// Only the part of a change that is beyond doubt is reported, so more is taken to be lost.
        const LOSS_MARGIN: f32 = 4.0;
        const NEW_ROOM_SHARE: f32 = 0.3;
        let bins = geometry.bins();
        vectorized!(self.weights.rewrite(bins, |_, weight| weight * kept));
        let lost = (LOSS_MARGIN * (1.0 - kept * kept)).max(kept - 1.0).min(1.0);
        for (index, band) in geometry.bands().enumerate() {
            let fresh = lost * self.prior[index].max(NEW_ROOM_SHARE * room[index]);
            let prior = (1.0 - lost) * self.prior[index] + fresh;
            self.unsettle(index, band, prior, (1.0 - lost, fresh));
        }
        self.is_loose = true;
    }

    /// The filter has proved surer of itself than it should be.
    pub fn reopen(&mut self, geometry: Geometry, guess: &Guess) {
        const REOPENED_GROWTH: f32 = 3.0;
        const REOPENED_SHARE: f32 = 0.003;
        for (index, band) in geometry.bands().enumerate() {
            let fresh = REOPENED_SHARE * self.prior[index].max(guess.likely[index]);
            self.unsettle(
                index,
                band,
                self.prior[index] + fresh,
                (REOPENED_GROWTH, fresh),
            );
        }
    }

    pub fn prior(&self) -> &PerBand {
        &self.prior
    }

    /// `P = growth·P + fresh`, up to a new prior.
    fn unsettle(
        &mut self,
        index: usize,
        band: Range<usize>,
        prior: f32,
        (growth, fresh): (f32, f32),
    ) {
        if self.prior[index] > 0.0 {
            let prior = prior.clamp(PRIOR_RANGE.0, PRIOR_RANGE.1);
            self.prior[index] = prior;
            let uncertainty = &mut self.uncertainty[band];
            vectorized!(
                (uncertainty.iter_mut()).for_each(|p| *p = min(growth * *p + fresh, prior))
            );
        }
    }

    /// A lower prior is one more measurement, which says that the weights are zero. A higher one
    /// adds to the uncertainty of the bins that the old one had decided.
    fn change_prior(&mut self, index: usize, band: Range<usize>, wanted: f32) {
        let new = wanted.clamp(PRIOR_RANGE.0, PRIOR_RANGE.1);
        let old = std::mem::replace(&mut self.prior[index], new);
        let uncertainty = &mut self.uncertainty[band.clone()];
        let (re, im) = (
            &mut self.weights.re[band.clone()],
            &mut self.weights.im[band],
        );
        vectorized! {
            if new < old {
                let information = 1.0 / new - 1.0 / old;
                for ((p, re), im) in uncertainty.iter_mut().zip(re).zip(im) {
                    let kept = 1.0 / (1.0 + *p * information);
                    (*p, *re, *im) = (*p * kept, *re * kept, *im * kept);
                }
            } else {
                let per_old = 1.0 / old;
                for p in uncertainty {
                    let share = min(*p * per_old, 1.0);
                    *p += (new - old) * share * share;
                }
            }
        }
    }
}
