//! Notices within milliseconds that the level of the direct filter's path has jumped.

use super::geometry::Geometry;

/// The time over which the error is compared with the prediction.
const RECENT_S: f32 = 0.004;
/// The share of the error that the prediction has to explain. A note of the performer's can look
/// like a jump, so it takes more on a path whose level has not been seen to move lately.
const STEADY_SHARE: f64 = 0.85;
const RESTLESS_SHARE: f64 = 0.6;
const RESTLESS_S: f32 = 5.0;
/// The level has moved when the logarithm of its power differs by this much between two means.
const MOVE: f64 = 0.5;
const QUICK_S: f32 = 0.2;
const SLOW_S: f32 = 2.0;

#[derive(Clone, Copy, Default)]
pub struct Jumps {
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

impl Jumps {
    pub fn update(&mut self, geometry: Geometry, main: &[f32], error: &[f32]) {
        let share = geometry.share_per_sample(RECENT_S);
        let mut before = f64::from(main[0] - error[0]);
        for (&main, &error) in main.iter().zip(error) {
            let (error, spill) = (f64::from(error), f64::from(main - error));
            self.error += share * (error * error - self.error);
            self.product += share * (error * spill - self.product);
            self.spill += share * (spill * spill - self.spill);
            self.slope +=
                share * ((spill - std::mem::replace(&mut before, spill)).powi(2) - self.slope);
        }
    }

    pub fn error_power(&self) -> f64 {
        self.error
    }

    /// Ends a tick in which the path had this power gain. Returns the variance that a factor on
    /// the whole path should be given: 0 unless it has jumped.
    pub fn variance(&mut self, geometry: Geometry, power_gain: f64) -> f64 {
        let share = |time_s| f64::from(1.0 - geometry.memory(geometry.tick(), time_s));
        let now = (power_gain + 1e-30).ln();
        let (slow, quick) = self.level.get_or_insert((now, 0.0));
        *quick += share(QUICK_S) * ((now - *slow).clamp(-2.0 * MOVE, 2.0 * MOVE) - *quick);
        *slow += share(SLOW_S) * (now - *slow);
        let left_s = (self.restless_s - geometry.seconds(geometry.tick())).max(0.0);
        self.restless_s = if quick.abs() > MOVE {
            RESTLESS_S
        } else {
            left_s
        };

        let needed = if self.restless_s > 0.0 {
            RESTLESS_SHARE
        } else {
            STEADY_SHARE
        };
        // No note can look like a prediction that is as bright as white noise.
        let brightness = (self.slope / (2.0 * self.spill + 1e-60)).min(1.0);
        let needed = needed * (1.0 - 0.75 * brightness);
        let explained = self.product.powi(2) / (self.error * self.spill + 1e-60);
        ((explained - needed).max(0.0) * (self.product / (self.spill + 1e-30)).powi(2)).min(1.0)
    }
}
