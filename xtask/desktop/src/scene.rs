//! The sound behind the pictures: a voice beside a fan, with a backing track spilling in.

use std::f32::consts::TAU;

use test_signals::{room_response, through, uniform};

pub const RATE: usize = 48_000;
pub const SECONDS: usize = 16;
/// Until then there is only the fan and the spill.
const VOICE_STARTS_SECONDS: f32 = 6.0;
const SYLLABLE_SECONDS: f32 = 0.4;
/// The first three formants of some vowels, in hertz.
const VOWELS: [[f32; 3]; 3] = [
    [730.0, 1150.0, 2600.0],
    [330.0, 2150.0, 2950.0],
    [520.0, 900.0, 2500.0],
];

/// The parts, each mono.
pub struct Scene {
    pub voice: Vec<f32>,
    pub fan: Vec<f32>,
    pub backing: Vec<f32>,
    /// The backing track as the microphone hears it.
    pub spill: Vec<f32>,
}

impl Scene {
    pub fn new() -> Self {
        let backing = rumble(2, 0.9, 0.05);
        Self {
            voice: voice(),
            fan: fan(),
            spill: through(&room_response(11, 0.006, 0.3, RATE as f32), &backing),
            backing,
        }
    }
}

pub fn mix(parts: &[&[f32]]) -> Vec<f32> {
    (0..SECONDS * RATE)
        .map(|index| parts.iter().map(|part| part[index]).sum())
        .collect()
}

/// White noise through a low-pass filter with this pole.
fn rumble(seed: u64, pole: f32, gain: f32) -> Vec<f32> {
    let filtered = uniform(seed, SECONDS * RATE, 1.0)
        .into_iter()
        .scan(0.0, |state, sample| {
            *state = pole * *state + sample;
            Some(gain * *state)
        });
    filtered.collect()
}

fn fan() -> Vec<f32> {
    let hum = |index: usize| {
        let phase = TAU * (index % (RATE / 50)) as f32 * 50.0 / RATE as f32;
        0.004 * (2.0 * phase).sin() + 0.002 * phase.sin()
    };
    let hum: Vec<f32> = (0..SECONDS * RATE).map(hum).collect();
    mix(&[&rumble(5, 0.985, 0.0012), &rumble(7, 0.6, 0.0012), &hum])
}

/// Harmonics of a wandering pitch, shaped by one vowel after another, with pauses.
fn voice() -> Vec<f32> {
    let mut phase = 0.0;
    let sample = |index: usize| {
        let seconds = index as f32 / RATE as f32 - VOICE_STARTS_SECONDS;
        let syllable = (seconds / SYLLABLE_SECONDS) as usize;
        if seconds < 0.0 || syllable % 7 >= 5 {
            return 0.0;
        }
        let pitch_hz = 190.0 + 22.0 * (2.3 * seconds).sin() + 12.0 * (7.1 * seconds).sin();
        phase = (phase + pitch_hz / RATE as f32).fract();
        let harmonic = |number: f32| {
            let resonance =
                |formant_hz: f32| 1.0 / (1.0 + ((number * pitch_hz - formant_hz) / 130.0).powi(2));
            let gain: f32 = VOWELS[syllable % VOWELS.len()].map(resonance).iter().sum();
            (gain + 0.3 / number) / number * (TAU * number * phase).sin()
        };
        let swell = (0.5 * TAU * (seconds / SYLLABLE_SECONDS).fract()).sin();
        0.16 * swell * (1..=30).map(|number| harmonic(number as f32)).sum::<f32>()
    };
    (0..SECONDS * RATE).map(sample).collect()
}
