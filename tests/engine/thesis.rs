//! The synthetic cases of section 4.1.2 of the thesis, and its findings on them.

use unhiss::dsp::{FrameSize, Method, Preset, Settings, Source};

use crate::common::*;
use crate::with;

const CD_RATE: f32 = 44_100.0;
const SECONDS: f32 = 6.0;

/// A mixture, and the noise as it was before it was scaled.
struct Case {
    wanted: Vec<f32>,
    reference: Vec<f32>,
    noisy: Vec<f32>,
}

impl Case {
    fn new(wanted: Vec<f32>, reference: Vec<f32>, level: impl Fn(usize) -> f32) -> Self {
        let added: Vec<f32> = reference
            .iter()
            .enumerate()
            .map(|(n, sample)| level(n) * sample)
            .collect();
        Self {
            noisy: mixed(&wanted, &added),
            wanted,
            reference,
        }
    }

    fn improvement(&self, settings: Settings) -> f32 {
        let mut engine = engine(CD_RATE, 1, 1, &settings);
        engine.load_profile(&learn(CD_RATE, &settings, &[&self.reference]));
        let output = render(&mut engine, &[&self.noisy], &[&self.reference]);
        improvement_db(&self.wanted, &self.noisy, &output[0])
    }

    fn average(&self, method: Method, alpha: f32, frame: FrameSize) -> f32 {
        self.improvement(Settings {
            alpha,
            frame,
            beta: 1e-5,
            source: Source::Profile,
            ..with(method)
        })
    }

    fn preset(&self, id: &str) -> f32 {
        self.improvement(
            Preset::ALL
                .iter()
                .find(|preset| preset.id == id)
                .unwrap()
                .settings(),
        )
    }
}

fn uniform_noise(seed: u64) -> Vec<f32> {
    let mut random = Random::new(seed);
    (0..samples_at(SECONDS, CD_RATE))
        .map(|_| random.between(-1.0, 1.0))
        .collect()
}

fn chord(root_hz: f32) -> Vec<f32> {
    let note = |semitones: f32| sine(root_hz * (semitones / 12.0).exp2(), SECONDS, CD_RATE, 1.0);
    mixed(&mixed(&note(0.0), &note(4.0)), &note(7.0))
}

fn random_tones(seed: u64, every_s: f32, seconds: f32) -> Vec<f32> {
    let mut random = Random::new(seed);
    (0..(seconds / every_s) as usize)
        .flat_map(|_| sine(random.between(200.0, 600.0), every_s, CD_RATE, 1.0))
        .collect()
}

#[test]
fn sine_white_needs_over_subtraction_and_magnitudes_do_it_best() {
    let case = Case::new(sine(440.0, SECONDS, CD_RATE, 1.0), uniform_noise(1), |_| {
        1.1
    });
    let [once, twice] =
        [1.0, 2.0].map(|alpha| case.average(Method::Magnitude, alpha, FrameSize::N4096));
    assert!(once > 6.0 && twice > once + 6.0, "{once} and {twice} dB");
    assert!(twice > case.average(Method::Power, 2.0, FrameSize::N4096));
    let average_wiener = case.average(Method::Wiener, 1.0, FrameSize::N4096);
    assert!(twice > average_wiener);
    assert!(case.preset("thesis-wiener") > average_wiener);
    assert!(case.preset("thesis-lms-balanced") > 12.0);
}

#[test]
fn chord_chord_needs_the_16384_frame() {
    let case = Case::new(chord(500.0), chord(600.0), |_| 1.0);
    for method in [Method::Magnitude, Method::Power] {
        let [small, medium, large] = [FrameSize::N1024, FrameSize::N4096, FrameSize::N16384]
            .map(|frame| case.average(method, 1.0, frame));
        assert!(
            small < medium && medium < 10.0 && large > medium + 5.0,
            "{method:?}: {small}, {medium}, {large} dB"
        );
    }
}

#[test]
fn speech_vartones_goes_to_lms_and_defeats_an_average() {
    let mut random = Random::new(5);
    let levels = [(); 21].map(|()| random.unit());
    let case = Case::new(
        scaled(&voice(21.0, CD_RATE), 4.0),
        random_tones(2, 1.5, 21.0),
        |n| 0.5 * levels[n / 44_100],
    );
    let lms = case.preset("thesis-lms-balanced");
    let average = case.average(Method::Power, 1.0, FrameSize::N4096);
    assert!(
        lms > 9.0 && lms > average + 6.0,
        "{lms} against {average} dB"
    );
}

#[test]
fn tones_hairdrier_goes_to_the_instant_noise_wiener() {
    let mut dryer = uniform_noise(3);
    dryer[..samples_at(SECONDS / 2.0, CD_RATE)]
        .iter_mut()
        .for_each(|sample| *sample *= 0.3);
    let case = Case::new(random_tones(4, 0.5, SECONDS), dryer, |_| 1.0);
    let (instant, average) = (
        case.preset("thesis-wiener"),
        case.average(Method::Wiener, 1.0, FrameSize::N4096),
    );
    assert!(
        instant > 15.0 && instant > average + 8.0,
        "{instant} against {average} dB"
    );
}

#[test]
fn voice_and_instrument_are_parted_best_by_the_instant_noise_wiener() {
    let notes = [196.0, 246.9, 293.7, 220.0, 329.6, 164.8];
    let guitar = harmonics(
        SECONDS,
        CD_RATE,
        |time| notes[time as usize],
        |hz, time| 20.0 / hz * (-3.0 * time.fract()).exp(),
    );
    let speech = voice(SECONDS, CD_RATE);
    for (wanted, noise) in [(&speech, &guitar), (&guitar, &speech)] {
        let case = Case::new(wanted.clone(), noise.clone(), |_| 1.0);
        let (instant, average) = (
            case.preset("thesis-wiener"),
            case.average(Method::Wiener, 1.0, FrameSize::N4096),
        );
        assert!(
            instant > 6.0 && instant > average + 3.0,
            "{instant} against {average} dB"
        );
    }
}
