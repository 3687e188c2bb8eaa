//! The power of the spill that the long filter leaves, for the suppressor to take as noise.

use super::geometry::Geometry;
use super::spectrum::{Row, Spectrum};
use crate::dsp::math::{min, vectorized};

/// The reverberation time that is assumed for what lies beyond the filter's end.
const LATE_DECAY_DB_PER_S: f32 = 50.0;

/// What each hop of the last partition's output adds to that.
const LATE_SHARE: f32 = 1.5;
/// A filter that treats its weights as independent is surer of itself than it should be.
const DOUBT_MARGIN: f32 = 2.0;

/// In the units of a frame's spectrum.
pub struct Leftover {
    geometry: Geometry,
    /// The room's sound from beyond the last partition.
    late: Vec<f32>,
    total: Vec<f32>,
    is_known: bool,
}

impl Leftover {
    pub fn new(geometry: Geometry) -> Self {
        Self {
            geometry,
            late: vec![0.0; geometry.bins()],
            total: vec![0.0; geometry.bins()],
            is_known: false,
        }
    }

    pub fn reset(&mut self) {
        self.late.fill(0.0);
        self.is_known = false;
    }

    /// Lets the last partition's output ring on, as the room does.
    pub fn ring_on(&mut self, weights: &Spectrum, frame: &Spectrum) {
        vectorized! { let len = self.late.len() - 2;
            let (weights, frame) = (Row::new(weights, 1, len), frame.tapered(len));
            for (k, late) in self.late[1..][..len].iter_mut().enumerate() {
                *late += LATE_SHARE * weights.at(k).norm_sqr() * frame.at(k).norm_sqr();
            }
        }
    }

    /// Ends a hop. `doubt` is what the filter expects to have missed within its length, and
    /// `error` all that was left, the performer included.
    pub fn update(&mut self, doubt: &[f32], error: &[f32]) {
        let hop_s = self.geometry.seconds(self.geometry.hop());
        let decay = 10f32.powf(-0.1 * LATE_DECAY_DB_PER_S * hop_s);
        vectorized! {
            let known = doubt.iter().zip(error);
            for ((total, late), (doubt, error)) in self.total.iter_mut().zip(&mut self.late).zip(known) {
                *late = min(*late * decay, 100.0 * error);
                *total = min(DOUBT_MARGIN * doubt + *late, 4.0 * error);
            }
        }
        self.is_known = true;
    }

    /// Adds `share` of it to bins `bin_hz` apart, in which white noise has its variance as power.
    pub fn add_to(&self, share: f32, bin_hz: f32, power: &mut [f32]) -> bool {
        if !self.is_known || share == 0.0 {
            return false;
        }
        let (scale, ratio) = (
            share / self.geometry.frame() as f32,
            bin_hz / self.geometry.bin_hz(),
        );
        let last = self.total.len() - 1;
        for (bin, power) in power.iter_mut().enumerate() {
            let edge = |offset: f32| (((bin as f32 + offset) * ratio + 0.5) as usize).min(last);
            let covered = &self.total[edge(-0.5)..=edge(0.5)];
            *power += scale * covered.iter().sum::<f32>() / covered.len() as f32;
        }
        true
    }
}
