//! Draws a situation that the tracker may meet: a performance, a noise, and how the take went.

mod noise;

use unhiss::dsp::{Config, FrameSize, Method, Window};

use crate::augment::Augmenter;
use crate::augment::synth::white;
use crate::corpus::{Corpus, Sound};
use crate::rng::Rng;
use crate::signal::{add, scale};
use noise::layered_noise;

/// What the performance is.
#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Speech,
    SpeechInChangingNoise,
    Music,
    /// Held notes and drones.
    Notes,
    Silence,
}

/// In the order of [`Group`].
pub const GROUPS: [&str; 5] = ["speech", "changing", "music", "notes", "silence"];

const GROUP_WEIGHTS: &[(f32, Group)] = &[
    (19.0, Group::Speech),
    (17.0, Group::SpeechInChangingNoise),
    (32.0, Group::Music),
    (16.0, Group::Notes),
    (16.0, Group::Silence),
];
/// Higher rates look just like 48 kHz.
const RATES: &[(f32, f32)] = &[
    (84.0, 48e3),
    (5.0, 44.1e3),
    (2.0, 32e3),
    (5.0, 16e3),
    (4.0, 8e3),
];
const LENGTHS_S: &[(f32, [f32; 2])] =
    &[(50.0, [2.0, 5.0]), (45.0, [5.0, 12.0]), (5.0, [18.0, 30.0])];

pub struct Scene {
    pub rate: f32,
    pub config: Config,
    pub group: Group,
    /// The performance and the noise, with a row for each channel.
    pub clean: Vec<Vec<f32>>,
    pub noise: Vec<Vec<f32>>,
    pub is_steady: bool,
    /// For each sample, a gain that moves wherever the noise changes for good.
    pub envelope: Vec<f32>,
    /// For each sample, the gain of a gate or of a host's Stop. The noise is still there behind it.
    pub muting: Vec<f32>,
}

impl Scene {
    pub fn draw(corpus: &Corpus, rng: &mut Rng) -> Self {
        let (rate, group) = (rng.weighted(RATES), rng.weighted(GROUP_WEIGHTS));
        let config = draw_config(rng);
        let [shortest_s, longest_s] = match group {
            Group::Silence => LENGTHS_S[0].1,
            _ => rng.weighted(LENGTHS_S),
        };
        let len = ((rng.between(shortest_s, longest_s) * rate) as usize).max(1 << 16);
        let mut augmenter = Augmenter { corpus, rng, rate };
        let (noise_db, is_noiseless) = draw_noise_db(group, augmenter.rng);
        let clean = match group {
            Group::Speech | Group::SpeechInChangingNoise => {
                let is_home_made = noise_db > -20.0 && augmenter.rng.chance(0.3);
                let sound = if is_home_made {
                    Sound::Speech
                } else {
                    Sound::CleanSpeech
                };
                augmenter.speech(sound, len)
            }
            Group::Music => augmenter.music(len),
            Group::Notes => augmenter.notes(len),
            Group::Silence => vec![0.0; len],
        };
        let is_changing = group == Group::Music && !is_noiseless && augmenter.rng.chance(0.06);
        let is_steady = group != Group::SpeechInChangingNoise && !is_changing;
        let mut noise = if is_noiseless {
            white(len, augmenter.rng)
        } else {
            layered_noise(&mut augmenter, is_steady, len)
        };
        scale(&mut noise, 10f32.powf(noise_db / 20.0));

        // At another time, a noise is unrelated to itself; a performance is partly so.
        let channels = augmenter.rng.weighted(&[(86.0, 1), (12.0, 2), (2.0, 4)]);
        let delay = if augmenter.rng.chance(0.5) {
            0
        } else {
            augmenter.samples_between(0.001, 0.02)
        };
        let row =
            |samples: &[f32], by: usize| [&samples[len - by..], &samples[..len - by]].concat();
        let mut scene = Self {
            rate,
            config,
            group,
            noise: (0..channels).map(|at| row(&noise, at * len / 7)).collect(),
            clean: (0..channels).map(|at| row(&clean, at * delay)).collect(),
            is_steady,
            envelope: vec![1.0; len],
            muting: vec![1.0; len],
        };
        if !is_noiseless {
            scene.change_noise(&mut augmenter, noise_db);
        }
        if augmenter.rng.chance(0.07) {
            scene.mute(&mut augmenter);
        }
        scene
    }

