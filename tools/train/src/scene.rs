//! Draws a situation that the product may meet: a take, a noise, an estimate of it, and settings.

use crate::augment::Augmenter;
use crate::corpus::{Corpus, Sound};
use crate::rng::Rng;
use crate::signal::{add, scale};

use Sound::{Babble, Clatter, Crackle, Hum, Music, Rumble, Song, Speech, Swell};

/// Rates and their usual frames, each after its weight. Other rates look much like one of these.
const FORMATS: &[(f32, (f32, usize))] = &[
    (92.0, (48e3, 2048)),
    (2.0, (32e3, 1024)),
    (3.0, (16e3, 512)),
    (2.0, (8e3, 256)),
];
const FLOORS: &[(f32, f32)] = &[(7.0, 0.1), (1.5, 0.03), (1.5, 0.005)];
const SPILLS: &[(f32, Sound)] = &[(2.0, Speech), (3.0, Music), (2.0, Swell)];

/// What may lie over the hiss: each sound, its chance, and its range of levels in decibels.
type Layers = &'static [(Sound, f32, [f32; 2])];

const STEADY: Layers = &[
    (Hum, 0.35, [-18.0, 25.0]),
    (Rumble, 0.35, [-15.0, 15.0]),
    (Crackle, 0.3, [-16.0, 3.0]),
    (Swell, 0.25, [-20.0, -3.0]),
    (Clatter, 0.2, [-24.0, -5.0]),
    (Babble, 0.04, [-10.0, 10.0]),
];
const CHANGING: Layers = &[
    (Hum, 0.2, [-15.0, 5.0]),
    (Rumble, 0.4, [-10.0, 20.0]),
    (Swell, 0.4, [-5.0, 15.0]),
    (Clatter, 0.45, [-10.0, 15.0]),
    (Babble, 0.5, [-3.0, 18.0]),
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
    Clean,
    Live,
    Other,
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
    sound: Sound,
    is_learned: bool,
    /// With no noise to speak of.
    is_clean: bool,
    has_residual_echo: bool,
    layers: Layers,
}

impl Recipe {
    fn draw(rng: &mut Rng) -> Self {
        let is_learned = rng.chance(0.52);
        // Knocks that stand well over a learned noise are wanted: drums, steps, a door.
        let (music, knocks) = if is_learned { (30.0, 7.0) } else { (22.0, 0.0) };
        let sound = rng.weighted(&[
            (62.0, Speech),
            (6.0, Song),
            (music, Music),
            (knocks, Clatter),
        ]);
        let is_clean = !is_learned && rng.chance(if sound == Speech { 0.08 } else { 0.45 });
        let has_residual_echo = !is_learned && !is_clean && rng.chance(0.14);
        let is_changing = !is_learned && !has_residual_echo && sound == Speech && rng.chance(0.55);
        Self {
            sound,
            is_learned,
            is_clean,
            has_residual_echo,
            layers: if is_changing { CHANGING } else { STEADY },
        }
    }

    /// The noise's amplitude, where the take's is 1.
    fn noise_level(&self, rng: &mut Rng) -> f32 {
        let is_faint = rng.chance(0.1);
        match self {
            Self { is_clean: true, .. } => 1e-5,
            _ if is_faint => rng.decibels(-45.0, -25.0),
            _ if self.sound != Speech => rng.decibels(-33.0, -5.0),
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
            _ if self.sound != Speech => Group::Music,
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
        let len = augmenter.samples_between(3.5, 10.0).max(12 * frame);
        let mut clean = augmenter.take(recipe.sound, len);
        if recipe.sound == Song && augmenter.rng.chance(0.5) {
            let band = augmenter.take(Music, len);
            add(&mut clean, &band, augmenter.rng.decibels(-10.0, 3.0));
        }
        let sample_len = augmenter.samples_between(0.7, 3.0).max(3 * frame);
        let sample_len = if recipe.is_learned { sample_len } else { 0 };
        let mut noise = augmenter.ambience(recipe.layers, sample_len + len);
        scale(&mut noise, recipe.noise_level(augmenter.rng));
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
            None => Estimate::Tracker(rng.decibels(-3.0, 3.0)),
        };
        Self {
            rate,
            frame,
            is_live,
            floor: rng.weighted(FLOORS),
            clean,
            noisy,
            estimate,
            is_speech: recipe.sound == Speech,
            group: recipe.group(frame, is_live),
        }
    }
}
