//! Profiles and presets on disk, and their dialogs.
//!
//! The dialogs are drawn inside the window. A system dialog would run its own event loop on the
//! host's thread, or hide behind the host's windows.

mod catalogue;
mod disk;
mod io_worker;
mod parts;
mod preset_dialog;
mod profile_dialog;

use egui::Context;

use crate::dsp::Profile;
pub use catalogue::Catalogue;
pub use io_worker::{IoWorker, Job};
pub use preset_dialog::PresetDialog;
pub use profile_dialog::{ProfileDialog, Purpose};

pub enum Dialog {
    Profile(ProfileDialog),
    Preset(PresetDialog),
}

/// How a dialog ended, with the name of the file.
pub enum Ending {
    Cancelled,
    Loaded(String, Profile),
    Saved(String),
}

impl Dialog {
    /// Shows the dialog for one frame.
    pub fn show(&mut self, context: &Context) -> Option<Ending> {
        match self {
            Self::Profile(dialog) => dialog.show(context),
            Self::Preset(dialog) => dialog.show(context),
        }
    }
}
