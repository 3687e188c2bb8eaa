//! Draws a situation that the product may meet: a take, a noise, an estimate of it, and settings.

use crate::augment::filters::{convolved, steep_low_pass};
use crate::augment::{Augmenter, Layers};
use crate::corpus::Corpus;
use crate::corpus::Sound::{self, *};
use crate::rng::Rng;
use crate::signal::{add, normalise, scale};

/// Rates and their usual frames, each after its weight. Other rates look much like one of these.
const FORMATS: &[(f32, (f32, usize))] = &[
    (92.0, (48e3, 2048)),
    (2.0, (32e3, 1024)),
    (3.0, (16e3, 512)),
    (2.0, (8e3, 256)),
];
const FLOORS: &[(f32, f32)] = &[(7.0, 0.1), (1.5, 0.03), (1.5, 0.005)];
const SPILLS: &[(f32, Sound)] = &[(2.0, Speech), (3.0, Piece), (2.0, ChangingAmbience)];
const VOICES: &[(f32, Sound)] = &[(45.0, Speech), (45.0, CleanSpeech), (10.0, Resynthesised)];
/// Over this amplitude a noise hides that of a home recording.
const HIDING_LEVEL: f32 = 0.08;
/// Where a recording at a lower rate, or a codec, ends the band.
const EDGES_HZ: &[(f32, [f32; 2])] = &[
    (2.0, [3400.0, 4000.0]),
    (4.0, [7200.0, 8000.0]),
    (3.0, [10e3, 20e3]),
];

const STEADY: Layers = &[
    (Steady, 0.3, [-20.0, 3.0]),
    (ChangingAmbience, 0.25, [-22.0, -4.0]),
    (Clatter, 0.15, [-26.0, -8.0]),
    (Babble, 0.04, [-10.0, 10.0]),
];
const CHANGING: Layers = &[
    (ChangingAmbience, 0.45, [-3.0, 18.0]),
    (Clatter, 0.3, [-12.0, 6.0]),
    (Babble, 0.55, [-3.0, 20.0]),
];

/// Where the noise estimate comes from.
pub enum Estimate {
    /// A profile of this sample of the noise, with a row for each channel.
    Profile(Vec<Vec<f32>>),
    /// The tracker times this, so that the network does not lean on its exact habits.
    Tracker(f32),
    /// The tracker, and a blurred view of this part of the noise, as a sidechain gives.
    ResidualEcho(Vec<f32>),
}

/// The groups in which results are reported.
#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Profile,
    Tracked,
    Music,
    TrackedMusic,
    Clean,
    Live,
    Other,
}

/// In the order of [`Group`].
pub const GROUPS: [&str; 7] = [
    "profile",
    "tracked",
    "music",
    "tracked music",
    "clean",
    "live",
    "other",
];

/// What is wanted.
#[derive(Clone, Copy, PartialEq)]
enum Performance {
    Speech,
    Song,
    Music,
    /// Held notes and drones.
    Notes,
    /// With no voice about, knocks that stand well over a steady noise may be percussion.
    Knocks,
}

pub struct Scene {
    pub rate: f32,
    /// Samples in a frame.
    pub frame: usize,
    pub is_live: bool,
    /// The least gain.
    pub floor: f32,
    /// What the first channel should become.
    pub clean: Vec<f32>,
    /// A row for each channel.
    pub noisy: Vec<Vec<f32>>,
    pub estimate: Estimate,
    pub is_speech: bool,
    pub group: Group,
}

/// What kind of scene it is to be.
struct Recipe {
    performance: Performance,
    is_learned: bool,
    /// With no noise to speak of.
    is_clean: bool,
    has_residual_echo: bool,
    layers: Layers,
}

impl Recipe {
    fn draw(rng: &mut Rng) -> Self {
        let is_learned = rng.chance(0.42);
        let performance = rng.weighted(&[
            (60.0, Performance::Speech),
            (4.0, Performance::Song),
            (32.0, Performance::Music),
            (4.0, Performance::Notes),
            (5.0, Performance::Knocks),
        ]);
        let is_speech = performance == Performance::Speech;
        let is_clean = !is_learned && rng.chance(if is_speech { 0.08 } else { 0.3 });
        let has_residual_echo = !is_learned && !is_clean && rng.chance(0.12);
        let is_changing = !is_learned && !has_residual_echo && is_speech && rng.chance(0.55);
        Self {
            performance,
            is_learned,
            is_clean,
            has_residual_echo,
            layers: if is_changing { CHANGING } else { STEADY },
        }
    }

    fn is_speech(&self) -> bool {
        self.performance == Performance::Speech
    }

    /// The performance, at a power of about 1, to go with a noise of this amplitude.
    fn take(&self, augmenter: &mut Augmenter, noise_level: f32, len: usize) -> Vec<f32> {
        let mut take = match self.performance {
            Performance::Speech => {
                let sound = augmenter.rng.weighted(VOICES);
                let is_too_noisy = sound == Speech && noise_level < HIDING_LEVEL;
                augmenter.voice(if is_too_noisy { CleanSpeech } else { sound }, len)
            }
            Performance::Song => augmenter.voice(Song, len),
            Performance::Music => augmenter.music(len),
            Performance::Notes => augmenter.notes(len),
            Performance::Knocks => augmenter.noise(Clatter, len),
        };
        if !matches!(self.performance, Performance::Speech | Performance::Song) {
            augmenter.equalise(&mut take, 3.0);
            normalise(&mut take);
        }
        if augmenter.rng.chance(0.25) {
            // No real recording is free of noise, and what is that faint belongs to it.
            let hiss = augmenter.noise(Steady, len);
            augmenter.add_at_db(&mut take, &hiss, [-65.0, -45.0]);
        }
        take
    }

