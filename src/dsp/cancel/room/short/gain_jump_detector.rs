//! Notices within milliseconds that the level of the short filter's path has jumped.

use crate::dsp::cancel::room::block_sizes::BlockSizes;

// Judged by `thesis`.
/// The time over which the error is compared with the prediction.
const RECENT_S: f32 = 0.004;
/// The fraction of the error that the prediction has to explain. A note of the performer's can look
/// like a jump, so it takes more on a path whose level has not been seen to move lately.
const STEADY_FRACTION: f64 = 0.85;
const RESTLESS_FRACTION: f64 = 0.6;
const RESTLESS_S: f32 = 5.0;
/// The level has moved when the logarithm of its power differs by this much between two means.
const MOVE: f64 = 0.5;
const QUICK_S: f32 = 0.2;
const SLOW_S: f32 = 2.0;
/// A prediction as bright as white noise has to explain less, by this fraction.
const BRIGHT_DISCOUNT: f64 = 0.75;

#[derive(Clone, Copy, Default)]
pub struct GainJumpDetector {
    /// Recent means of `e²`, `e·y` and `y²`.
    error: f64,
    product: f64,
    spill: f64,
    /// And of the square of `y`'s change from sample to sample.
    slope: f64,
    /// The slow mean of the level, and the quick one's distance from it.
    level: Option<(f64, f64)>,
    restless_s: f32,
}

impl GainJumpDetector {
    pub fn update(&mut self, sizes: BlockSizes, main: &[f32], error: &[f32]) {
        let coefficient = sizes.coefficient_per_sample(RECENT_S);
        let mut before = f64::from(main[0] - error[0]);
        for (&main, &error) in main.iter().zip(error) {
            let (error, spill) = (f64::from(error), f64::from(main - error));
            self.error += coefficient * (error * error - self.error);
            self.product += coefficient * (error * spill - self.product);
            self.spill += coefficient * (spill * spill - self.spill);
            self.slope += coefficient
                * ((spill - std::mem::replace(&mut before, spill)).powi(2) - self.slope);
        }
    }

    pub fn error_power(&self) -> f64 {
        self.error
    }

    /// Ends a sub-block in which the path had this power gain. Returns the variance that a factor
    /// on the whole path should be given: 0 unless it has jumped.
    pub fn variance(&mut self, sizes: BlockSizes, power_gain: f64) -> f64 {
        let coefficient = |time_s| f64::from(1.0 - sizes.decay(sizes.sub_block(), time_s));
        let now = (power_gain + 1e-30).ln();
        let (slow, quick) = self.level.get_or_insert((now, 0.0));
        *quick += coefficient(QUICK_S) * ((now - *slow).clamp(-2.0 * MOVE, 2.0 * MOVE) - *quick);
        *slow += coefficient(SLOW_S) * (now - *slow);
        let left_s = (self.restless_s - sizes.seconds(sizes.sub_block())).max(0.0);
        self.restless_s = if quick.abs() > MOVE {
            RESTLESS_S
        } else {
            left_s
        };

        let needed = if self.restless_s > 0.0 {
            RESTLESS_FRACTION
        } else {
            STEADY_FRACTION
        };
        // No note can look like a prediction that is as bright as white noise.
        let brightness = (self.slope / (2.0 * self.spill + 1e-60)).min(1.0);
        let needed = needed * (1.0 - BRIGHT_DISCOUNT * brightness);
        let explained = self.product.powi(2) / (self.error * self.spill + 1e-60);
        ((explained - needed).max(0.0) * (self.product / (self.spill + 1e-30)).powi(2)).min(1.0)
    }
}
