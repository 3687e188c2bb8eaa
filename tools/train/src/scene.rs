//! Draws a situation that the product may meet: a take, a noise, an estimate of it, and settings.

use crate::dice::Dice;
use crate::library::{Library, Sound};
use crate::signal::{add, scale};
use crate::studio::Studio;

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
    Leftover(Vec<f32>),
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
struct Plot {
    sound: Sound,
    is_learned: bool,
    /// With no noise to speak of.
    is_clean: bool,
    has_leftover: bool,
    layers: Layers,
}

impl Plot {
    fn draw(dice: &mut Dice) -> Self {
        let is_learned = dice.chance(0.52);
        // Knocks that stand well over a learned noise are wanted: drums, steps, a door.
        let (music, knocks) = if is_learned { (30.0, 7.0) } else { (22.0, 0.0) };
        let sound = dice.weighted(&[
            (62.0, Speech),
            (6.0, Song),
            (music, Music),
            (knocks, Clatter),
        ]);
        let is_clean = !is_learned && dice.chance(if sound == Speech { 0.08 } else { 0.45 });
        let has_leftover = !is_learned && !is_clean && dice.chance(0.14);
        let is_changing = !is_learned && !has_leftover && sound == Speech && dice.chance(0.55);
        Self {
            sound,
            is_learned,
            is_clean,
            has_leftover,
            layers: if is_changing { CHANGING } else { STEADY },
        }
    }

    /// The noise's amplitude, where the take's is 1.
    fn noise_level(&self, dice: &mut Dice) -> f32 {
        let is_faint = dice.chance(0.1);
        match self {
            Self { is_clean: true, .. } => 1e-5,
            _ if is_faint => dice.decibels(-45.0, -25.0),
            _ if self.sound != Speech => dice.decibels(-33.0, -5.0),
            _ if self.has_leftover => dice.decibels(-40.0, -15.0),
            _ if self.is_learned => dice.decibels(-28.0, 0.0),
            _ => dice.decibels(-22.0, 1.0),
        }
    }

    fn group(&self, frame: usize, is_live: bool) -> Group {
        match self {
            Self { is_clean: true, .. } => Group::Clean,
            _ if self.has_leftover || frame != 2048 => Group::Other,
            _ if is_live => Group::Live,
            _ if self.sound != Speech => Group::Music,
            _ if self.is_learned => Group::Profile,
            _ => Group::Tracked,
        }
    }
}

impl Scene {
    pub fn draw(library: &Library, dice: &mut Dice) -> Self {
        let (rate, usual_frame) = dice.weighted(FORMATS);
        let (is_live, is_odd) = (dice.chance(0.12), dice.chance(0.11));
        let frame = if is_odd {
            256 << dice.below(7)
        } else {
            usual_frame
        };
        let plot = Plot::draw(dice);

        let mut studio = Studio {
            library,
            dice,
            rate,
        };
        let len = studio.samples_between(3.5, 10.0).max(12 * frame);
        let mut clean = studio.take(plot.sound, len);
        if plot.sound == Song && studio.dice.chance(0.5) {
            let band = studio.take(Music, len);
            add(&mut clean, &band, studio.dice.decibels(-10.0, 3.0));
        }
        let sample_len = studio.samples_between(0.7, 3.0).max(3 * frame);
        let sample_len = if plot.is_learned { sample_len } else { 0 };
        let mut noise = studio.ambience(plot.layers, sample_len + len);
        scale(&mut noise, plot.noise_level(studio.dice));
        let leftover = plot.has_leftover.then(|| {
            let sound = studio.dice.weighted(SPILLS);
            let mut spill = studio.noise(sound, len);
            scale(&mut spill, studio.dice.decibels(-30.0, -5.0));
            spill
        });

        let (sample, noise) = noise.split_at_mut(sample_len);
        let is_stereo = dice.chance(0.1);
        if dice.chance(0.3) {
            // The noise has changed a little since it was learned.
            scale(sample, dice.decibels(-2.5, 2.0));
        }
        let (mut samples, mut noisy) = (vec![sample.to_vec()], vec![noise.to_vec()]);
        add(&mut noisy[0], &clean, 1.0);
        if is_stereo {
            // Backwards, the same noise is unrelated to itself.
            samples.push(sample.iter().rev().copied().collect());
            noisy.push(noise.iter().rev().copied().collect());
            let delay = dice.below(30);
            add(&mut noisy[1][delay..], &clean, dice.decibels(-10.0, 3.0));
        }
        let estimate = match leftover {
            Some(spill) => {
                for channel in &mut noisy {
                    add(channel, &spill, 1.0);
                }
                Estimate::Leftover(spill)
            }
            None if plot.is_learned => Estimate::Profile(samples),
            None => Estimate::Tracker(dice.decibels(-3.0, 3.0)),
        };
        Self {
            rate,
            frame,
            is_live,
            floor: dice.weighted(FLOORS),
            clean,
            noisy,
            estimate,
            is_speech: plot.sound == Speech,
            group: plot.group(frame, is_live),
        }
    }
}
