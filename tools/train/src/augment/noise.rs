//! Noises, recorded and synthesised.

use super::Augmenter;
use super::synth::{Tone, white};
use crate::corpus::{RATE, Sound};
use crate::signal::{Filter, filter, normalise, played};

/// What may lie over a noise: each sound, its chance, and its range of levels in decibels.
pub type Layers = &'static [(Sound, f32, [f32; 2])];

impl Augmenter<'_> {
    /// One noise, at a power of 1. One that goes on is played forwards and backwards in turn if it
    /// is too short; knocks and events follow one another.
    pub fn noise(&mut self, sound: Sound, len: usize) -> Vec<f32> {
        let reach = if sound == Sound::Babble { 1.15 } else { 1.5 };
        let mut noise = Vec::with_capacity(len);
        while noise.len() < len {
            let have = noise.len();
            if have > 0 && !matches!(sound, Sound::Clatter | Sound::Event | Sound::Music) {
                noise.extend_from_within(have - (len - have).min(have)..);
                noise[have..].reverse();
                continue;
            }
            let clip = self.corpus.pick(sound, self.rng);
            let speed = self.rng.log_between(1.0 / reach, reach) * RATE / self.rate;
            let start = if have == 0 {
                self.rng.below(clip.len() / 2)
            } else {
                0
            };
            noise.extend(played(&clip[start..], speed).take(len - have));
        }
        normalise(&mut noise);
        noise
    }

    /// Adds each of `layers` with its chance, and brings the sum to a power of 1.
    pub fn add_layers(&mut self, total: &mut [f32], layers: Layers) {
        for &(sound, chance, levels_db) in layers {
            if self.rng.chance(chance) {
                let layer = self.noise(sound, total.len());
                self.add_at_db(total, &layer, levels_db);
            }
        }
        normalise(total);
    }

    /// Traffic, ventilation or handling, with an edge between two frequencies. Its power is 1.
    pub fn rumble(&mut self, [low_hz, high_hz]: [f32; 2], len: usize) -> Vec<f32> {
        let mut rumble = white(len, self.rng);
        let low_pass = Filter::low_pass(self.rng.log_between(low_hz, high_hz) / self.rate);
        filter(&mut rumble, [low_pass]);
        normalise(&mut rumble);
        rumble
    }

    /// Mains hum or buzz, or else a motor's whine.
    pub fn hum(&mut self, is_mains: bool, len: usize) -> Vec<f32> {
        let mains_hz = self
            .rng
            .weighted(&[(3.0, 50.0), (3.0, 60.0), (1.0, 100.0), (1.0, 120.0)]);
        let hz = match is_mains {
            true => mains_hz * self.rng.between(0.994, 1.006),
            false => self
                .rng
                .log_between(25.0, 12e3)
                .min(self.rng.log_between(200.0, 40e3)),
        };
        let drift = self
            .rng
            .log_between(1e-4, if is_mains { 1e-3 } else { 4e-3 });
        let tone = Tone {
            frequency: (hz / self.rate).min(0.4),
            harmonics: self.rng.log_between(1.0, 120.0) as usize,
            vibrato: (drift, self.rng.log_between(0.05, 1.0) / self.rate),
            tremolo: (
                self.rng.log_between(0.003, 0.1),
                self.rng.log_between(0.2, 8.0) / self.rate,
            ),
            decay: 0.0,
        };
        tone.render(len, self.rng)
    }

    /// Makes `noise` start late, swell, step or stop.
    pub fn change_level(&mut self, noise: &mut [f32]) {
        let is_opening = self.rng.chance(0.5);
        let at = if is_opening {
            self.samples_between(0.05, 1.0)
        } else {
            self.rng.below(noise.len())
        };
        let ramp = (self.rng.log_between(0.002, 1.0) * self.rate).recip();
        let quiet = self.rng.decibels(-60.0, -6.0);
        let (from, to) = if is_opening || self.rng.chance(0.6) {
            (quiet, 1.0)
        } else {
            (1.0, quiet)
        };
        for (n, sample) in noise.iter_mut().enumerate() {
            let done = ((n as i32 - at as i32) as f32 * ramp).clamp(0.0, 1.0);
            *sample *= from + (to - from) * done * done;
        }
    }
}
