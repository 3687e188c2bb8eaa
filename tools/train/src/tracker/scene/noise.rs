//! Noises, in layers.

use super::Mixer;
use crate::augment::looped;
use crate::corpus::RATE;
use crate::signal::{Filter, filter, normalise};
use crate::tracker::recordings::Sound;
use crate::tracker::synth::{Tone, white};

/// What may lie over the steady base: each sound, its chance, and its range of levels in decibels.
type Layers = &'static [(Sound, f32, [f32; 2])];

const STEADY: Layers = &[(Sound::Changing, 0.15, [-24.0, -8.0])];
const CHANGING: Layers = &[
    (Sound::Changing, 0.55, [0.0, 20.0]),
    (Sound::Babble, 0.55, [0.0, 20.0]),
    (Sound::Clatter, 0.3, [-12.0, 6.0]),
];

impl Mixer<'_> {
    pub fn noise(&mut self, is_steady: bool) -> Vec<f32> {
        let mut total = match self.rng.chance(0.5) {
            true => self.recorded(Sound::Ambience),
            false => white(self.len, self.rng),
        };
        if self.rng.chance(0.5) {
            let hiss = white(self.len, self.rng);
            self.add_at_db(&mut total, &hiss, [-45.0, -10.0]);
        }
        for &(sound, chance, levels_db) in if is_steady { STEADY } else { CHANGING } {
            if self.rng.chance(chance) {
                let layer = self.recorded(sound);
                self.add_at_db(&mut total, &layer, levels_db);
            }
        }
        normalise(&mut total);
        if self.rng.chance(0.3) {
            let mut rumble = white(self.len, self.rng);
            filter(
                &mut rumble,
                [Filter::low_pass(
                    self.rng.log_between(8.0, 400.0) / self.rate,
                )],
            );
            normalise(&mut rumble);
            self.add_at_db(&mut total, &rumble, [-10.0, 18.0]);
        }
        if self.rng.chance(0.28) {
            let is_mains = self.rng.chance(0.8);
            let tone = self.hum(is_mains);
            self.add_at_db(
                &mut total,
                &tone,
                if is_mains { [-5.0, 45.0] } else { [-10.0, 6.0] },
            );
        }
        // A motor's tones stand out of its noise, but hold only part of its power.
        for _ in 0..self.rng.weighted(&[(7.0, 0), (2.0, 1), (1.0, 3)]) {
            let tone = self.hum(false);
            self.add_at_db(&mut total, &tone, [-18.0, 0.0]);
        }
        normalise(&mut total);
        if self.rng.chance(0.04) {
            let offset = self.rng.decibels(-20.0, 25.0);
            total.iter_mut().for_each(|sample| *sample += offset);
        }
        total
    }

    fn recorded(&mut self, sound: Sound) -> Vec<f32> {
        let clip = self.recordings.pick(sound, self.rng);
        let reach = if sound == Sound::Babble { 1.15 } else { 1.4 };
        let speed = self.rng.log_between(1.0 / reach, reach) * RATE / self.rate;
        looped(&clip[self.rng.below(clip.len() / 2)..], speed, self.len)
    }

    /// Mains hum or buzz, or else a motor's whine.
    fn hum(&mut self, is_mains: bool) -> Vec<f32> {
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
        tone.render(self.len, self.rng)
    }
}
