//! Makes voices and noises of any length and rate out of the corpus, no two alike.

use std::ops::Range;

use unhiss_train::rng::Rng;
use unhiss_train::signal::{Filter, add, filter, normalise, played, power, scale};

use super::filters::{convolved, silence_pauses};
use crate::corpus::{Corpus, RATE, Sound};

/// The longest part of a room's response that is used.
const LONGEST_ROOM_S: f32 = 0.4;

pub struct Augmenter<'a> {
    pub corpus: &'a Corpus,
    pub rng: &'a mut Rng,
    pub rate: f32,
}

impl Augmenter<'_> {
    pub fn samples_between(&mut self, shortest_s: f32, longest_s: f32) -> usize {
        (self.rng.between(shortest_s, longest_s) * self.rate) as usize
    }

    /// Phrases and pauses, at a power of 1. A change of speed moves pitch and formants together.
    pub fn voice(&mut self, sound: Sound, len: usize) -> Vec<f32> {
        let longest_lead_s = self.rng.weighted(&[(35.0, 0.0), (45.0, 1.0), (20.0, 3.0)]);
        let mut voice = vec![0.0; self.samples_between(0.0, longest_lead_s).min(len / 2)];
        let (slowest, fastest) = self.rng.weighted(&[(7.0, (0.9, 1.1)), (3.0, (0.8, 1.3))]);
        let speed = self.rng.log_between(slowest, fastest) * RATE / self.rate;
        let is_terse = sound != Sound::Song && self.rng.chance(0.12);
        while voice.len() < len {
            let clip = self.corpus.pick(sound, self.rng);
            let is_cut = voice.is_empty() && self.rng.chance(0.5);
            let start = if is_cut {
                self.rng.below(clip.len() / 2)
            } else {
                0
            };
            let mut phrase: Vec<f32> = played(&clip[start..], speed).collect();
            if sound == Sound::Speech {
                silence_pauses(&mut phrase, self.rate);
            }
            normalise(&mut phrase);
            if is_terse {
                self.keep_a_word(&mut phrase);
            }
            scale(&mut phrase, self.rng.decibels(-3.0, 3.0));
            voice.extend(phrase);
            if self.rng.chance(0.06) {
                voice.extend(self.breath());
            }
            let longest_gap_s = if self.rng.chance(0.2) { 3.0 } else { 0.5 };
            voice.resize(voice.len() + self.samples_between(0.0, longest_gap_s), 0.0);
        }
        voice.truncate(len);
        if self
            .rng
            .chance(if sound == Sound::Song { 0.6 } else { 0.22 })
        {
            self.reverberate(&mut voice, [-22.0, -2.0]);
        }
        self.equalise(&mut voice, 2.5);
        normalise(&mut voice);
        voice
    }

    /// Cuts `phrase` down to a syllable or two, between the quietest moments near a loud one.
    fn keep_a_word(&mut self, phrase: &mut Vec<f32>) {
        let block = (0.01 * self.rate) as usize;
        let powers: Vec<f32> = phrase.chunks_exact(block).map(power).collect();
        let loud: Vec<usize> = (0..powers.len()).filter(|&at| powers[at] > 0.5).collect();
        if loud.is_empty() {
            return;
        }
        let (middle, reach) = (loud[self.rng.below(loud.len())], 10 + self.rng.below(30));
        let quietest = |blocks: Range<usize>| {
            let least = blocks.min_by(|&a, &b| powers[a].total_cmp(&powers[b]));
            least.unwrap_or(middle)
        };
        let first = quietest(middle.saturating_sub(reach)..middle);
        let last = quietest(middle..powers.len().min(middle + reach));
        *phrase = phrase[first * block..(last + 1) * block].to_vec();
        let len = phrase.len();
        for (n, sample) in phrase.iter_mut().enumerate() {
            *sample *= (n.min(len - n) as f32 / block as f32).min(1.0);
        }
    }

    /// Traffic, ventilation or handling, under the lowest voice. Its power is 1.
    pub fn rumble(&mut self, len: usize) -> Vec<f32> {
        let mut rumble: Vec<f32> = (0..len).map(|_| self.rng.between(-1.0, 1.0)).collect();
        let low_pass = Filter::low_pass(self.rng.log_between(15.0, 90.0) / self.rate);
        filter(&mut rumble, [low_pass]);
        normalise(&mut rumble);
        rumble
    }

    fn breath(&mut self) -> Vec<f32> {
        let len = self.samples_between(0.25, 0.7);
        let (mut breath, gain) = (
            self.noise(Sound::Breath, len),
            self.rng.decibels(-28.0, -16.0),
        );
        for (n, sample) in breath.iter_mut().enumerate() {
            let turn = n as f32 / len as f32;
            *sample *= gain * 4.0 * turn * (1.0 - turn);
        }
        breath
    }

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

    /// Adds a room's sound, at a level between two figures in decibels.
    pub fn reverberate(&mut self, samples: &mut [f32], [low_db, high_db]: [f32; 2]) {
        let room = self.corpus.pick(Sound::Room, self.rng);
        let len = (LONGEST_ROOM_S * self.rate) as usize;
        let speed = self.rng.log_between(0.8, 1.25) * RATE / self.rate;
        let mut response: Vec<f32> = played(room, speed).take(len).collect();
        let fade = response.iter_mut().rev().take(len / 4).enumerate();
        fade.for_each(|(n, tap)| *tap *= (4 * n) as f32 / len as f32);
        let mut wet = convolved(samples, &response);
        normalise(&mut wet);
        add(
            samples,
            &wet,
            power(samples).sqrt() * self.rng.decibels(low_db, high_db),
        );
    }

    /// As through some microphone.
    pub fn equalise(&mut self, samples: &mut [f32], spread_db: f32) {
        let filters = [[60.0, 500.0], [800.0, 10e3]].map(|[low_hz, high_hz]| {
            let frequency = self.rng.log_between(low_hz, high_hz) / self.rate;
            Filter::random(self.rng, frequency, spread_db)
        });
        filter(samples, filters);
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