    /// The noise, at a power of 1.
    fn noise(&self, augmenter: &mut Augmenter, len: usize) -> Vec<f32> {
        let base = augmenter
            .rng
            .weighted(&[(1.0, Steady), (1.0, SteadyAmbience)]);
        let mut total = augmenter.noise(base, len);
        augmenter.add_layers(&mut total, self.layers);
        if augmenter.rng.chance(0.15) {
            let is_mains = augmenter.rng.chance(0.6);
            let hum = augmenter.hum(is_mains, len);
            augmenter.add_at_db(&mut total, &hum, [-18.0, if is_mains { 25.0 } else { 5.0 }]);
        }
        if augmenter.rng.chance(0.35) {
            let rumble = augmenter.rumble([8.0, 160.0], len);
            augmenter.add_at_db(&mut total, &rumble, [-15.0, 12.0]);
        }
        augmenter.equalise(&mut total, 4.0);
        normalise(&mut total);
        if !self.is_learned && augmenter.rng.chance(0.1) {
            augmenter.change_level(&mut total);
        }
        total
    }

    /// The noise's amplitude, where the take's is 1.
    fn noise_level(&self, rng: &mut Rng) -> f32 {
        let is_faint = rng.chance(0.1);
        match self {
            Self { is_clean: true, .. } => 1e-5,
            _ if is_faint => rng.decibels(-45.0, -25.0),
            _ if !self.is_speech() => rng.decibels(-38.0, -6.0),
            _ if self.has_residual_echo => rng.decibels(-40.0, -15.0),
            _ if self.is_learned => rng.decibels(-28.0, 0.0),
            _ => rng.decibels(-22.0, 1.0),
        }
    }

    fn group(&self, frame: usize, is_live: bool) -> Group {
        match self {
            Self { is_clean: true, .. } => Group::Clean,
            _ if self.has_residual_echo || frame != 2048 => Group::Other,
            _ if is_live => Group::Live,
            _ if !self.is_speech() && self.is_learned => Group::Music,
            _ if !self.is_speech() => Group::TrackedMusic,
            _ if self.is_learned => Group::Profile,
            _ => Group::Tracked,
        }
    }
}

impl Scene {
    pub fn draw(corpus: &Corpus, rng: &mut Rng) -> Self {
        let (rate, usual_frame) = rng.weighted(FORMATS);
        let (is_live, is_odd) = (rng.chance(0.12), rng.chance(0.11));
        let frame = if is_odd {
            256 << rng.below(7)
        } else {
            usual_frame
        };
        let recipe = Recipe::draw(rng);

        let mut augmenter = Augmenter { corpus, rng, rate };
        let len = augmenter.samples_between(3.0, 10.0).max(12 * frame);
        let noise_level = recipe.noise_level(augmenter.rng);
        let mut clean = recipe.take(&mut augmenter, noise_level, len);
        let sample_len = augmenter.samples_between(0.7, 3.0).max(3 * frame);
        let sample_len = if recipe.is_learned { sample_len } else { 0 };
        let mut noise = recipe.noise(&mut augmenter, sample_len + len);
        scale(&mut noise, noise_level);
        if rate > 40e3 && augmenter.rng.chance(0.16) {
            let [low_hz, high_hz] = augmenter.rng.weighted(EDGES_HZ);
            let low_pass = steep_low_pass(augmenter.rng.between(low_hz, high_hz) / rate);
            clean = convolved(&clean, &low_pass);
            if augmenter.rng.chance(0.7) {
                noise = convolved(&noise, &low_pass);
            }
        }
        let residual_echo = recipe.has_residual_echo.then(|| {
            let sound = augmenter.rng.weighted(SPILLS);
            let mut spill = augmenter.noise(sound, len);
            scale(&mut spill, augmenter.rng.decibels(-30.0, -5.0));
            spill
        });

        let (sample, noise) = noise.split_at_mut(sample_len);
        let is_stereo = rng.chance(0.1);
        if rng.chance(0.3) {
            // The noise has changed a little since it was learned.
            scale(sample, rng.decibels(-2.5, 2.0));
        }
        let (mut samples, mut noisy) = (vec![sample.to_vec()], vec![noise.to_vec()]);
        add(&mut noisy[0], &clean, 1.0);
        if is_stereo {
            // Backwards, the same noise is unrelated to itself.
            samples.push(sample.iter().rev().copied().collect());
            noisy.push(noise.iter().rev().copied().collect());
            let delay = rng.below(30);
            add(&mut noisy[1][delay..], &clean, rng.decibels(-10.0, 3.0));
        }
        let estimate = match residual_echo {
            Some(spill) => {
                for channel in &mut noisy {
                    add(channel, &spill, 1.0);
                }
                Estimate::ResidualEcho(spill)
            }
            None if recipe.is_learned => Estimate::Profile(samples),
            None => Estimate::Tracker(rng.decibels(-1.5, 1.5)),
        };
        Self {
            rate,
            frame,
            is_live,
            floor: rng.weighted(FLOORS),
            clean,
            noisy,
            estimate,
            is_speech: recipe.is_speech(),
            group: recipe.group(frame, is_live),
        }
    }
}
