//! Captures a profile while the audio plays: the mean of windowed periodograms (Welch, 1967).
//!
//! The draft takes every frame, and is the profile of a clean capture. Beside it, [`selection`] keeps the
//! same frames by segment, and [`outliers`] judges the segments' [`levels`] against a [`model`] of the
//! noise. If any are left out, the profile is put together from the others.

mod levels;
mod model;
mod outliers;
mod performance;
mod selection;
mod sums;

use super::{CaptureStatus, MAX_LAYERS, Profile, ProfileWarning, SIZES};
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::vectorized;
use crate::dsp::stft::{self, Complex32, Fft, MAX_BINS, MAX_FRAME, MIN_FRAME, Shape};
use crate::dsp::{CHUNK, Chunk, Config, Layout};
use selection::Selection;

/// A longer run of zeros in every channel is digital silence, and is left out.
const MAX_ZEROS: usize = 32;
/// The long frames all end on the same samples. Each layer waits this much longer than the one
/// before it, so that no small block has to take them all.
const STAGGER: usize = 32;
/// The layer that a display is given: frames of 2048 samples.
const SHOWN_LAYER: usize = 3;
/// A capture with something louder than the noise in more than this fraction is mostly performance.
const MOSTLY: f32 = 0.5;

/// Learns in every layer at once, each with a hop of a quarter of its frame.
pub struct Learner {
    layout: Layout,
    is_learning: bool,
    draft: Profile,
    /// The sound that was captured, with the silences cut out.
    history: Vec<DelayLine>,
    captured_samples: u64,
    zeros: usize,
    /// One for each layer of the draft; empty until that layer's first frame.
    windows: Vec<Vec<f32>>,
    fft: Fft,
    spectrum: Vec<Complex32>,
    selection: Selection,
    /// While anything is left out: the values of the shown layer without it.
    shown: Vec<f32>,
    /// Of the capture that made the profile.
    finished: Option<CaptureStatus>,
    is_mostly_performance: bool,
    profiles_learned: u32,
    refused_capture_s: Option<f32>,
}

impl Learner {
    pub fn new(layout: Layout) -> Self {
        let longest_frame = |layer: usize| (MIN_FRAME << layer).min(MAX_FRAME);
        Self {
            layout,
            is_learning: false,
            draft: Profile::with_room_for(layout.channels),
            history: (0..layout.channels)
                .map(|_| DelayLine::new(MAX_FRAME + MAX_LAYERS * STAGGER + CHUNK))
                .collect(),
            captured_samples: 0,
            zeros: 0,
            windows: (0..MAX_LAYERS)
                .map(|layer| Vec::with_capacity(longest_frame(layer)))
                .collect(),
            fft: Fft::default(),
            spectrum: vec![Complex32::ZERO; MAX_BINS],
            selection: Selection::new(layout),
            shown: Vec::with_capacity(layout.channels * ((MIN_FRAME << SHOWN_LAYER) + 2)),
            finished: None,
            is_mostly_performance: false,
            profiles_learned: 0,
            refused_capture_s: None,
        }
    }

    pub fn start(&mut self, settings: &Config) {
        self.is_learning = true;
        self.refused_capture_s = None;
        self.captured_samples = 0;
        self.zeros = MAX_ZEROS;
        self.windows.iter_mut().for_each(Vec::clear);
        let draft = &mut self.draft;
        draft.clear();
        (draft.sample_rate, draft.channels) = (self.layout.sample_rate, self.layout.channels);
        for size in 0..SIZES {
            draft.add_layer(MIN_FRAME << size, Shape::HANN, 0);
        }
        if let Some(grid) = settings.grid(self.layout.sample_rate) {
            for shape in [Shape::own(grid), Shape::Textbook(settings.window)] {
                if shape != Shape::HANN {
                    draft.add_layer(grid.frame, shape, 0);
                }
            }
        }
        self.selection.start(draft);
        self.shown.clear();
    }

