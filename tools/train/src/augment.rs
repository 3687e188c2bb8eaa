//! Makes takes and noises of any length and rate out of the corpus, no two alike.

use crate::corpus::{Corpus, RATE, Sound};
use crate::rng::Rng;
use crate::signal::{Filter, add, filter, normalise, played};

/// Everything that it makes has a power of 1.
pub struct Augmenter<'a> {
    pub corpus: &'a Corpus,
    pub rng: &'a mut Rng,
    pub rate: f32,
}

impl Augmenter<'_> {
    pub fn samples_between(&mut self, shortest_s: f32, longest_s: f32) -> usize {
        (self.rng.between(shortest_s, longest_s) * self.rate) as usize
    }

    /// A performance, which may open and close with a pause.
    pub fn take(&mut self, sound: Sound, len: usize) -> Vec<f32> {
        let opens_at_once = self
            .rng
            .chance(if sound == Sound::Speech { 0.35 } else { 0.7 });
        let lead = if opens_at_once {
            0
        } else {
            self.samples_between(0.05, 1.0)
        };
        let mut take = vec![0.0; lead];
        while take.len() < len {
            let clip = self.corpus.pick(sound, self.rng);
            let is_cut = take.is_empty() && self.rng.chance(0.65);
            let clip = &clip[if is_cut {
                self.rng.below(clip.len() / 3)
            } else {
                0
            }..];
            let speed = self.rng.log_between(0.88, 1.12) * RATE / self.rate;
            let (gain, room) = (self.rng.decibels(-3.0, 3.0), len - take.len());
            take.extend(played(clip, speed).take(room).map(|sample| gain * sample));
            let longest_gap_s = if self.rng.chance(0.15) { 2.0 } else { 0.5 };
            let gap = self.samples_between(0.0, longest_gap_s);
            take.resize((take.len() + gap).min(len), 0.0);
        }
        self.colour(&mut take, 3.0);
        normalise(&mut take);
        if self.rng.chance(0.4) {
            // No real recording is free of noise, and what is that faint belongs to it.
            let hiss = self.noise(Sound::Hiss, len);
            add(&mut take, &hiss, self.rng.decibels(-65.0, -42.0));
        }
        if self.rng.chance(0.4) {
            let (pause, fade) = (
                self.samples_between(1.0, 2.2),
                self.samples_between(0.02, 0.3),
            );
            for (n, sample) in take.iter_mut().rev().take(pause + fade).enumerate() {
                *sample *= n.saturating_sub(pause) as f32 / fade as f32;
            }
        }
        take
    }

    /// One noise, at a random speed.
    pub fn noise(&mut self, sound: Sound, len: usize) -> Vec<f32> {
        let clip = self.corpus.pick(sound, self.rng);
        let reach = if sound == Sound::Babble { 1.1 } else { 1.3 };
        let speed = self.rng.log_between(1.0 / reach, reach) * RATE / self.rate;
        let start = self.rng.below(clip.len() / 3);
        looped(&clip[start..], speed, len)
    }

    /// Hiss, and each of `layers` with its chance, at a level between its two figures in decibels.
    pub fn ambience(&mut self, layers: &[(Sound, f32, [f32; 2])], len: usize) -> Vec<f32> {
        let mut total = self.noise(Sound::Hiss, len);
        for &(sound, chance, [low_db, high_db]) in layers {
            if self.rng.chance(chance) {
                let layer = self.noise(sound, len);
                add(&mut total, &layer, self.rng.decibels(low_db, high_db));
            }
        }
        self.colour(&mut total, 3.5);
        normalise(&mut total);
        total
    }

    /// As through some microphone, and now and then through a narrow channel.
    fn colour(&mut self, samples: &mut [f32], spread_db: f32) {
        let filters = [[70.0, 400.0], [400.0, 2500.0], [2500.0, 12e3]].map(|[low_hz, high_hz]| {
            let frequency = self.rng.log_between(low_hz, high_hz) / self.rate;
            Filter::random(self.rng, frequency, spread_db)
        });
        filter(samples, filters);
        if self.rng.chance(0.12) {
            let edge = Filter::low_pass(self.rng.log_between(3500.0, 16e3) / self.rate);
            filter(samples, [edge; 4]);
        }
    }
}

/// `len` samples of `clip` at a power of 1, played forwards and backwards in turn if it is too short.
pub fn looped(clip: &[i16], speed: f32, len: usize) -> Vec<f32> {
    let mut noise = Vec::with_capacity(len);
    noise.extend(played(clip, speed).take(len));
    while noise.len() < len {
        let have = noise.len();
        noise.extend_from_within(have - (len - have).min(have)..);
        noise[have..].reverse();
    }
    normalise(&mut noise);
    noise
}
