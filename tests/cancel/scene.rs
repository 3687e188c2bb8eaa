//! Rooms, backing tracks and takes to cancel.

use std::sync::LazyLock;

use unhiss::dsp::{Canceller, Engine, FrameSize, Settings};

use crate::common::{self, Random, improvement_db, mixed, white};
pub use crate::common::{at_level, through};

/// A low rate keeps the tests quick. The cancellers' times are the same at any.
pub const RATE: f32 = 16_000.0;
pub const CANCELLERS: [Canceller; 4] = [
    Canceller::Lms,
    Canceller::Nlms,
    Canceller::Rls,
    Canceller::Room,
];

pub fn at(seconds: f32) -> usize {
    common::samples_at(seconds, RATE)
}

/// The canceller with no suppressor, and so no latency.
pub fn alone(canceller: Canceller) -> Settings {
    Settings {
        canceller,
        frame: FrameSize::None,
        ..Settings::default()
    }
}

pub fn frozen(settings: Settings) -> Settings {
    Settings {
        freeze: true,
        ..settings
    }
}

pub fn mono(settings: &Settings) -> Engine {
    common::engine(RATE, 1, 1, settings)
}

pub fn cancel(engine: &mut Engine, main: &[f32], sidechain: &[f32]) -> Vec<f32> {
    common::render(engine, &[main], &[sidechain]).remove(0)
}

/// Plucked notes, four to the second, over a burst of noise on each. It is at −26 dBFS.
pub fn backing(seed: u64, seconds: f32) -> Vec<f32> {
    let (mut random, mut track) = (Random::new(seed), vec![0.0; at(seconds)]);
    for start in (0..track.len()).step_by(at(0.25)) {
        let pitch_hz = 110.0 * (random.between(0.0, 24.0).floor() / 12.0).exp2();
        let step = std::f32::consts::TAU * pitch_hz / RATE;
        for (n, sample) in track[start..].iter_mut().take(at(0.5)).enumerate() {
            let note: f32 = (1..=4)
                .map(|k| (step * (k * n) as f32).sin() / k as f32)
                .sum();
            let fading = |time_s: f32| (-(n as f32) / (time_s * RATE)).exp();
            *sample += note * fading(0.1) + random.normal() * 0.5 * fading(0.06);
        }
    }
    at_level(&track, -26.0)
}

pub fn room(seed: u64, delay_s: f32, reverberation_s: f32) -> Vec<f32> {
    common::room_response(seed, delay_s, reverberation_s, RATE)
}

/// `before`, and from `time_s` on `after`.
pub fn spliced(before: &[f32], time_s: f32, after: &[f32]) -> Vec<f32> {
    [&before[..at(time_s)], &after[at(time_s)..]].concat()
}

/// A performer who never stops, with spill and a little hiss in the microphone.
pub struct Take {
    pub clean: Vec<f32>,
    pub main: Vec<f32>,
    pub sidechain: Vec<f32>,
}

impl Take {
    pub fn new(sidechain: &[f32], spill: &[f32]) -> Self {
        static PERFORMER: LazyLock<Vec<f32>> =
            LazyLock::new(|| mixed(&common::voice(12.0, RATE), &white(99, at(12.0), 1e-4)));
        let clean = PERFORMER[..spill.len()].to_vec();
        Self {
            main: mixed(&clean, spill),
            clean,
            sidechain: sidechain.to_vec(),
        }
    }

    /// A backing track through this response.
    pub fn in_room(response: &[f32], seconds: f32) -> Self {
        let track = backing(1, seconds);
        Self::new(&track, &through(response, &track))
    }

    pub fn usual(seconds: f32) -> Self {
        Self::in_room(&room(2, 0.004, 0.25), seconds)
    }

    pub fn run(&self, engine: &mut Engine) -> Vec<f32> {
        cancel(engine, &self.main, &self.sidechain)
    }

    /// By how much the spill fell in `output` between these times.
    pub fn gain_db(&self, output: &[f32], from_s: f32, to_s: f32) -> f32 {
        let part = at(from_s)..at(to_s);
        improvement_db(
            &self.clean[part.clone()],
            &self.main[part.clone()],
            &output[part],
        )
    }

    /// The same in the last two seconds, for a fresh engine.
    pub fn final_gain_db(&self, settings: &Settings) -> f32 {
        let end_s = self.main.len() as f32 / RATE;
        self.gain_db(&self.run(&mut mono(settings)), end_s - 2.0, end_s)
    }
}

/// Fails with both figures in the message.
#[track_caller]
pub fn assert_above(figure: f32, least: f32, what: impl std::fmt::Debug) {
    assert!(figure > least, "{what:?}: {figure} is not above {least}");
}

/// Whether every sample is a number, and no greater than `limit`.
pub fn is_within(signal: &[f32], limit: f32) -> bool {
    signal.iter().all(|sample| sample.abs() <= limit)
}
