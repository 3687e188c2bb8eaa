//! Decides whether a channel holds mains hum, and at what frequency.
//!
//! [`spectrogram`] keeps the last seconds, [`comb`] proposes a frequency from them, and [`verify`] tests
//! it with a [`line_fit`] for each harmonic. This file says when, and on how many frames.

mod comb;
mod line_fit;
mod spectrogram;
mod verify;

pub use verify::Detection;

use comb::{LineScores, Poles, ZoomSpectrum};
use spectrogram::{Analysis, HISTORY, Spectrogram};
use verify::{Excerpt, HARMONICS};

const MAINS_HZ: [f32; 2] = [50.0, 60.0];
/// Hum is looked for within this fraction of those. G1 is 2 % under 50 Hz, and B1 2.9 % over 60 Hz.
const TOLERANCE: f32 = 0.0152;
/// Grids keep within this fraction. Further off, it is a tape or a generator, or else a note that is
/// out of tune. So it has to be there from the first sound on, or for the whole history.
const GRID_TOLERANCE: f32 = 0.004;
/// Off the grid it also needs this many harmonics, or this fraction of the quietest frame's power.
const MANY_HARMONICS: usize = 7;
const ALONE: f32 = 0.4;
/// The time that a line has to last: alone, if it could be a note, and under a performance.
const SHORT_S: f32 = 0.9;
const DOUBTFUL_S: f32 = 1.5;
const LONG_S: f32 = 2.7;
/// The time from one search to the next, while the history fills and afterwards.
const EARLY_SEARCH_S: f32 = 0.13;
const SEARCH_S: f32 = 0.34;
/// Every other comb has only this many harmonics, for a hum that has no more.
const LOW_HARMONICS: usize = 5;
/// A harmonic is worth fitting from this score on.
const LIKELY_SCORE: f32 = 3.0;
/// A first or second harmonic with this score is also tested on its own.
const PLAIN_SCORE: f32 = 7.5;

/// The tables and the scratch space for one sample rate.
pub struct Design {
    analysis: Analysis,
    poles: Poles,
    scores: LineScores,
}

impl Design {
    pub fn new(sample_rate: f32) -> Self {
        let analysis = Analysis::new(sample_rate);
        Self {
            poles: Poles::new(&analysis),
            scores: LineScores::new(&analysis),
            analysis,
        }
    }

    fn frames_in(&self, seconds: f32) -> usize {
        ((seconds / self.analysis.hop_s()).round() as usize).clamp(1, HISTORY)
    }
}

pub struct Detector {
    spectrogram: Spectrogram,
    zoom: ZoomSpectrum,
}

impl Detector {
    pub fn new(design: &Design) -> Self {
        Self {
            spectrogram: Spectrogram::new(&design.analysis),
            zoom: ZoomSpectrum::new(),
        }
    }

    pub fn reset(&mut self) {
        self.spectrogram.reset();
    }

    pub fn samples_until_frame(&self, design: &Design) -> usize {
        self.spectrogram.samples_until_frame(&design.analysis)
    }

    /// Takes samples up to the next frame's end at most. Returns whether there is a new frame.
    pub fn extend(&mut self, samples: &[f32], design: &mut Design) -> bool {
        let has_frame = self.spectrogram.extend(samples, &mut design.analysis);
        if has_frame {
            if self.spectrogram.frames() == 1 {
                self.zoom.reset();
            }
            self.zoom.update(self.spectrogram.frame(0), &design.poles);
        }
        has_frame
    }

    /// Looks for hum, if that is due at the new frame.
    pub fn search(&self, design: &mut Design) -> Option<Detection> {
        let frames = self.spectrogram.frames();
        let interval = design.frames_in(if frames < HISTORY {
            EARLY_SEARCH_S
        } else {
            SEARCH_S
        });
        if frames < design.frames_in(SHORT_S) || !frames.is_multiple_of(interval) {
            return None;
        }
        let harmonics = [LOW_HARMONICS, HARMONICS][frames / interval % 2];
        let range = |mains_hz: f32| mains_hz * (1.0 - TOLERANCE)..mains_hz * (1.0 + TOLERANCE);
        design
            .scores
            .measure(&self.zoom, harmonics as f32 * range(MAINS_HZ[1]).end);
        let propose = |ks: &[usize]| {
            let proposals = MAINS_HZ.map(|hz| (hz, design.scores.best(range(hz), ks)));
            let [low, high] = proposals.map(|(mains_hz, (hz, score))| ((mains_hz, hz), score));
            if low.1 >= high.1 { low } else { high }
        };
        let all: [usize; HARMONICS] = std::array::from_fn(|index| index + 1);
        let found = self.test(propose(&all[..harmonics]).0, harmonics, design);
        if found.is_some() || harmonics != LOW_HARMONICS {
            return found;
        }
        // The aliases of a lone line can draw a comb away from it.
        let [first, second] = [propose(&[1]), propose(&[2])];
        let (line, score) = if first.1 >= second.1 { first } else { second };
        (score > PLAIN_SCORE).then(|| self.test(line, 2, design))?
    }

    /// Tests a frequency that a comb of so many `harmonics` has proposed.
    fn test(
        &self,
        (mains_hz, hz): (f32, f32),
        harmonics: usize,
        design: &Design,
    ) -> Option<Detection> {
        let frames = self.spectrogram.frames();
        let likely = (1..=harmonics)
            .filter(|k| design.scores.at(*k as f32 * hz) > LIKELY_SCORE)
            .fold(0, |set, k| set | 1 << k);
        if !verify::could_be_hum(likely) {
            return None;
        }

        let [short, long] = [SHORT_S, LONG_S].map(|seconds| design.frames_in(seconds));
        let verify = |len: usize| {
            let (spectrogram, analysis) = (&self.spectrogram, &design.analysis);
            let excerpt = Excerpt {
                spectrogram,
                analysis,
                frames: len,
            };
            excerpt
                .verify(hz, likely)
                .filter(|found| self.is_no_note(found, mains_hz, len, design))
        };
        if (hz / mains_hz - 1.0).abs() > GRID_TOLERANCE {
            return verify(frames.min(HISTORY));
        }
        verify(frames.min(long)).or_else(|| (frames > 2 * short).then(|| verify(short))?)
    }

    /// Whether lines that were steady for `len` frames are hum. The more that they are like a note, the
    /// longer they have to last.
    fn is_no_note(&self, found: &Detection, mains_hz: f32, len: usize, design: &Design) -> bool {
        let deviation = (found.hz / mains_hz - 1.0).abs();
        let has_lasted = len >= design.frames_in(DOUBTFUL_S);
        // Even harmonics alone could be a voice, or G2, A♯2 or B2.
        let is_low = found.has_odd_harmonics();
        if deviation < GRID_TOLERANCE {
            return is_low || has_lasted;
        }
        let is_from_start = has_lasted && len == self.spectrogram.frames();
        let is_far_from_notes = is_low || deviation < 2.0 / 3.0 * TOLERANCE;
        deviation < TOLERANCE
            && (len == HISTORY || is_from_start && is_far_from_notes)
            && (is_low && found.harmonics() >= MANY_HARMONICS
                || found.power() > ALONE * self.spectrogram.least_band_power(len))
    }
}
