//! A short Kalman filter that learns from every sample, for a path that is no room: crosstalk in a
//! cable or a desk, or a mix made in software. It locks on in milliseconds and follows a fader.

mod learning;

use super::MAX_SOURCES;
use super::geometry::Geometry;
use super::source::Source;
use crate::dsp::cancel::covariance::Covariance;
use crate::dsp::cancel::vector::add_filtered;
use learning::Recent;
pub use learning::Standing;

pub const TAPS: usize = 16;
/// The taps before the strongest one, where the delay leaves room for them.
const LEAD_TAPS: usize = 6;

pub struct Direct {
    geometry: Geometry,
    /// The delay of the tap that is expected to be the strongest.
    centre: usize,
    /// Last tap first, in the order of a history.
    weights: [[f64; TAPS]; MAX_SOURCES],
    /// The weights of the tick before, from which this tick fades.
    before: [[f64; TAPS]; MAX_SOURCES],
    covariances: [Covariance<TAPS>; MAX_SOURCES],
    /// The power gain that the prior was made for; 0 until there has been sound.
    scale: f64,
    /// The energies of the main input and of the sources since the start.
    energies: (f64, f64),
    recent: Recent,
    /// The ticks since it was last in use, or else since its trial began.
    unused_ticks: usize,
    was_used: bool,
}

impl Direct {
    pub fn new(geometry: Geometry, centre: usize) -> Self {
        Self {
            geometry,
            centre,
            weights: [[0.0; TAPS]; MAX_SOURCES],
            before: [[0.0; TAPS]; MAX_SOURCES],
            covariances: [Covariance::ZERO; MAX_SOURCES],
            scale: 0.0,
            energies: (0.0, 0.0),
            recent: Recent::default(),
            unused_ticks: 0,
            was_used: false,
        }
    }

    pub fn reset(&mut self) {
        self.end_tick();
        self.recent = Recent::default();
    }

    /// Moves to a path whose strongest tap is at this delay, unless it is there.
    pub fn aim(&mut self, delay: usize) {
        let delay = delay.min(self.geometry.delay_partitions() * self.geometry.partition);
        if delay.abs_diff(self.centre) > 2 {
            *self = Self::new(self.geometry, delay);
        }
    }

    /// Each tap's delay and value.
    pub fn taps(&self, source: usize) -> impl Iterator<Item = (usize, f32)> {
        (self.first_tap()..).zip(self.weights[source].iter().rev().map(|&tap| tap as f32))
    }

    fn first_tap(&self) -> usize {
        self.centre.saturating_sub(LEAD_TAPS)
    }

    /// Predicts the spill in the sources' newest samples, the first of which is `start` into the tick.
    pub fn play(&self, sources: &[Source], start: usize, spill: &mut [f32], row: &mut [f32]) {
        self.filter(&self.weights, sources, spill);
        if self.before != self.weights {
            let (old, tick) = (&mut row[..spill.len()], self.geometry.tick());
            self.filter(&self.before, sources, old);
            for (n, (spill, old)) in spill.iter_mut().zip(old).enumerate() {
                *spill += (*old - *spill) * ((tick - 1 - start - n) as f32 / tick as f32);
            }
        }
    }

    /// Ends the fade from one tick's weights to the next's.
    pub fn end_tick(&mut self) {
        self.before = self.weights;
    }

    fn filter(&self, weights: &[[f64; TAPS]], sources: &[Source], spill: &mut [f32]) {
        let (first, len) = (self.first_tap(), TAPS - 1 + spill.len());
        spill.fill(0.0);
        for (source, weights) in sources.iter().zip(weights) {
            if source.has_sound(first + len) {
                add_filtered(
                    &weights.map(|tap| tap as f32),
                    source.history.slice(first, len),
                    spill,
                );
            }
        }
    }
}
