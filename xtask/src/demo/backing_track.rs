//! A synthetic band.

use std::f64::consts::TAU;
use test_signals::Random;

const BEAT_S: f64 = 0.55;
/// A minor, F, C and G, a bar each, in semitones from A at 220 Hz.
const CHORDS: [[f64; 3]; 4] = [
    [0.0, 3.0, 7.0],
    [-4.0, 0.0, 3.0],
    [3.0, 7.0, 10.0],
    [-2.0, 2.0, 5.0],
];

/// Drums, a bass and strummed chords.
pub fn backing_track(rate: f64, length: usize) -> Vec<f32> {
    let mut random = Random::new(1);
    let mut last_noise = 0.0;
    let sample = |n: usize| {
        let time_s = n as f64 / rate;
        let beat = (time_s / BEAT_S) as usize;
        let (since_beat_s, since_eighth_s) = (time_s % BEAT_S, time_s % (BEAT_S / 2.0));
        let noise = f64::from(random.between(-1.0, 1.0));
        let hat = (noise - std::mem::replace(&mut last_noise, noise)) * decay(since_eighth_s, 0.03);
        let drum = if beat.is_multiple_of(2) {
            let cycles = 50.0 * since_beat_s + 3.0 * (1.0 - decay(since_beat_s, 0.03));
            (TAU * cycles).sin() * decay(since_beat_s, 0.09)
        } else {
            (noise + 0.5 * (TAU * 185.0 * since_beat_s).sin()) * decay(since_beat_s, 0.07)
        };
        let chord = CHORDS[beat / 4 % CHORDS.len()];
        let bass = pluck(chord[0] - 24.0, since_eighth_s, BEAT_S / 2.0);
        let strum: f64 = chord.iter().map(|&n| pluck(n, since_beat_s, BEAT_S)).sum();
        (0.04 * hat + 0.22 * drum + 0.12 * bass + 0.07 * strum) as f32
    };
    (0..length).map(sample).collect()
}

fn decay(time_s: f64, constant_s: f64) -> f64 {
    (-time_s / constant_s).exp()
}

/// A string whose higher harmonics die sooner, damped at `length_s`.
fn pluck(semitones: f64, time_s: f64, length_s: f64) -> f64 {
    let hz = 220.0 * (semitones / 12.0).exp2();
    let harmonic = |k: f64| (TAU * k * hz * time_s).sin() / k * decay(time_s, 0.9 / k);
    let damper = ((length_s - time_s) / 0.01).min(1.0);
    damper * (1..=12).map(f64::from).map(harmonic).sum::<f64>()
}
