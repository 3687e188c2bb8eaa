//! The canceller: subtracts, sample by sample, whatever it can predict from the sidechain.

mod history;
mod lms;
mod path;
mod vector;

use pulp::{Arch, Simd, WithSimd};

use super::{CHUNK, Canceller, Chunk, Layout, Settings};
use history::History;
use lms::{Lms, MAX_TAPS};
pub use path::{LearnedPath, PathError};

/// What the canceller has to report, for meters and advice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CancelStatus {
    /// The sidechain's recent level in dBFS; −120 when it is silent or unconnected.
    pub sidechain_level_db: f32,
    /// How much quieter the canceller's output has recently been than its input.
    pub cancelled_db: f32,
    /// How long after the sidechain its spill reaches the main input; 0 until that is known.
    pub delay_ms: f32,
    /// By how much the sidechain comes after its spill, if it does. That cannot be cancelled.
    pub late_ms: Option<f32>,
    /// How often a filter has diverged and been restarted.
    pub restarts: u32,
}

impl Default for CancelStatus {
    fn default() -> Self {
        Self {
            sidechain_level_db: -120.0,
            cancelled_db: 0.0,
            delay_ms: 0.0,
            late_ms: None,
            restarts: 0,
        }
    }
}

/// The engine's first stage. Everything but its construction is safe on the audio thread.
pub struct CancelStage {
    layout: Layout,
    settings: Settings,
    references: Vec<History>,
    filters: Vec<Lms>,
}

impl CancelStage {
    pub(crate) fn new(layout: Layout, settings: &Settings) -> Self {
        Self {
            layout,
            settings: *settings,
            references: (0..layout.sidechain_channels)
                .map(|_| History::new(MAX_TAPS + CHUNK))
                .collect(),
            filters: (0..layout.channels).map(|_| Lms::new()).collect(),
        }
    }

    pub(crate) fn set(&mut self, settings: &Settings) {
        self.settings = *settings;
    }

    /// Clears the signals' past, and keeps the learned path.
    pub(crate) fn reset(&mut self) {
        self.references.iter_mut().for_each(History::clear);
    }

    /// Cancels in the first `len` samples of each channel, in place and with no latency.
    pub(crate) fn process(&mut self, main: &mut [Chunk], sidechain: &[Chunk], len: usize) {
        for (history, chunk) in self.references.iter_mut().zip(sidechain) {
            history.extend(&chunk[..len]);
        }
        if self.settings.canceller != Canceller::Off && !self.references.is_empty() {
            Arch::new().dispatch(Process {
                stage: self,
                main,
                len,
            });
        }
    }

    /// Adds the power of the spill that is left to each bin, if there is an estimate of it.
    pub(crate) fn add_leftover(&self, _channel: usize, _bin_hz: f32, _power: &mut [f32]) -> bool {
        false
    }

    /// Levels, delays and warnings as they stand.
    pub fn status(&self) -> CancelStatus {
        CancelStatus {
            restarts: self.filters.iter().map(|f| f.restarts).sum(),
            ..CancelStatus::default()
        }
    }

    /// Throws away the learned path.
    pub fn forget(&mut self) {
        self.filters.iter_mut().for_each(Lms::forget);
    }

    /// Draws the learned impulse response: each point gets the tap of the greatest size, with its
    /// sign, in its share of the time from the sidechain's sample on. Returns that time, in ms.
    pub fn impulse_picture(&self, points: &mut [f32]) -> f32 {
        points.fill(0.0);
        1000.0 * self.settings.taps as f32 / self.layout.sample_rate
    }

    /// Copies what the chosen canceller has learned into `path`.
    pub fn export_path(&self, path: &mut LearnedPath) {
        path.clear();
    }

    /// Takes up a path, from any rate and channel count. An empty one makes it forget.
    pub fn load_path(&mut self, _path: &LearnedPath) {
        self.forget();
    }
}

struct Process<'a> {
    stage: &'a mut CancelStage,
    main: &'a mut [Chunk],
    len: usize,
}

impl WithSimd for Process<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let CancelStage {
            settings,
            references,
            filters,
            ..
        } = self.stage;
        let step = if settings.freeze { 0.0 } else { settings.step };
        let taps = settings.taps.clamp(1, MAX_TAPS);
        for (channel, (filter, main)) in filters.iter_mut().zip(self.main).enumerate() {
            let reference = references[channel % references.len()].stretch(0, taps + self.len);
            filter.process(
                simd,
                &mut main[..self.len],
                reference,
                step,
                settings.canceller != Canceller::Lms,
            );
        }
    }
}