    /// Captures the first `len` samples of each channel, if a capture is under way.
    pub fn update(&mut self, channels: &[Chunk], len: usize) {
        if !self.is_learning {
            return;
        }
        let mut kept_from = 0;
        for n in 0..len {
            let is_zero = channels.iter().all(|channel| channel[n] == 0.0);
            self.zeros = if is_zero {
                self.zeros.saturating_add(1)
            } else {
                0
            };
            if self.zeros > MAX_ZEROS {
                self.keep(channels, kept_from..n);
                kept_from = n + 1;
            }
        }
        self.keep(channels, kept_from..len);
        self.take_frames(STAGGER);
    }

    /// Ends the capture. Returns whether it was long enough, and has replaced `profile`.
    pub fn finish(&mut self, profile: &mut Profile) -> bool {
        let Some(seconds) = self.captured_s() else {
            return false;
        };
        self.is_learning = false;
        self.take_frames(0);
        self.selection.finish(&self.draft);
        let capture = self.leave_out_outliers(seconds);
        self.drop_empty_layers();
        if seconds < Profile::MIN_SECONDS || self.draft.is_empty() {
            self.refused_capture_s = Some(seconds);
            return false;
        }
        self.draft.seconds = capture.kept_s;
        self.finished = Some(capture);
        self.is_mostly_performance = self.selection.loud_fraction() > MOSTLY
            || self.selection.is_restless() && performance::is_performance(&self.draft);
        std::mem::swap(&mut self.draft, profile);
        self.profiles_learned = self.profiles_learned.wrapping_add(1);
        true
    }

    pub fn captured_s(&self) -> Option<f32> {
        let seconds = self.captured_samples as f64 / f64::from(self.layout.sample_rate);
        self.is_learning.then_some(seconds as f32)
    }

    pub fn capture(&self) -> Option<CaptureStatus> {
        let under_way = self
            .is_learning
            .then(|| self.selection.status(self.captured_samples));
        under_way.or(self.finished)
    }

    /// What is wrong with the profile, given by how far the take's noise was found above it.
    pub fn warning(&self, floor_excess_db: Option<f32>) -> Option<ProfileWarning> {
        let performance = self
            .is_mostly_performance
            .then_some(ProfileWarning::MostlyPerformance);
        let too_quiet = floor_excess_db.map(|by_db| ProfileWarning::BelowNoiseFloor { by_db });
        performance.or(too_quiet).filter(|_| !self.is_learning)
    }

    /// See [`Engine::capture_density`](crate::dsp::Engine::capture_density).
    pub fn density(&self, hz: &[f32], density: &mut [f32]) -> bool {
        let layer = self.draft.layers.get(SHOWN_LAYER);
        let Some(layer) = layer.filter(|layer| self.is_learning && layer.frames > 0) else {
            return false;
        };
        let all = &self.draft.values[layer.all_values(self.draft.channels)];
        let values = if self.shown.is_empty() {
            all
        } else {
            &self.shown
        };
        let rows = values.chunks(layer.bins()).step_by(2);
        stft::write_density(rows, self.layout.sample_rate, hz, density);
        true
    }

    pub fn profiles_learned(&self) -> u32 {
        self.profiles_learned
    }

    pub fn refused_capture_s(&self) -> Option<f32> {
        self.refused_capture_s
    }

    /// For when another profile is loaded.
    pub fn forget_outcome(&mut self) {
        (
            self.refused_capture_s,
            self.finished,
            self.is_mostly_performance,
        ) = (None, None, false);
    }

    /// Rewrites the draft from the segments that are noise, unless they are too few to make a profile.
    fn leave_out_outliers(&mut self, seconds: f32) -> CaptureStatus {
        let capture = self.selection.status(self.captured_samples);
        if capture.left_out_s == 0.0 || capture.kept_s < Profile::MIN_SECONDS {
            return CaptureStatus {
                kept_s: seconds,
                ..CaptureStatus::default()
            };
        }
        let Profile {
            layers,
            values,
            channels,
            ..
        } = &mut self.draft;
        for (index, layer) in layers.iter_mut().enumerate() {
            layer.frames =
                self.selection
                    .write_layer(index, layer, &mut values[layer.all_values(*channels)]);
        }
        capture
    }

