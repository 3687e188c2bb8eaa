//! What the window remembers of one signal: its trace, its spectrogram and its meter.

use std::collections::VecDeque;

use super::bands::{BAND_OCTAVES, Bands};
use super::{FLOOR_DB, HOP_SECONDS, Levels, POINTS};

/// Columns of the spectrogram: five seconds.
pub const COLUMNS: usize = 250;
/// The spectrogram is not smoothed across frequency: each row is its own band.
const ROW_OCTAVES: f32 = 10.0 / POINTS as f32;
/// Time constant of the trace's magnitudes: steady enough to read, and it falls between words.
const TRACE_SECONDS: f32 = 0.09;
pub const METER_FALL_DB_PER_SECOND: f32 = 40.0;
/// The meter's figure is the highest peak of so many hops: one second.
const HELD_HOPS: usize = 50;
/// Far above the top of every scale, and small enough to be squared.
const LOUDEST: f32 = 1e3;
/// A signal has ended after so much digital silence.
const SILENCE_SECONDS: f32 = 0.3;

pub struct Signal {
    /// The spectrum, smoothed in time.
    pub trace: Levels,
    /// Recent spectra, newest last.
    columns: VecDeque<Levels>,
    /// Peak level of the left and the right channel, falling steadily.
    pub meter_db: [f32; 2],
    /// The peak of either channel in each recent hop, newest last.
    hop_peaks_db: VecDeque<f32>,
    silent_seconds: f32,
    peaks: [f32; 2],
    /// The samples of the next window and of its delay, newest last.
    recent: VecDeque<[f32; 2]>,
}

impl Signal {
    pub(super) fn new() -> Self {
        Self {
            trace: [FLOOR_DB; POINTS],
            columns: VecDeque::new(),
            meter_db: [FLOOR_DB; 2],
            hop_peaks_db: VecDeque::from([FLOOR_DB; HELD_HOPS]),
            silent_seconds: f32::INFINITY,
            peaks: [0.0; 2],
            recent: VecDeque::new(),
        }
    }

    /// The highest recent peak of either channel.
    pub fn held_db(&self) -> f32 {
        self.hop_peaks_db.iter().copied().fold(FLOOR_DB, f32::max)
    }

    pub fn is_sounding(&self) -> bool {
        self.silent_seconds < SILENCE_SECONDS
    }

    /// The spectrum of so many hops ago, if it is still remembered.
    pub fn column(&self, age: usize) -> Option<&Levels> {
        self.columns.iter().nth_back(age)
    }

    pub(super) fn push(&mut self, frame: [f32; 2]) {
        let frame = frame.map(|sample| sample.clamp(-LOUDEST, LOUDEST));
        self.peaks = [0, 1].map(|channel| self.peaks[channel].max(frame[channel].abs()));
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
        self.meter();
        bands.levels(ROW_OCTAVES)
    }

    pub(super) fn keep_column(&mut self, column: Levels) {
        if self.columns.len() == COLUMNS {
            self.columns.pop_front();
        }
        self.columns.push_back(column);
    }

    pub(super) fn is_at_rest(&self) -> bool {
        self.peaks == [0.0; 2]
            && !self.is_sounding()
            && self.held_db() <= FLOOR_DB
            && self.meter_db == [FLOOR_DB; 2]
            && self.trace.iter().all(|&level| level < FLOOR_DB + 1.0)
    }

    fn follow(&mut self, levels: &Levels) {
        let kept = (-HOP_SECONDS / TRACE_SECONDS).exp();
        let magnitude = |level_db: f32| 10_f32.powf(level_db / 20.0);
        for (trace, &level) in self.trace.iter_mut().zip(levels) {
            *trace = 20.0 * (kept * magnitude(*trace) + (1.0 - kept) * magnitude(level)).log10();
        }
    }

    fn meter(&mut self) {
        let is_silent = self.peaks == [0.0; 2];
        self.silent_seconds = if is_silent {
            self.silent_seconds + HOP_SECONDS
        } else {
            0.0
        };
        let peaks_db = std::mem::take(&mut self.peaks).map(|peak| 20.0 * peak.log10());
        for (meter_db, peak_db) in self.meter_db.iter_mut().zip(peaks_db) {
            let fallen_db = *meter_db - METER_FALL_DB_PER_SECOND * HOP_SECONDS;
            *meter_db = fallen_db.max(peak_db).max(FLOOR_DB);
        }
        self.hop_peaks_db.pop_front();
        self.hop_peaks_db.push_back(peaks_db[0].max(peaks_db[1]));
    }
}
