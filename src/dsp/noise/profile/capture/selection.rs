//! Cuts a capture into segments of about 85 ms, and keeps apart those that are not the noise.
//!
//! Each of the newest segments has its own [`Sums`], of the frames that end in it, so the verdict on it
//! can change as more is heard. An older one is settled: added to one common sum, or dropped. A frame
//! counts only if every segment that it overlaps is noise.

use std::ops::Range;

use super::super::report::{CaptureStatus, SLICES};
use super::super::{Layer, Profile};
use super::levels::{FRAMES_PER_SEGMENT, LevelMeter};
use super::model::WINDOW;
use super::outliers::{OutlierDetector, Outliers};
use super::sums::{self, Sums};
use crate::dsp::Layout;
use crate::dsp::stft::{self, Complex32, MIN_FRAME};

/// The frame whose levels are judged is the power of two nearest to this.
const LEVEL_FRAME_S: f32 = 0.021;
const MAX_LEVEL_FRAME: usize = 4096;
/// The segments that are not settled yet: 2 s.
const OPEN_SEGMENTS: u64 = 24;
/// The layers do not keep in step, so frames may still come in for this many segments.
const UNFINISHED: u64 = 2;
/// The runs of settled, left-out segments that are told apart.
const MAX_RUNS: usize = 64;

pub struct Selection {
    sample_rate: f32,
    level_frame: usize,
    bands: usize,
    /// The segments that have begun, those that have been judged, and those that are settled.
    begun: u64,
    judged: u64,
    settled: u64,
    /// A ring.
    open: Vec<Sums>,
    settled_sums: Sums,
    /// For each channel: a ring of the unfinished segments' meters, and its detector.
    channels: Vec<([LevelMeter; UNFINISHED as usize], OutlierDetector)>,
    outliers: Outliers,
    /// The settled segments that were left out: where, how many, and how many of them as too loud.
    runs: Vec<Range<u64>>,
    settled_out: u64,
    settled_loud: u64,
}

impl Selection {
    pub fn new(layout: Layout) -> Self {
        let power = (LEVEL_FRAME_S * layout.sample_rate).log2().round() as u32;
        let level_frame = (1 << power).clamp(MIN_FRAME, MAX_LEVEL_FRAME);
        Self {
            sample_rate: layout.sample_rate,
            level_frame,
            bands: stft::bands(level_frame / 2 + 1, layout.sample_rate / level_frame as f32)
                .count(),
            begun: 0,
            judged: 0,
            settled: 0,
            open: (0..OPEN_SEGMENTS)
                .map(|_| Sums::new(layout.channels))
                .collect(),
            settled_sums: Sums::new(layout.channels),
            channels: (0..layout.channels)
                .map(|_| (Default::default(), OutlierDetector::new()))
                .collect(),
            outliers: Outliers::default(),
            runs: Vec::with_capacity(MAX_RUNS),
            settled_out: 0,
            settled_loud: 0,
        }
    }

    pub fn start(&mut self, draft: &Profile) {
        (
            self.begun,
            self.judged,
            self.settled,
            self.settled_out,
            self.settled_loud,
        ) = (0, 0, 0, 0, 0);
        self.settled_sums.clear(draft);
        self.outliers = Outliers::default();
        self.runs.clear();
        for (meters, detector) in &mut self.channels {
            *meters = Default::default();
            detector.reset();
        }
    }

    /// Makes ready for a frame that ends `end` samples into the capture. Returns its segment, and
    /// whether the verdicts have been renewed.
    pub fn begin_frame(&mut self, end: u64, layer: usize, draft: &Profile) -> (u64, bool) {
        let (segment, judged) = ((end - 1) / self.segment_samples(), self.judged);
        while self.begun <= segment {
            if self.begun >= UNFINISHED {
                self.close_segment();
                self.judge(draft);
            }
            if self.begun >= OPEN_SEGMENTS {
                self.settle_oldest(draft);
            }
            self.open[(self.begun % OPEN_SEGMENTS) as usize].clear(draft);
            self.begun += 1;
        }
        self.sums(segment).frames[layer] += 1;
        (segment, self.judged > judged)
    }

    /// The sums of an open segment.
    pub fn sums(&mut self, segment: u64) -> &mut Sums {
        &mut self.open[(segment % OPEN_SEGMENTS) as usize]
    }

    /// Takes the levels of a frame, if it has the size that is judged.
    pub fn measure(
        &mut self,
        segment: u64,
        channel: usize,
        samples: &[f32],
        spectrum: &[Complex32],
    ) {
        if spectrum.len() == self.level_frame / 2 + 1 {
            let bin_hz = self.sample_rate / self.level_frame as f32;
            self.channels[channel].0[(segment % UNFINISHED) as usize]
                .add(samples, spectrum, bin_hz);
        }
    }

    /// Judges the last segments too.
    pub fn finish(&mut self, draft: &Profile) {
        while self.judged < self.begun {
            self.close_segment();
        }
        self.judge(draft);
    }

    pub fn is_restless(&self) -> bool {
        self.outliers.is_restless
    }

