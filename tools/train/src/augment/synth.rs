//! Sounds that are cheaper to make than to store: tones, hiss and reverberation.

use std::f32::consts::TAU;

use crate::rng::Rng;
use crate::signal::normalise;

const TABLE: usize = 2048;
/// Pitch and level are held for this many samples.
const BLOCK: usize = 32;

/// A periodic sound. Frequencies are fractions of the rate.
pub struct Tone {
    pub frequency: f32,
    pub harmonics: usize,
    /// The depth of the pitch's modulation as a fraction of the pitch, and its frequency.
    pub vibrato: (f32, f32),
    /// The same for the amplitude.
    pub tremolo: (f32, f32),
    /// Nepers a sample.
    pub decay: f32,
}

impl Tone {
    /// `len` samples at a power of 1, with a random spectrum.
    pub fn render(&self, len: usize, rng: &mut Rng) -> Vec<f32> {
        let sines: Vec<f32> = (0..TABLE)
            .map(|n| (TAU * n as f32 / TABLE as f32).sin())
            .collect();
        let (slope, spread) = (rng.between(0.3, 2.0), rng.between(0.0, 0.9));
        let even = if rng.chance(0.25) { 0.05 } else { 1.0 };
        let mut table = [0.0; TABLE];
        for order in 1..=self.harmonics.min((0.45 / self.frequency) as usize).max(1) {
            let gain = (spread * rng.normal()).exp() / (order as f32).powf(slope);
            let (gain, shift) = (
                if order % 2 == 0 { even * gain } else { gain },
                rng.below(TABLE),
            );
            for (n, sample) in table.iter_mut().enumerate() {
                *sample += gain * sines[(n * order + shift) % TABLE];
            }
        }
        let (mut samples, mut phase, start) = (vec![0.0; len], 0u32, rng.below(1 << 18));
        for (count, block) in samples.chunks_mut(BLOCK).enumerate() {
            let wave = |(depth, frequency): (f32, f32)| {
                1.0 + depth * (TAU * frequency * (start + count * BLOCK) as f32).sin()
            };
            let step = (self.frequency * wave(self.vibrato) * u32::MAX as f32) as u32;
            let gain = wave(self.tremolo) * (-self.decay * (count * BLOCK) as f32).exp();
            for (n, sample) in block.iter_mut().enumerate() {
                let (at, part) = (
                    (phase >> 21) as usize,
                    (phase << 11) as f32 / u32::MAX as f32,
                );
                *sample = gain
                    * (1.0 - self.decay * n as f32)
                    * (table[at] + part * (table[(at + 1) % TABLE] - table[at]));
                phase = phase.wrapping_add(step);
            }
        }
        normalise(&mut samples);
        samples
    }
}

/// White noise at a power of 1. It is uniform, and so Gaussian in any narrow band.
pub fn white(len: usize, rng: &mut Rng) -> Vec<f32> {
    (0..len).map(|_| rng.between(-1.732, 1.732)).collect()
}

/// What a feedback delay network of eight lines makes of `dry`, at a power of 1.
pub fn reverberation(dry: &[f32], rate: f32, rt60_s: f32, rng: &mut Rng) -> Vec<f32> {
    const SIZE: usize = 8192;
    let delays = [(); 8].map(|()| (rng.log_between(0.011, 0.09) * rate) as usize);
    let gains = delays.map(|delay| 1e-3f32.powf(delay as f32 / (rt60_s * rate)));
    let (mut lines, mut damped) = (vec![[0.0f32; 8]; SIZE], [0.0; 8]);
    let brightness = rng.between(0.6, 1.0);
    let mut wet = Vec::with_capacity(dry.len());
    for (n, sample) in dry.iter().enumerate() {
        for line in 0..8 {
            let delayed = gains[line] * lines[(n + SIZE - delays[line]) % SIZE][line];
            damped[line] += brightness * (delayed - damped[line]);
        }
        // A Householder reflection mixes the lines.
        let total: f32 = damped.iter().sum();
        lines[n % SIZE] =
            std::array::from_fn(|line| damped[(line + 1) % 8] - 0.25 * total + sample);
        wet.push(total);
    }
    normalise(&mut wet);
    wet
}
