//! A quick estimate of each band's steady noise, from the probability that speech is present
//! (Gerkmann and Hendriks, 2012). It takes a held note for noise, so it is only a feature: the
//! network learns how far to trust it.

use super::Row;
use crate::dsp::gain::neural::front_end::bands::BANDS;
use crate::dsp::math::{max, min, sigmoid};

// The network was trained on these: changing one means training again.
const AVERAGING_S: f32 = 0.25;
const PRESENCE_S: f32 = 0.4;
/// The SNR that speech is taken to have where it is present: 12 dB.
const PRIOR_SNR: f32 = 15.0;
/// Where speech has seemed present all along, the noise may have grown. Such a band is then taken
/// to be noise with at least this probability.
const LEAST_ABSENCE: f32 = 0.05;
/// The estimate is at most this many times the smoothed power, so that a bang does not hold it up.
const MOST_NOISE: f32 = 64.0;

pub struct NoiseFloor {
    pub power: Row,
    /// The recent mean of the probability of speech.
    pub presence: Row,
}

impl Default for NoiseFloor {
    fn default() -> Self {
        Self {
            power: [0.0; BANDS],
            presence: [0.0; BANDS],
        }
    }
}

impl NoiseFloor {
    #[inline(always)]
    pub fn limit(&mut self, smoothed_power: &Row, floor: f32) {
        for (noise, power) in self.power.iter_mut().zip(smoothed_power) {
            *noise = min(*noise, MOST_NOISE * (power + floor));
        }
    }

    /// Takes each band's `power`, to which `floor` is added. `rate` gives the step's share of a
    /// time constant.
    #[inline(always)]
    pub fn update(&mut self, power: &Row, floor: f32, rate: impl Fn(f32) -> f32) {
        let (averaging, smoothing) = (rate(AVERAGING_S), rate(PRESENCE_S));
        let (slope, offset) = (PRIOR_SNR / (1.0 + PRIOR_SNR), (1.0 + PRIOR_SNR).ln());
        let bands = self.power.iter_mut().zip(&mut self.presence).zip(power);
        for ((noise, presence), power) in bands {
            let power = power + floor;
            let probability = sigmoid(min(slope * power / (*noise + floor) - offset, 20.0));
            *presence += smoothing * (probability - *presence);
            let is_stuck = f32::from(*presence > 0.9);
            *noise +=
                averaging * max(1.0 - probability, is_stuck * LEAST_ABSENCE) * (power - *noise);
        }
    }
}
