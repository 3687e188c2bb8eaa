//! How the network's output for a band moves the estimate `n` of each of its bins.
//!
//! With `γ` the step's power over the estimate, and all else in doublings of power:
//!
//! 1. `n ← n + rate·q(γ)·(γ − 1)`, where `q` falls from 1 to 0 as `γ` goes from 3 to 6. This is a
//!    recursive average weighted by the absence of signal (after Gerkmann and Hendriks, 2012).
//! 2. `n` is raised to two lower bounds, and then lowered to two upper ones. One of each pair
//!    follows the present spectrum, and the other its minima over time. In a pause the first close
//!    in, so any noise is found at once; between words the second do. Under music all stand far
//!    off and the rate is near 0, so the estimate stays what it was.

use super::levels::LevelRows;
use crate::dsp::math::{exp2, max, min, ramp, sigmoid};

/// The network's output for a band.
pub const OUTPUTS: usize = 16;
/// Where each part lies in it.
pub mod output {
    /// Of [`Update::rate`](super::Update::rate).
    pub const RATE: usize = 0;
    /// Of each bound: its distance, its blend, and how far it leaves peaks out.
    pub const BOUNDS: [usize; 4] = [1, 4, 7, 10];
    /// Of [`Update::margin`](super::Update::margin).
    pub const MARGIN: usize = 13;
    /// Its mean over the bands is the logit of the noise being steady.
    pub const STEADY: usize = 14;
    /// Its mean over the bands is the logit of the wanted sound being music.
    pub const MUSIC: usize = 15;
}

/// The greatest rate. A step then makes up half of a small error.
pub const MOST_RATE: f32 = 0.5 * std::f32::consts::LOG2_E;
/// For each bound, its offset at a distance of 0, and the way in which the distance moves it. A
/// smoothed level lies a little under the mean power, and a minimum more.
pub const BOUND_SIDES: [(f32, f32); 4] = [(1.0, -1.0), (3.0, -1.0), (0.0, 1.0), (0.0, 1.0)];

/// A distance in doublings from an output, and its derivative. The square is fine near 0, and yet
/// reaches far.
#[inline(always)]
pub fn distance(output: f32) -> (f32, f32) {
    let root = output + 2.0;
    (root * root, 2.0 * root)
}

/// What a bound is made of in one bin: a level, a step to another, and the height of its peak.
pub type Terms = [f32; 3];

/// The terms of the bounds that follow the present spectrum, and of those that follow the minima.
/// The first may keep only those peaks that have lasted.
#[inline(always)]
pub fn terms(rows: &LevelRows, bin: usize) -> [Terms; 2] {
    let (slow, floor) = (rows.slow[bin], rows.floor[bin]);
    let (recent, lasting) = (rows.recent[bin], rows.lasting[bin]);
    let lasted = max(floor, lasting);
    [
        [slow, lasted - slow, floor - lasted],
        [recent, min(lasting - recent, 0.0), min(floor - recent, 0.0)],
    ]
}

/// `offset + terms₀ + weights₀·terms₁ + weights₁·terms₂`.
#[derive(Clone, Copy)]
pub struct Bound {
    /// In doublings.
    pub offset: f32,
    /// From 0 to 1.
    pub weights: [f32; 2],
}

impl Bound {
    /// Its level in a bin.
    #[inline(always)]
    pub fn at(&self, terms: &Terms) -> f32 {
        self.offset + terms[0] + self.weights[0] * terms[1] + self.weights[1] * terms[2]
    }
}

/// What one step does to the bins of a band.
#[derive(Clone, Copy)]
pub struct Update {
    /// Of the average.
    pub rate: f32,
    /// The two lower bounds, and then the two upper ones.
    pub bounds: [Bound; 4],
    /// The noise is beyond doubt no further than this under the estimate.
    pub margin: f32,
}

impl Update {
    /// From the network's output for the band.
    #[inline(always)]
    pub fn new(outputs: &[f32; OUTPUTS]) -> Self {
        let bound = |index: usize| {
            let (at, (nearest, side)) = (output::BOUNDS[index], BOUND_SIDES[index]);
            Bound {
                offset: nearest + side * distance(outputs[at]).0,
                weights: [
                    sigmoid(2.0 * outputs[at + 1]),
                    sigmoid(2.0 * outputs[at + 2]),
                ],
            }
        };
        Self {
            rate: MOST_RATE * sigmoid(2.0 * outputs[output::RATE] - 2.0),
            bounds: [bound(0), bound(1), bound(2), bound(3)],
            margin: distance(outputs[output::MARGIN]).0,
        }
    }

    /// The level of each bound in a bin.
    #[inline(always)]
    pub fn limits(&self, [present, minima]: &[Terms; 2]) -> [f32; 4] {
        let [a, b, c, d] = &self.bounds;
        [a.at(present), b.at(minima), c.at(present), d.at(minima)]
    }

    /// The next estimate of a bin whose level is `raw`.
    #[inline(always)]
    pub fn estimate(&self, estimate: f32, raw: f32, terms: &[Terms; 2]) -> f32 {
        let averaged = estimate + self.rate * innovation(raw - estimate).0;
        let limits = self.limits(terms);
        min(
            max(averaged, max(limits[0], limits[1])),
            min(limits[2], limits[3]),
        )
    }

    /// The next `certain` level of a bin: the most that has been beyond doubt, and is still there.
    #[inline(always)]
    pub fn certain(&self, certain: f32, estimate: f32) -> f32 {
        min(max(certain, estimate - self.margin), estimate)
    }
}

/// `q(γ)·(γ − 1)` and `q(γ)`, for `γ = 2^excess`.
#[inline(always)]
pub fn innovation(excess: f32) -> (f32, f32) {
    let ratio = exp2(min(excess, 3.0));
    let absence = ramp(ratio, 6.0, 3.0);
    (absence * (ratio - 1.0), absence)
}
