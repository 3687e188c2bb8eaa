//! The noise level before and after: the power, in and out, of the input's quietest tenth.

use crate::cli::block::{Block, decibels};
use crate::cli::format::Format;

const WINDOW_S: f64 = 0.05;
const QUIET_FRACTION: f64 = 0.1;
/// Windows are sorted into classes by their level, so that memory does not grow with the length.
const CLASS_DB: f64 = 0.25;
/// A window under this is digital silence, which says nothing of the noise.
const SILENCE_DB: f64 = -140.0;
const CLASSES: usize = 640;

#[derive(Clone, Copy, Default)]
struct Sums {
    frames: f64,
    before: f64,
    after: f64,
}

impl Sums {
    fn add(&mut self, other: Self, fraction: f64) {
        self.frames += fraction * other.frames;
        self.before += fraction * other.before;
        self.after += fraction * other.after;
    }
}

pub struct Meter {
    window_frames: usize,
    window: Sums,
    classes: Vec<Sums>,
    has_non_finite: bool,
}

impl Meter {
    pub fn new(format: &Format) -> Self {
        Self {
            window_frames: format.frames_in(WINDOW_S) as usize,
            window: Sums::default(),
            classes: vec![Sums::default(); CLASSES],
            has_non_finite: false,
        }
    }

    pub fn add(&mut self, before: &Block, after: &Block) {
        let mut start = 0;
        while start < before.frames() {
            let room = self.window_frames - self.window.frames as usize;
            let end = before.frames().min(start + room);
            let piece = Sums {
                frames: (end - start) as f64,
                before: before.energy(start..end),
                after: after.energy(start..end),
            };
            self.has_non_finite |= !piece.before.is_finite();
            self.window.add(piece, 1.0);
            if end - start == room {
                let window = std::mem::take(&mut self.window);
                let above_silence_db = decibels(window.before / window.frames) - SILENCE_DB;
                if above_silence_db > 0.0 && window.before.is_finite() {
                    let class = (above_silence_db / CLASS_DB) as usize;
                    self.classes[class.min(CLASSES - 1)].add(window, 1.0);
                }
            }
            start = end;
        }
    }

    /// The levels before and after in dBFS, unless there was no whole window of sound.
    pub fn noise_db(&self) -> Option<[f64; 2]> {
        let wanted_frames = QUIET_FRACTION * self.classes.iter().map(|c| c.frames).sum::<f64>();
        let mut quiet = Sums::default();
        for class in self.classes.iter().filter(|class| class.frames > 0.0) {
            let fraction = (wanted_frames - quiet.frames) / class.frames;
            quiet.add(*class, fraction.clamp(0.0, 1.0));
        }
        let levels_db = [quiet.before, quiet.after].map(|sum| decibels(sum / quiet.frames));
        (quiet.frames > 0.0).then_some(levels_db)
    }

    pub fn warning(&self) -> Option<&'static str> {
        self.has_non_finite
            .then_some("some samples are not numbers, or are absurdly large, and became silence")
    }
}
