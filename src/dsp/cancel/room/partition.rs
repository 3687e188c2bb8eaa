//! One stretch of a room's impulse response, as a Kalman filter knows it.

use std::ops::Range;

use super::geometry::{Geometry, PerBand};
use super::source::band_power;
use super::spectrum::{Row, Spectrum};
use super::transform::Transform;
use crate::dsp::cancel::vector::{Floats, energy};
use crate::dsp::math::{max, min, sum, vectorized};

/// The share of a bin's information that one hop brings; windows overlap, so it is under 1.
const INFORMATION_SHARE: f32 = 0.6;
/// The least and the greatest power gain that a band is thought to have.
const PRIOR_RANGE: (f32, f32) = (1e-16, 1e10);
/// The points in a partition's outline.
pub const OUTLINE_POINTS: usize = 64;

/// What the signals' levels say about a partition's power gain, before anything is learned.
pub struct Guess {
    pub likely: PerBand,
    pub most: PerBand,
}

/// The sizes of a partition's taps, as of its last [`constrain`](Partition::constrain).
#[derive(Clone, Copy)]
pub struct Outline {
    /// The tap of the greatest size in each equal share of the partition.
    pub points: [f32; OUTLINE_POINTS],
    pub peak: f32,
    pub peak_tap: usize,
}

impl Outline {
    const EMPTY: Self = Self {
        points: [0.0; OUTLINE_POINTS],
        peak: 0.0,
        peak_tap: 0,
    };

    fn of(taps: &[f32]) -> Self {
        let mut outline = Self::EMPTY;
        let share = taps.len() / OUTLINE_POINTS;
        let mut greatest = 0;
        for (index, taps) in taps.chunks_exact(share).enumerate() {
            // The bits of a size order as the size does, and whole numbers vectorize.
            let bits = vectorized!(taps.iter().map(|tap| tap.abs().to_bits()).max());
            let size = f32::from_bits(bits.unwrap_or(0));
            outline.points[index] = if taps.contains(&size) { size } else { -size };
            if size > outline.peak {
                (outline.peak, greatest) = (size, index * share);
            }
        }
        let is_peak = |tap: &f32| tap.abs() == outline.peak;
        outline.peak_tap = greatest + taps[greatest..].iter().position(is_peak).unwrap_or(0);
        outline
    }
}

pub struct Partition {
    /// Which partition of the response this is, counted from no delay; none if it is unused.
    pub index: Option<usize>,
    /// `W`: the transform of the taps, followed by as many zeros.
    pub weights: Spectrum,
    /// `P`: the expected square of each weight's error.
    uncertainty: Floats,
    /// The power that each band's weights are expected to have; 0 until there is a guess.
    prior: PerBand,
    pub outline: Outline,
    /// Whether the weights have changed since they were constrained.
    pub is_loose: bool,
}

impl Partition {
    pub fn new(geometry: Geometry) -> Self {
        Self {
            index: None,
            weights: Spectrum::new(geometry.bins()),
            uncertainty: Floats::new(geometry.bins()),
            prior: PerBand::default(),
            outline: Outline::EMPTY,
            is_loose: false,
        }
    }

    /// Becomes partition `index`, knowing nothing, unless it is that already.
    pub fn claim(&mut self, index: usize) {
        if self.index.replace(index) != Some(index) {
            self.weights.clear();
            self.uncertainty.fill(0.0);
            (self.prior, self.outline) = (PerBand::default(), Outline::EMPTY);
            self.is_loose = false;
        }
    }

    /// Takes the taps in the first half of the transform's frame as known to within 20 dB.
    pub fn load(&mut self, geometry: Geometry, transform: &mut Transform) {
        self.settle(geometry, transform);
        let power = band_power(geometry, &self.weights);
        for ((prior, power), band) in self.prior.iter_mut().zip(power).zip(geometry.bands()) {
            *prior = (power / band.len() as f32).clamp(PRIOR_RANGE.0, PRIOR_RANGE.1);
            self.uncertainty[band].fill(0.01 * *prior);
        }
    }

    /// `spill += W·X`, and `doubt += P·|X|²`: the prediction, and the power of its error.
    pub fn predict(&self, frame: &Spectrum, spill: &mut Spectrum, doubt: &mut [f32]) {
        spill.add_product(&self.weights, frame);
        vectorized! {
            let len = doubt.len() - 2;
            let (frame, uncertainty) = (frame.tapered(len), &self.uncertainty[1..][..len]);
            for (k, doubt) in doubt[1..][..len].iter_mut().enumerate() {
                *doubt += uncertainty[k] * frame.at(k).norm_sqr();
            }
        }
    }

    /// The Kalman step. With `S` the error's expected power, `push` is `E/S` and `trust` is `1/S`:
    ///
    /// `W += P·X*·E/S;  P −= P²·|X|²/S`
    pub fn correct(&mut self, frame: &Spectrum, push: &Spectrum, trust: &[f32]) {
        #[inline(always)]
        fn run(
            re: &mut [f32],
            im: &mut [f32],
            uncertainty: &mut [f32],
            frame: &Spectrum,
            push: &Spectrum,
            trust: &[f32],
        ) {
            let len = trust.len() - 2;
            let (frame, push, trust) = (
                frame.tapered(len),
                Row::new(push, 1, len),
                &trust[1..][..len],
            );
            let (re, im) = (&mut re[1..][..len], &mut im[1..][..len]);
            let uncertainty = &mut uncertainty[1..][..len];
            for k in 0..len {
                let (x, p) = (frame.at(k), uncertainty[k]);
                let step = (x * p).conj() * push.at(k);
                re[k] += step.re;
                im[k] += step.im;
                uncertainty[k] =
                    p * (1.0 - INFORMATION_SHARE * min(p * x.norm_sqr() * trust[k], 1.0));
            }
        }
        let Spectrum { re, im } = &mut self.weights;
        vectorized!(run(re, im, &mut self.uncertainty, frame, push, trust));
        self.is_loose = true;
    }

    /// Delays the taps: `turn` is the transform of that delay.
    pub fn turn(&mut self, turn: &Spectrum) {
        vectorized! {
            let len = turn.re.len();
            let turn = turn.row(len);
            self.weights.rewrite(len, |k, weight| weight * turn.at(k));
        }
        self.is_loose = true;
    }

    /// Zeroes the second half of the frame, into which steps taken bin by bin spread.
    pub fn constrain(&mut self, geometry: Geometry, transform: &mut Transform) {
        transform.inverse(&self.weights);
        self.settle(geometry, transform);
    }

    /// Takes the first half of the transform's frame as the taps.
    pub fn settle(&mut self, geometry: Geometry, transform: &mut Transform) {
        let (taps, overflow) = transform.frame.split_at_mut(geometry.partition);
        self.outline = Outline::of(taps);
        overflow.fill(0.0);
        transform.forward(&mut self.weights);
        self.is_loose = false;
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
