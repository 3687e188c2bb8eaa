//! Noises, tones and a voice.

use std::f64::consts::TAU;

use crate::{Random, samples_at};

/// White noise, uniform between `-peak` and `peak`.
pub fn uniform(seed: u64, len: usize, peak: f32) -> Vec<f32> {
    let mut random = Random::new(seed);
    (0..len).map(|_| random.between(-peak, peak)).collect()
}

/// Gaussian white noise.
pub fn white(seed: u64, len: usize, rms: f32) -> Vec<f32> {
    let mut random = Random::new(seed);
    (0..len).map(|_| rms * random.normal()).collect()
}

/// A fan: hiss with 20 dB more below 300 Hz. It has the same power per hertz at every rate.
pub fn fan(seed: u64, seconds: f32, rate: f32, level: f32) -> Vec<f32> {
    let hiss = white(
        seed,
        samples_at(seconds, rate),
        level * (rate / 48_000.0).sqrt(),
    );
    let coefficient = 1.0 - (-std::f32::consts::TAU * 300.0 / rate).exp();
    let mut rumble = 0.0;
    let with_rumble = |sample: &f32| {
        rumble += coefficient * (sample - rumble);
        0.5 * sample + 4.5 * rumble
    };
    hiss.iter().map(with_rumble).collect()
}

pub fn sine(hz: f32, seconds: f32, rate: f32, peak: f32) -> Vec<f32> {
    let step = TAU * f64::from(hz) / f64::from(rate);
    (0..samples_at(seconds, rate))
        .map(|n| peak * (step * n as f64).sin() as f32)
        .collect()
}

/// The harmonics up to 3.8 kHz of a pitch that moves with time, each as loud as `level` says for
/// its frequency and the time.
pub fn harmonics(
    seconds: f32,
    rate: f32,
    pitch_hz: impl Fn(f32) -> f32,
    level: impl Fn(f32, f32) -> f32,
) -> Vec<f32> {
    let mut phase = 0.0;
    let sample = |n: usize| {
        let time = n as f32 / rate;
        let pitch = pitch_hz(time);
        phase = (phase + TAU * f64::from(pitch / rate)) % TAU;
        // sin((k + 1)φ) = 2·cos φ·sin kφ − sin((k − 1)φ)
        let (twice_cosine, mut before, mut now, mut total) =
            (2.0 * phase.cos(), 0.0, phase.sin(), 0.0);
        for k in 1..=(3800.0 / pitch) as usize {
            let hz = k as f32 * pitch;
            total += level(hz, time) * ((3800.0 - hz) / 300.0).min(1.0) * now as f32;
            (before, now) = (now, twice_cosine * now - before);
        }
        total
    };
    (0..samples_at(seconds, rate)).map(sample).collect()
}

/// Something like speech: syllables of 0.3 s every 0.45 s, with a moving pitch and formants. It
/// opens on a syllable, and its level is about −27 dBFS.
pub fn voice(seconds: f32, rate: f32) -> Vec<f32> {
    let pitch_hz = |time: f32| 140.0 + 25.0 * (2.3 * time).sin() + 12.0 * (7.1 * time).sin();
    harmonics(seconds, rate, pitch_hz, |hz, time| {
        let (syllable, within) = ((time / 0.45).floor(), time % 0.45 / 0.3);
        let envelope = (4.0 * within * (1.0 - within)).max(0.0);
        let formant = |centre: f32, width: f32| 1.0 / (1.0 + ((hz - centre) / width).powi(2));
        let (first, second) = (
            350.0 + 130.0 * (syllable % 4.0),
            1100.0 + 350.0 * (syllable % 3.0),
        );
        0.07 * envelope
            * (formant(first, 150.0) + 0.4 * formant(second, 200.0) + 0.15 * formant(2700.0, 300.0))
    })
}

/// A sung or bowed note: a sawtooth's harmonics, with a vibrato of this fraction of the pitch.
pub fn held_note(hz: f32, vibrato: f32, seconds: f32, rate: f32) -> Vec<f32> {
    let pitch_hz = |time: f32| hz * (1.0 + vibrato * (34.0 * time).sin());
    harmonics(seconds, rate, pitch_hz, |partial_hz, _| {
        0.08 * hz / partial_hz
    })
}

/// Notes of five harmonics, two a second, each of which swells and fades. The peak is under 0.25.
pub fn melody(sample_rate: f64, length: usize) -> Vec<f32> {
    const NOTES_HZ: [f64; 5] = [220.0, 277.2, 329.6, 246.9, 370.0];
    let sample = |n: usize| {
        let time_s = n as f64 / sample_rate;
        let hz = NOTES_HZ[(2.0 * time_s) as usize % NOTES_HZ.len()];
        let wave: f64 = (1..=5)
            .map(f64::from)
            .map(|k| (TAU * k * hz * time_s).sin() / k)
            .sum();
        (0.14 * (TAU * time_s).sin().powi(2) * wave) as f32
    };
    (0..length).map(sample).collect()
}