    /// Lets the noise open late, step, or be joined by another.
    fn change_noise(&mut self, augmenter: &mut Augmenter, noise_db: f32) {
        let len = self.envelope.len();
        let is_opening = augmenter.rng.chance(if self.group == Group::Silence {
            0.55
        } else {
            0.28
        });
        if !is_opening && !augmenter.rng.chance(0.2) {
            return;
        }
        let (at, ramp, depth) = match is_opening {
            true if augmenter.rng.chance(0.65) => (
                augmenter.samples_between(0.05, 1.2),
                40,
                augmenter.rng.decibels(-75.0, -15.0),
            ),
            true => (
                0,
                augmenter.samples_between(0.1, 1.6),
                augmenter.rng.decibels(-50.0, -10.0),
            ),
            false => (
                augmenter.rng.below(len),
                augmenter.samples_between(0.001, 0.3),
                augmenter.rng.decibels(-24.0, -5.0),
            ),
        };
        let is_rising = is_opening || augmenter.rng.chance(0.6);
        let is_linear = augmenter.rng.chance(0.4);
        for (count, gains) in self.envelope.chunks_mut(16).enumerate() {
            let done = ((16 * count).saturating_sub(at) as f32 / ramp as f32).min(1.0);
            let done = if is_rising { done } else { 1.0 - done };
            gains.fill(if is_linear {
                depth + (1.0 - depth) * done
            } else {
                depth.powf(1.0 - done)
            });
        }
        // What is there without it: dither, or another noise.
        let mut other = if is_opening {
            white(len, augmenter.rng)
        } else {
            layered_noise(augmenter, true, len)
        };
        let other_gain = if augmenter.rng.chance(0.5) { 1.0 } else { 0.01 };
        scale(&mut other, other_gain * depth * 10f32.powf(noise_db / 20.0));
        for noise in &mut self.noise {
            multiply(noise, &self.envelope);
            add(noise, &other, 1.0);
            other.reverse();
        }
        if is_opening && augmenter.rng.chance(0.3) {
            self.clean
                .iter_mut()
                .for_each(|clean| multiply(clean, &self.envelope));
        }
    }

    /// Closes a gate in the performance's pauses, or fades everything out for a moment.
    fn mute(&mut self, augmenter: &mut Augmenter) {
        let len = self.muting.len();
        let is_gate = self.group != Group::Silence && augmenter.rng.chance(0.35);
        let closed = augmenter
            .rng
            .decibels(if is_gate { -70.0 } else { -150.0 }, -20.0);
        let release = (-augmenter.rng.log_between(40.0, 500.0) / self.rate).exp();
        let start = len / 8 + augmenter.rng.below(len * 3 / 4);
        let stop = start..start + (augmenter.rng.log_between(0.05, 1.5) * self.rate) as usize;
        let (hold, mut quiet, mut gain) = (augmenter.samples_between(0.05, 0.4), 0, 1.0);
        for (n, (muting, sample)) in self.muting.iter_mut().zip(&self.clean[0]).enumerate() {
            quiet = if sample.abs() > 0.3 { 0 } else { quiet + 1 };
            let is_closing = if is_gate {
                quiet > hold
            } else {
                stop.contains(&n)
            };
            gain = if is_closing {
                closed.max(gain * release)
            } else {
                gain + 0.01 * (1.0 - gain)
            };
            *muting = gain;
        }
        for row in self.clean.iter_mut().chain(&mut self.noise) {
            multiply(row, &self.muting);
        }
    }
}

fn draw_config(rng: &mut Rng) -> Config {
    let mut config = Config::default();
    if rng.chance(0.18) {
        config.frame = FrameSize::ALL[2 + rng.below(FrameSize::ALL.len() - 2)];
    }
    config.live = rng.chance(0.1);
    if rng.chance(0.16) {
        config.method = Method::Wiener;
        if rng.chance(0.25) {
            config.window = Window::ALL[rng.below(Window::ALL.len())];
        }
    }
    config
}

/// The noise's level against the performance's, and whether it is mere dither.
fn draw_noise_db(group: Group, rng: &mut Rng) -> (f32, bool) {
    let (noiseless, [low_db, high_db]) = match group {
        Group::Speech => (0.12, [-36.0, 0.0]),
        Group::SpeechInChangingNoise => (0.0, [-22.0, 1.0]),
        Group::Music => (0.16, [-48.0, -8.0]),
        Group::Notes => (0.12, [-50.0, -8.0]),
        Group::Silence => (0.0, [0.0, 0.0]),
    };
    match rng.chance(noiseless) {
        true => (rng.between(-110.0, -55.0), true),
        false => (rng.between(low_db, high_db), false),
    }
}

fn multiply(samples: &mut [f32], gains: &[f32]) {
    samples
        .iter_mut()
        .zip(gains)
        .for_each(|(sample, gain)| *sample *= gain);
}
