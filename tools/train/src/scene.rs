//! Draws a situation that the product may meet: a take, a noise, an estimate of it, and settings.

use crate::dice::Dice;
use crate::library::{Library, Sound};
use crate::signal::add;
use crate::studio::Studio;

use Sound::{Babble, Clatter, Crackle, Hum, Music, Rumble, Song, Speech, Swell};

/// What may lie over the hiss: each sound, its chance, and its range of levels in decibels.
type Layers = &'static [(Sound, f32, [f32; 2])];

const STEADY: Layers = &[
    (Hum, 0.35, [-18.0, 25.0]),
    (Rumble, 0.35, [-15.0, 15.0]),
    (Crackle, 0.25, [-15.0, 5.0]),
    (Swell, 0.25, [-20.0, -3.0]),
    (Clatter, 0.12, [-24.0, -8.0]),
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

impl Scene {
    pub fn draw(library: &Library, dice: &mut Dice) -> Self {
        let (rate, usual_frame) = dice.weighted(&[
            (92.0, (48e3, 2048)),
            (2.0, (32e3, 1024)),
            (3.0, (16e3, 512)),
            (2.0, (8e3, 256)),
        ]);
        let is_live = dice.chance(0.12);
        let is_odd = dice.chance(0.07);
        let frame = if is_odd {
            256 << dice.below(7)
        } else {
            usual_frame
        };
        let is_learned = dice.chance(0.52);
        let music_weight = if is_learned { 33.0 } else { 22.0 };
        let sound = dice.weighted(&[(62.0, Speech), (6.0, Song), (music_weight, Music)]);
        let is_speech = sound == Speech;
        let is_clean = !is_learned && dice.chance(if is_speech { 0.08 } else { 0.45 });
        let has_leftover = !is_learned && !is_clean && dice.chance(0.14);
        let is_changing = !is_learned && !has_leftover && is_speech && dice.chance(0.55);

        let mut studio = Studio {
            library,
            dice,
            rate,
        };
        let len = studio.samples_between(3.5, 10.0).max(12 * frame);
        let mut clean = studio.take(sound, len);
        if sound == Song && studio.dice.chance(0.5) {
            let band = studio.take(Music, len);
            add(&mut clean, &band, studio.dice.decibels(-10.0, 3.0));
        }
        let sample_len = studio.samples_between(0.7, 3.0).max(3 * frame) * usize::from(is_learned);
        let layers = if is_changing { CHANGING } else { STEADY };
        let mut noise = studio.ambience(layers, sample_len + len);
        let level = match (is_clean, is_speech, studio.dice.chance(0.1)) {
            (true, ..) => 1e-5,
            (_, _, true) => studio.dice.decibels(-45.0, -25.0),
            (_, false, _) => studio.dice.decibels(-33.0, -5.0),
            _ if has_leftover => studio.dice.decibels(-40.0, -15.0),
            _ if is_learned => studio.dice.decibels(-28.0, 0.0),
            _ => studio.dice.decibels(-22.0, 1.0),
        };
        noise.iter_mut().for_each(|sample| *sample *= level);
        let leftover = has_leftover.then(|| {
            let sound = studio
                .dice
                .weighted(&[(2.0, Speech), (3.0, Music), (2.0, Swell)]);
            let (mut spill, level) = (studio.noise(sound, len), studio.dice.decibels(-30.0, -5.0));
            spill.iter_mut().for_each(|sample| *sample *= level);
            spill
        });

        let (sample, noise) = noise.split_at(sample_len);
        let is_stereo = dice.chance(0.1);
        let drift = if dice.chance(0.3) {
            dice.decibels(-2.5, 2.0)
        } else {
            1.0
        };
        let mut samples = vec![
            sample
                .iter()
                .map(|sample| sample * drift)
                .collect::<Vec<_>>(),
        ];
        let mut noisy = vec![noise.to_vec()];
        add(&mut noisy[0], &clean, 1.0);
        if is_stereo {
            // Backwards, the same noise is unrelated to itself.
            samples.push(samples[0].iter().rev().copied().collect());
            noisy.push(noise.iter().rev().copied().collect());
            add(
                &mut noisy[1][dice.below(30)..],
                &clean,
                dice.decibels(-10.0, 3.0),
            );
        }
        let estimate = match leftover {
            Some(spill) => {
                noisy
                    .iter_mut()
                    .for_each(|channel| add(channel, &spill, 1.0));
                Estimate::Leftover(spill)
            }
            None if is_learned => Estimate::Profile(samples),
            None => Estimate::Tracker(dice.decibels(-3.0, 3.0)),
        };
        let group = match () {
            () if is_clean => Group::Clean,
            () if has_leftover || frame != 2048 => Group::Other,
            () if is_live => Group::Live,
            () if !is_speech => Group::Music,
            () if is_learned => Group::Profile,
            () => Group::Tracked,
        };
        Self {
            rate,
            frame,
            is_live,
            floor: dice.weighted(&[(7.0, 0.1), (1.5, 0.03), (1.5, 0.005)]),
            clean,
            noisy,
            estimate,
            is_speech,
            group,
        }
    }
}