    fn update_shown(&mut self) {
        self.shown.clear();
        if self.selection.status(self.captured_samples).left_out_s > 0.0 {
            let layer = &self.draft.layers[SHOWN_LAYER];
            self.shown
                .resize(layer.all_values(self.draft.channels).len(), 0.0);
            if self
                .selection
                .write_layer(SHOWN_LAYER, layer, &mut self.shown)
                == 0
            {
                self.shown.clear();
            }
        }
    }

    fn keep(&mut self, channels: &[Chunk], samples: std::ops::Range<usize>) {
        if !samples.is_empty() {
            for (history, channel) in self.history.iter_mut().zip(channels) {
                history.extend(&channel[samples.clone()]);
            }
            self.captured_samples += samples.len() as u64;
        }
    }

    /// Adds every frame that has ended, in layer `i` at least `i · stagger` samples ago.
    fn take_frames(&mut self, stagger: usize) {
        for index in 0..self.draft.layers.len() {
            loop {
                let layer = &self.draft.layers[index];
                let end = (layer.frame / 4) as u64 * (u64::from(layer.frames) + 4);
                if end + (index * stagger) as u64 > self.captured_samples
                    || layer.frames == u32::MAX
                {
                    break;
                }
                self.take_frame(index, (self.captured_samples - end) as usize);
            }
        }
    }

    fn take_frame(&mut self, index: usize, age: usize) {
        let end = self.captured_samples - age as u64;
        let (segment, is_judged_anew) = self.selection.begin_frame(end, index, &self.draft);
        if is_judged_anew {
            self.update_shown();
        }
        let (layer, window) = (&mut self.draft.layers[index], &mut self.windows[index]);
        if window.is_empty() {
            window.resize(layer.frame, 0.0);
            layer.shape.fill(window);
        }
        layer.frames += 1;
        let weight = 1.0 / layer.frames as f32;
        let spectrum = &mut self.spectrum[..layer.bins()];
        for (channel, history) in self.history.iter().enumerate() {
            let samples = history.slice(age, layer.frame);
            self.fft.analyse(samples, window, spectrum);
            if index < SIZES {
                self.selection.measure(segment, channel, samples, spectrum);
            }
            let means = &mut self.draft.values[layer.values(channel)];
            let sums = &mut self.selection.sums(segment).values[layer.values(channel)];
            vectorized!(accumulate(spectrum, weight, means, sums));
        }
    }

    /// A short capture fills no frame of the longer layers.
    fn drop_empty_layers(&mut self) {
        let Profile {
            layers,
            values,
            channels,
            ..
        } = &mut self.draft;
        layers.retain(|layer| layer.frames > 0);
        let mut len = 0;
        for layer in layers {
            let old = layer.all_values(*channels);
            layer.start = len;
            len += old.len();
            values.copy_within(old, layer.start);
        }
        values.truncate(len);
    }
}

/// Takes a frame's powers and magnitudes into their running `means`, with `weight`, and their `sums`.
#[inline(always)]
fn accumulate(spectrum: &[Complex32], weight: f32, means: &mut [f32], sums: &mut [f32]) {
    let (powers, magnitudes) = means.split_at_mut(spectrum.len());
    let (power_sums, magnitude_sums) = sums.split_at_mut(spectrum.len());
    let (means, sums) = (
        powers.iter_mut().zip(magnitudes),
        power_sums.iter_mut().zip(magnitude_sums),
    );
    for (((power, magnitude), (power_sum, magnitude_sum)), bin) in means.zip(sums).zip(spectrum) {
        let (now, root) = (bin.norm_sqr(), bin.norm_sqr().sqrt());
        *power += weight * (now - *power);
        *magnitude += weight * (root - *magnitude);
        *power_sum += now;
        *magnitude_sum += root;
    }
}
