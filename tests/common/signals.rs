//! Test signals, the same on every run.

use std::f64::consts::TAU;

use super::samples_at;

/// A small seeded generator (a 64-bit linear congruence, of which the top bits are used).
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        let mut random = Self(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        random.unit();
        random
    }

    /// Uniform from 0 up to 1.
    pub fn unit(&mut self) -> f32 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 40) as f32 / (1 << 24) as f32
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.unit()
    }

    /// Gaussian, with variance 1.
    pub fn normal(&mut self) -> f32 {
        let radius = (-2.0 * (1.0 - self.unit()).ln()).sqrt();
        radius * (std::f32::consts::TAU * self.unit()).cos()
    }
}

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
    let share = 1.0 - (-std::f32::consts::TAU * 300.0 / rate).exp();
    let mut rumble = 0.0;
    let with_rumble = |sample: &f32| {
        rumble += share * (sample - rumble);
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

/// A sung or bowed note: a sawtooth's harmonics, with a vibrato of this share of the pitch.
pub fn held_note(hz: f32, vibrato: f32, seconds: f32, rate: f32) -> Vec<f32> {
    let pitch_hz = |time: f32| hz * (1.0 + vibrato * (34.0 * time).sin());
    harmonics(seconds, rate, pitch_hz, |partial_hz, _| {
        0.08 * hz / partial_hz
    })
}

/// The sum, as long as the longer.
pub fn mixed(a: &[f32], b: &[f32]) -> Vec<f32> {
    let at = |signal: &[f32], n: usize| signal.get(n).copied().unwrap_or(0.0);
    (0..a.len().max(b.len()))
        .map(|n| at(a, n) + at(b, n))
        .collect()
}

pub fn scaled(signal: &[f32], gain: f32) -> Vec<f32> {
    signal.iter().map(|sample| gain * sample).collect()
}

/// `signal` after `len` zeros.
pub fn delayed(signal: &[f32], len: usize) -> Vec<f32> {
    [&vec![0.0; len], signal].concat()
}
