//! One stretch of a room's impulse response, as a Kalman filter knows it.

mod outline;
mod prior;

use super::geometry::{Geometry, PerBand};
use super::spectrum::{Row, Spectrum};
use super::transform::Transform;
use crate::dsp::aligned_buffer::AlignedBuffer;
use crate::dsp::math::{min, vectorized};
pub use outline::OUTLINE_POINTS;
use outline::Outline;
pub use prior::Guess;

/// The share of a bin's information that one hop brings; windows overlap, so it is under 1.
const INFORMATION_SHARE: f32 = 0.6;

pub struct Partition {
    /// Which partition of the response this is, counted from no delay; none if it is unused.
    pub index: Option<usize>,
    /// `W`: the transform of the taps, followed by as many zeros.
    pub weights: Spectrum,
    /// `P`: the expected square of each weight's error.
    uncertainty: AlignedBuffer,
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
            uncertainty: AlignedBuffer::new(geometry.bins()),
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
}
