//! Asks more of a sound in a pause, where nothing masks a raindrop or a tick that slips through.
//!
//! A frame is in a pause if what the network would keep of it is far under the performer's recent
//! level, and not far over the noise. A word or a hit ends a pause within its own first frame.

use crate::dsp::gain::Frame;
use crate::dsp::gain::neural::model::int16_kernels::SIMD_WIDTH;
use crate::dsp::math::{TINY_POWER, ramp, sigmoid, sum, vectorized};

// Three signs of the performer. Each goes from none to certain between its two figures.
/// The kept power against its recent loudest.
const UNDER_LOUDEST_DB: (f32, f32) = (-17.0, -9.0);
/// The kept power against the noise's.
const OVER_NOISE_DB: (f32, f32) = (4.0, 12.0);
/// The kept ratio to the noise, as a mean over `BAND_HZ`. This hears a consonant above a rumble.
const MEAN_RATIO_DB: (f32, f32) = (8.0, 14.0);
const BAND_HZ: f32 = 16_000.0;

const LOUDEST_S: f32 = 4.0;
const ACTIVITY_S: f32 = 0.35;
/// What a full pause takes from each logit.
const STRICTNESS: f32 = 5.0;

/// How active the performer has been.
#[derive(Default)]
pub struct PauseGate {
    loudest_power: f32,
    /// From 0 in a pause to 1 while the performer is heard.
    activity: f32,
}

impl PauseGate {
    /// Lowers the `logits` of the next frame as far as it is in a pause. `ratios` are its powers
    /// over the noise.
    pub fn apply(&mut self, frame: &Frame, ratios: &[f32], logits: &mut [f32]) {
        let [power, ratio] = vectorized!(kept([frame.power, ratios], logits));
        let noise = vectorized!(sum(frame.noise));
        self.loudest_power = power.max(self.loudest_power * frame.grid.decay(LOUDEST_S));
        let signs = [
            (power / self.loudest_power, UNDER_LOUDEST_DB),
            (power / noise, OVER_NOISE_DB),
            (ratio * frame.grid.bin_hz() / BAND_HZ, MEAN_RATIO_DB),
        ];
        self.activity *= frame.grid.decay(ACTIVITY_S);
        for (ratio, (from_db, to_db)) in signs {
            self.activity = self
                .activity
                .max(ramp(10.0 * ratio.log10(), from_db, to_db));
        }
        let penalty = STRICTNESS * (1.0 - self.activity).powi(3);
        logits.iter_mut().for_each(|logit| *logit -= penalty);
    }
}

/// The sum of each spectrum times the squared gains, without the last bin, which fills no vector.
#[inline(always)]
fn kept(spectra: [&[f32]; 2], logits: &[f32]) -> [f32; 2] {
    let (mut first_sums, mut second_sums) = ([TINY_POWER; SIMD_WIDTH], [TINY_POWER; SIMD_WIDTH]);
    let [first, second] = spectra.map(|spectrum| spectrum.as_chunks::<SIMD_WIDTH>().0);
    for (logits, (first, second)) in logits
        .as_chunks::<SIMD_WIDTH>()
        .0
        .iter()
        .zip(first.iter().zip(second))
    {
        for at in 0..SIMD_WIDTH {
            let power_gain = sigmoid(logits[at]).powi(2);
            first_sums[at] += power_gain * first[at];
            second_sums[at] += power_gain * second[at];
        }
    }
    [sum(&first_sums), sum(&second_sums)]
}
