//! Voices: phrases, words, exclamations, breaths and pauses.

use std::ops::Range;

use super::Augmenter;
use super::filters::silence_pauses;
use crate::corpus::{RATE, Sound};
use crate::signal::{normalise, played, power, scale};

impl Augmenter<'_> {
    /// Phrases and pauses, at a power of 1. A change of speed moves pitch and formants together.
    pub fn voice(&mut self, sound: Sound, len: usize) -> Vec<f32> {
        let longest_lead_s = self.rng.weighted(&[(35.0, 0.0), (45.0, 1.0), (20.0, 3.0)]);
        let mut voice = vec![0.0; self.samples_between(0.0, longest_lead_s).min(len / 2)];
        let (slowest, fastest) = self.rng.weighted(&[(7.0, (0.9, 1.1)), (3.0, (0.8, 1.3))]);
        let speed = self.rng.log_between(slowest, fastest) * RATE / self.rate;
        let is_terse = sound != Sound::Song && self.rng.chance(0.12);
        while voice.len() < len {
            if sound != Sound::Song && self.rng.chance(0.09) {
                voice.extend(self.exclamation());
                voice.resize(voice.len() + self.samples_between(0.0, 0.5), 0.0);
            }
            if self.rng.chance(0.14) {
                voice.extend(self.breath());
            }
            let clip = self.corpus.pick(sound, self.rng);
            let is_cut = voice.is_empty() && self.rng.chance(0.6);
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

    /// A loud word at a very high pitch: a resynthesised one, or a real one played fast.
    fn exclamation(&mut self) -> Vec<f32> {
        let (sound, slowest, fastest) = self.rng.weighted(&[
            (7.0, (Sound::Exclamation, 0.85, 1.15)),
            (3.0, (Sound::CleanSpeech, 1.3, 2.1)),
        ]);
        let speed = self.rng.log_between(slowest, fastest) * RATE / self.rate;
        let mut word: Vec<f32> = played(self.corpus.pick(sound, self.rng), speed).collect();
        normalise(&mut word);
        if sound == Sound::CleanSpeech {
            self.keep_a_word(&mut word);
        }
        scale(&mut word, self.rng.decibels(-4.0, 8.0));
        word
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
}
