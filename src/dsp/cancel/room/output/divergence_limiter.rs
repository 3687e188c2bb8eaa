//! Turns the subtraction down whenever it would make the output louder, frozen or not.

use crate::dsp::cancel::room::block_sizes::BlockSizes;
use crate::dsp::math::TINY_POWER;

// Judged by `moved` and `harmless`.
/// Times, and by how much the output's power may exceed the input's over each. Over a short time
/// the performer and the spill can happen to cancel each other in the input.
const ALLOWANCES: [(f32, f32); 2] = [(0.15, 1.0), (1.0, 0.1)];
/// Each sub-block is weighed against the level over this time, so that no glitch is remembered
/// long.
const LEVEL_S: f32 = 0.05;
const FADE_S: f32 = 0.005;
/// A fade ends this near to its goal.
const FADED: f32 = 1e-4;
/// The means start as if the input had been there alone, so that one chance sub-block decides
/// nothing.
const FIRST_MEANS: Products = [0.3, 0.0, 0.0];

/// The sums of `d²`, `d·y` and `y²`, for the main input `d` and the prediction `y`.
pub type Products = [f32; 3];

pub struct DivergenceLimiter {
    sub_block_s: f32,
    level: f32,
    means: [Products; 2],
    gain: f32,
}

impl DivergenceLimiter {
    pub fn new(sizes: BlockSizes) -> Self {
        Self {
            sub_block_s: sizes.seconds(sizes.sub_block()),
            level: 0.0,
            means: [FIRST_MEANS; 2],
            gain: 1.0,
        }
    }

    pub fn gain(&self) -> f32 {
        self.gain
    }

    /// Takes a sub-block, and moves to the greatest `g` up to 1 for which `Σ(d − g·y)²` is allowed.
    pub fn update(&mut self, products: Products) {
        let coefficient = |time_s: f32| (self.sub_block_s / time_s).min(1.0);
        let power = products[0] + products[2];
        self.level = power.max(self.level * (1.0 - coefficient(LEVEL_S)));
        let mut allowed: f32 = 1.0;
        for (means, (time_s, excess)) in self.means.iter_mut().zip(ALLOWANCES) {
            for (mean, product) in means.iter_mut().zip(products) {
                *mean += coefficient(time_s) * (product / (self.level + TINY_POWER) - *mean);
            }
            let [main, both, spill] = *means;
            if spill - 2.0 * both > excess * main {
                let limit = (both + (both * both + excess * main * spill).sqrt()) / spill;
                // Past the limit the prediction is plainly wrong, and less of it is better still.
                allowed = allowed.min(limit * limit * limit);
            }
        }
        let rest = (self.gain - allowed) * (1.0 - coefficient(FADE_S));
        self.gain = if rest.abs() < FADED {
            allowed
        } else {
            allowed + rest
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The gain after two seconds of a prediction that is `factor` times the main input.
    fn gain(factor: f32) -> f32 {
        let sizes = BlockSizes::new(48_000.0);
        let mut limiter = DivergenceLimiter::new(sizes);
        (0..sizes.samples(2.0) / sizes.sub_block())
            .for_each(|_| limiter.update([1.0, factor, factor * factor]));
        limiter.gain()
    }

    #[test]
    fn leaves_a_prediction_that_helps_and_holds_any_other_to_a_tenth_more_power() {
        assert_eq!([0.1, 1.0, 1.9].map(gain), [1.0; 3]);
        for factor in [-1.0, 3.0, 100.0] {
            assert!((1.0 - gain(factor) * factor).powi(2) < 1.1, "{factor}");
        }
    }
}
