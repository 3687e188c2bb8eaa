//! Recognises mains hum by its exact frequency, which no note of the scale has.

use std::f32::consts::TAU;

use crate::dsp::stft::{Complex32, Grid};

/// The supply's frequencies, and those that a rectifier or a transformer makes of them.
const MAINS_HZ: [f32; 4] = [50.0, 60.0, 100.0, 120.0];
/// Grids stay well within this share of their frequency. The nearest notes are 2 % away.
const TOLERANCE: f32 = 0.008;
/// How alike the turns have to be, from 0 to 1.
const LEAST_COHERENCE: f32 = 0.9;
/// The hum's share of all that is steady, below which it is not what the steady sound is.
const LEAST_SHARE: f32 = 0.05;

/// Watches how far the bin at one frequency turns from one update to the next.
#[derive(Clone, Copy, Default)]
struct Watch {
    bin: usize,
    /// The turn of a tone at just that frequency, in radians.
    expected: f32,
    /// The same turn backwards, as a vector.
    back: Complex32,
    before: Complex32,
    /// The average turn, as a vector that is 1 long if all were the same.
    turn: Complex32,
}

#[derive(Clone, Copy, Default)]
pub struct Mains {
    watches: [Watch; MAINS_HZ.len()],
}

impl Mains {
    pub fn new(grid: Grid) -> Self {
        let watch = |hz: f32| {
            let expected = TAU * hz * (grid.frame / 4) as f32 / grid.sample_rate;
            Watch {
                bin: grid.bins_in(hz).clamp(1, grid.bins() - 1),
                expected,
                back: Complex32::cis(-expected),
                ..Watch::default()
            }
        };
        Self {
            watches: MAINS_HZ.map(watch),
        }
    }

    /// Takes in a frame, a quarter of a frame after the last, with this share in the average.
    pub fn update(&mut self, spectra: &[Vec<Complex32>], share: f32) {
        for watch in &mut self.watches {
            let now: Complex32 = spectra.iter().map(|spectrum| spectrum[watch.bin]).sum();
            let direction = now / now.norm_sqr().sqrt().max(f32::MIN_POSITIVE.sqrt());
            watch.turn += (direction * watch.before.conj() - watch.turn) * share;
            watch.before = direction;
        }
    }

    /// Whether hum makes up a good part of `steady`, a spectrum with this total power.
    pub fn dominates(&self, steady: &[f32], total: f32) -> bool {
        self.watches.iter().any(|watch| {
            steady[watch.bin] > LEAST_SHARE * total
                && watch.turn.norm_sqr() > LEAST_COHERENCE.powi(2)
                && (watch.turn * watch.back).arg().abs() < TOLERANCE * watch.expected
        })
    }
}
