//! Follows a noise that outgrows the profile.
//!
//! The tracker runs beside the profile. Where what it is certain of has stayed clearly above the
//! profile for some time, in a band's total, each bin takes the greater of the profile and the
//! tracker's estimate. So a take whose noise is as it was learned gets the profile alone.

use super::tracker::Tracker;
use super::tracker::features::BANDS;
use super::tracker::levels::power;
use crate::dsp::math::{TINY_POWER, max, ramp, refill, sum, vectorized};
use crate::dsp::stft::{self, Grid};

// The scorer's `music` and `profile` suites, and its case `machine_starts_after_learn`, judge these.
/// A band has grown while its noise is this many times the profile's; and, once it is followed,
/// while it is over the second figure.
const GROWN: (f32, f32) = (2.5, 1.4);
/// The floor of music that never rests is no noise. So growth is first believed in a pause: when,
/// for this long, the bands' mean ratio to the estimate has stayed under the second figure.
const PAUSE: (f32, f32) = (0.25, 1.1);
/// For how long it has to have grown, to begin to be followed and to be followed fully. A wanted
/// sound that is like noise, such as a breath or a cymbal roll, is over by then.
const LASTED_S: (f32, f32) = (2.0, 2.4);
/// With this many bands followed fully, the noise is known to have grown. The others, which a
/// performer may have hidden until now, then need not wait.
const WIDESPREAD_BANDS: usize = BANDS / 4;

pub struct Growth {
    grown_s: [f32; BANDS],
    pause_s: f32,
    /// The tracker's estimate, times how far it is followed.
    power: Vec<f32>,
}

impl Growth {
    pub fn new() -> Self {
        Self {
            grown_s: [0.0; BANDS],
            pause_s: 0.0,
            power: stft::row(),
        }
    }

    pub fn reset(&mut self, grid: Grid) {
        (self.grown_s, self.pause_s) = ([0.0; BANDS], 0.0);
        refill(&mut self.power, grid.bins(), 0.0);
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.grown_s, self.pause_s) = (other.grown_s, other.pause_s);
        self.power.clone_from(&other.power);
    }

    /// Compares the step that `tracker` has just taken with the `profile`.
    pub fn update(&mut self, tracker: &Tracker, profile: &[f32]) {
        vectorized!(self.compare(tracker, profile));
    }

    #[inline(always)]
    fn compare(&mut self, tracker: &Tracker, profile: &[f32]) {
        self.time_pause(tracker, profile);
        for (certain, &level) in self.power.iter_mut().zip(tracker.certain()) {
            *certain = power(level);
        }
        let analysis = tracker.analysis();
        let followed = self.grown_s.iter().filter(|&&time_s| time_s >= LASTED_S.1);
        let is_established = followed.count() >= WIDESPREAD_BANDS;
        let head_start_s = f32::from(is_established) * LASTED_S.0;
        let is_believed = is_established || self.pause_s >= PAUSE.0;
        for (band, grown_s) in self.grown_s.iter_mut().enumerate() {
            let bins = analysis.bins(band);
            let certain = &mut self.power[bins.clone()];
            let is_followed = *grown_s > LASTED_S.0;
            let factor = if is_followed { GROWN.1 } else { GROWN.0 };
            if sum(certain) <= factor * sum(&profile[bins.clone()]) {
                *grown_s = 0.0;
            } else {
                let longest_s = if is_followed || is_believed {
                    LASTED_S.1
                } else {
                    LASTED_S.0
                };
                *grown_s = (grown_s.max(head_start_s) + analysis.timing().step_s).min(longest_s);
            }
            let weight = ramp(*grown_s, LASTED_S.0, LASTED_S.1);
            for (followed, estimate) in certain.iter_mut().zip(&tracker.power()[bins]) {
                *followed = weight * estimate;
            }
        }
    }

    #[inline(always)]
    fn time_pause(&mut self, tracker: &Tracker, profile: &[f32]) {
        let analysis = tracker.analysis();
        for (now, &level) in self.power.iter_mut().zip(analysis.rows().fast) {
            *now = power(level);
        }
        let ratios = (0..BANDS).map(|band| analysis.bins(band)).map(|bins| {
            let [now, estimate, profile] =
                [&self.power[..], tracker.power(), profile].map(|row| sum(&row[bins.clone()]));
            (now + TINY_POWER) / (max(estimate, profile) + TINY_POWER)
        });
        let is_pause = ratios.sum::<f32>() < PAUSE.1 * BANDS as f32;
        self.pause_s = f32::from(is_pause) * (self.pause_s + analysis.timing().step_s);
    }

    /// Raises the profile's `noise` to what it has grown to.
    pub fn raise(&self, noise: &mut [f32]) {
        let bins = noise.iter_mut().zip(&self.power);
        vectorized!(bins.for_each(|(noise, &grown)| *noise = max(*noise, grown)));
    }
}