    /// The fraction of the judged segments that hold something louder than the noise.
    pub fn loud_fraction(&self) -> f32 {
        let open =
            (self.settled..self.judged).filter(|&segment| self.is_in(self.outliers.loud, segment));
        (self.settled_loud + open.count() as u64) as f32 / self.judged.max(1) as f32
    }

    /// Of a capture of this many samples.
    pub fn status(&self, samples: u64) -> CaptureStatus {
        let len = self.segment_samples();
        let open = (self.settled..self.judged).filter(|&segment| self.is_out(segment));
        let open = open.map(|segment| segment..segment + 1);
        let in_samples = |run: Range<u64>| run.start * len..(run.end * len).min(samples);
        let open_samples: u64 = open
            .clone()
            .map(in_samples)
            .map(|run| run.end - run.start)
            .sum();
        let left_out = self.settled_out * len + open_samples;
        let mut left_out_slices = 0;
        for run in self.runs.iter().cloned().chain(open).map(in_samples) {
            let slice_at = |sample: u64| (sample * SLICES as u64 + samples / 2) / samples;
            let first = slice_at(run.start).min(SLICES as u64 - 1);
            (first..slice_at(run.end).max(first + 1))
                .for_each(|slice| left_out_slices |= 1 << slice);
        }
        let seconds = |samples: u64| (samples as f64 / f64::from(self.sample_rate)) as f32;
        CaptureStatus {
            kept_s: seconds(samples - left_out),
            left_out_s: seconds(left_out),
            left_out_slices,
        }
    }

    /// Writes one layer's values, as the mean over the judged frames that are noise. Returns their count.
    pub fn write_layer(&self, index: usize, layer: &Layer, values: &mut [f32]) -> u32 {
        let kept = (self.settled..self.judged).filter(|&segment| self.counts(layer, segment));
        let kept = kept.map(|segment| &self.open[(segment % OPEN_SEGMENTS) as usize]);
        let parts = kept.chain([&self.settled_sums]);
        let channels = self.channels.len();
        sums::write_mean(
            parts.map(|sums| (sums.layer(layer, channels), sums.frames[index])),
            values,
        )
    }

    fn segment_samples(&self) -> u64 {
        (FRAMES_PER_SEGMENT * self.level_frame / 4) as u64
    }

    fn close_segment(&mut self) {
        for (meters, detector) in &mut self.channels {
            detector.push(meters[(self.judged % UNFINISHED) as usize].take());
        }
        self.judged += 1;
    }

    fn judge(&mut self, draft: &Profile) {
        let found = self
            .channels
            .iter_mut()
            .map(|(_, detector)| detector.find(self.bands));
        self.outliers = found.fold(Outliers::default(), Outliers::or);
        if self.outliers.is_settled_loud || self.outliers.is_settled_quiet {
            if self.outliers.is_settled_loud {
                self.settled_loud += self.settled - self.settled_out;
            }
            self.settled_out = self.settled;
            self.settled_sums.clear(draft);
            self.runs.clear();
            self.runs.push(0..self.settled);
            self.channels
                .iter_mut()
                .for_each(|(_, detector)| detector.forget_settled());
        }
    }

    fn settle_oldest(&mut self, draft: &Profile) {
        let segment = self.settled;
        for (index, layer) in draft.layers.iter().enumerate() {
            if self.counts(layer, segment) {
                let (part, total) = (
                    &self.open[(segment % OPEN_SEGMENTS) as usize],
                    &mut self.settled_sums,
                );
                sums::add(
                    &mut total.values[layer.all_values(draft.channels)],
                    part.layer(layer, draft.channels),
                );
                total.frames[index] = total.frames[index].saturating_add(part.frames[index]);
            }
        }
        if self.is_out(segment) {
            self.settled_out += 1;
            self.settled_loud += u64::from(self.is_in(self.outliers.loud, segment));
            let is_full = self.runs.len() == MAX_RUNS;
            match self.runs.last_mut() {
                Some(run) if run.end == segment || is_full => run.end = segment + 1,
                _ => self.runs.push(segment..segment + 1),
            }
        } else {
            let index = (segment - self.window_start()) as usize;
            self.channels
                .iter_mut()
                .for_each(|(_, detector)| detector.settle(index));
        }
        self.settled += 1;
    }

    /// Whether the frames of `layer` that end in `segment` overlap nothing that is left out.
    fn counts(&self, layer: &Layer, segment: u64) -> bool {
        let (len, frame) = (self.segment_samples(), layer.frame as u64);
        let first_start = (segment * len + (frame / 4).min(len)).saturating_sub(frame);
        (first_start / len..=segment).all(|segment| !self.is_out(segment))
    }

    fn is_out(&self, segment: u64) -> bool {
        if segment < self.settled {
            self.runs.iter().rev().any(|run| run.contains(&segment))
        } else {
            self.is_in(self.outliers.loud | self.outliers.quiet, segment)
        }
    }

    /// Whether an open, judged segment is in a set of the window's.
    fn is_in(&self, set: u64, segment: u64) -> bool {
        set >> (segment - self.window_start()) & 1 == 1
    }

    fn window_start(&self) -> u64 {
        self.judged.saturating_sub(WINDOW as u64)
    }
}
