//! What the window remembers of one signal: its trace and its spectrogram.

use std::collections::VecDeque;

use super::bands::{BAND_OCTAVES, Bands};
use super::{FLOOR_DB, HOP_SECONDS, Levels, POINTS};

/// Columns of the spectrogram: five seconds.
pub const COLUMNS: usize = 250;
/// The spectrogram is not smoothed across frequency: each row is its own band.
const ROW_OCTAVES: f32 = 10.0 / POINTS as f32;
/// Time constant of the trace's magnitudes: steady enough to read, and it falls between words.
const TRACE_SECONDS: f32 = 0.09;
/// Far above the top of every scale, and small enough to be squared.
const LOUDEST: f32 = 1e3;
/// A signal has ended after so much digital silence.
const SILENCE_SECONDS: f32 = 0.3;

pub struct Signal {
    /// The spectrum, smoothed in time.
    pub trace: Levels,
    /// Recent spectra, newest last.
    columns: VecDeque<Levels>,
    silent_seconds: f32,
    /// Whether the hop under way has a sample that is not zero.
    has_sound: bool,
    /// The samples of the next window and of its delay, newest last.
    recent: VecDeque<[f32; 2]>,
}

impl Signal {
    pub(super) fn new() -> Self {
        Self {
            trace: [FLOOR_DB; POINTS],
            columns: VecDeque::new(),

            silent_seconds: f32::INFINITY,
            has_sound: false,
            recent: VecDeque::new(),
        }
    }

    pub fn is_sounding(&self) -> bool {
        self.silent_seconds < SILENCE_SECONDS
    }

    /// The spectrum of so many hops ago, if it is still remembered.
    pub fn column(&self, age: usize) -> Option<&Levels> {
        self.columns.iter().nth_back(age)
    }

    /// The sample that was pushed so many before the last.
    pub(super) fn delayed(&self, samples: usize) -> [f32; 2] {
        self.recent
            .iter()
            .nth_back(samples)
            .copied()
            .unwrap_or_default()
    }

    pub(super) fn push(&mut self, frame: [f32; 2]) {
        let frame = frame.map(|sample| sample.clamp(-LOUDEST, LOUDEST));
        self.has_sound |= frame != [0.0; 2];
        self.recent.push_back(frame);
    }

    /// Moves on by one hop, and returns the spectrum of the window that ended `delay_samples` ago.
    pub(super) fn analyse(&mut self, bands: &mut Bands, delay_samples: usize) -> Levels {
        let needed = bands.window_samples() + delay_samples;
        self.recent
            .drain(..self.recent.len().saturating_sub(needed));
        while self.recent.len() < needed {
            self.recent.push_front([0.0; 2]);
        }
        bands.measure(self.recent.iter());
        self.follow(&bands.levels(BAND_OCTAVES));
        self.time_silence();
        bands.levels(ROW_OCTAVES)
    }

    pub(super) fn keep_column(&mut self, column: Levels) {
        if self.columns.len() == COLUMNS {
            self.columns.pop_front();
        }
        self.columns.push_back(column);
    }

    pub(super) fn is_at_rest(&self) -> bool {
        !self.has_sound
            && !self.is_sounding()
            && self.trace.iter().all(|&level| level < FLOOR_DB + 1.0)
    }

    fn follow(&mut self, levels: &Levels) {
        let kept = (-HOP_SECONDS / TRACE_SECONDS).exp();
        let magnitude = |level_db: f32| 10_f32.powf(level_db / 20.0);
        for (trace, &level) in self.trace.iter_mut().zip(levels) {
            *trace = 20.0 * (kept * magnitude(*trace) + (1.0 - kept) * magnitude(level)).log10();
        }
    }

    fn time_silence(&mut self) {
        self.silent_seconds = if std::mem::take(&mut self.has_sound) {
            0.0
        } else {
            self.silent_seconds + HOP_SECONDS
        };
    }
}
