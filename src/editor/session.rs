//! What lasts from one opening of the window to the next. None of it is saved with a project.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::controls::{Comparison, History};
use super::display::Zoom;
use super::files::IoWorker;
use super::panels::sidechain::Disclosure;
use crate::presets;

/// One for each instance of the plugin.
#[derive(Default)]
pub struct Session {
    pub(super) io: IoWorker,
    preset_folder: Option<PathBuf>,
    state: Mutex<State>,
}

#[derive(Default)]
pub(super) struct State {
    pub history: History,
    pub comparison: Comparison,
    pub zoom: Zoom,
    pub sidechain: Disclosure,
    /// The file of the user's preset that was last chosen or saved.
    pub user_preset: Option<PathBuf>,
}

impl Session {
    /// A session whose presets are in `folder`, and not in the user's own.
    pub fn with_preset_folder(folder: PathBuf) -> Self {
        Self {
            preset_folder: Some(folder),
            ..Self::default()
        }
    }

    pub(super) fn preset_folder(&self) -> Result<PathBuf, presets::Error> {
        self.preset_folder.clone().map_or_else(presets::folder, Ok)
    }

    /// Never call the host with this in hand: it may close the window from within the call.
    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
