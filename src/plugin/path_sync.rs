//! Keeps the canceller's path in step with the copy that a project saves.
//!
//! Copying a long filter takes more time than a short block has. So with audio, each block does a
//! part that is in proportion to its length.

use super::replica::AudioSide;
use crate::dsp::{Config, Engine, LearnedPath, PathTransfer};
use std::mem;

/// As a count of samples: there is no block to keep pace with, so all the work is to be done now.
pub(super) const AT_ONCE: usize = usize::MAX;

#[derive(Default)]
pub(super) struct PathSync {
    /// The loading of the last order.
    loading: Option<PathTransfer>,
    exporting: Option<PathTransfer>,
    /// The canceller has adapted since its path was last reported or loaded.
    has_moved: bool,
    /// The export is of a canceller that was chosen while frozen. A look at one that knows nothing
    /// must not cost the user a frozen filter.
    is_only_a_look: bool,
}

impl PathSync {
    /// The canceller is about to adapt, which overtakes any export.
    pub fn note_adapting(&mut self) {
        (self.has_moved, self.exporting) = (true, None);
    }

    pub fn note_settings(&mut self, before: &Config, now: &Config) {
        let is_other = before.canceller != now.canceller;
        let is_reshaped = (before.tail_ms, before.taps) != (now.tail_ms, now.taps);
        if is_other && now.freeze {
            self.is_only_a_look = true;
            self.exporting = Some(PathTransfer::default());
        } else if is_reshaped && self.exporting.is_some() {
            self.exporting = Some(PathTransfer::default());
        }
    }

    /// Loads an order, or goes on with that. A later order waits for this one to end.
    pub fn load(&mut self, engine: &mut Engine, path: &mut AudioSide<LearnedPath>, samples: usize) {
        loop {
            if self.loading.is_none() && path.order().is_some() {
                *self = Self {
                    loading: Some(PathTransfer::default()),
                    ..Self::default()
                };
            }
            let (Some(transfer), Some(order)) = (&mut self.loading, path.last_order()) else {
                return;
            };
            if engine
                .canceller_mut()
                .load_path_part(order, transfer, samples)
            {
                self.loading = None;
            }
            if samples != AT_ONCE || self.loading.is_some() {
                return;
            }
        }
    }

    /// Reports the path if it has changed, or goes on with that.
    pub fn export(&mut self, engine: &Engine, path: &mut AudioSide<LearnedPath>, samples: usize) {
        if self.loading.is_some() {
            return;
        }
        if mem::take(&mut self.has_moved) {
            (self.exporting, self.is_only_a_look) = (Some(PathTransfer::default()), false);
        }
        let Some(transfer) = &mut self.exporting else {
            return;
        };
        let mut is_done = false;
        path.report(|draft| {
            is_done = engine
                .canceller()
                .export_path_part(draft, transfer, samples);
            is_done && !(self.is_only_a_look && draft.is_empty())
        });
        if is_done {
            (self.exporting, self.is_only_a_look) = (None, false);
        }
    }
}
