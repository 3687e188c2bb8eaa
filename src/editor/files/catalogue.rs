//! The user's presets, as last seen in their folder.

use egui::Context;

use super::Job;
use crate::dsp::Config;
use crate::editor::Session;
use crate::presets::{self, Entry, UserPreset};

/// What the menu needs of a preset. The profile is too large to keep for each.
pub struct Summary {
    pub config: Config,
    pub has_profile: bool,
}

pub struct Item {
    pub entry: Entry,
    /// Or why the file cannot be read.
    pub summary: Result<Summary, String>,
}

#[derive(Default)]
pub struct Catalogue {
    pub items: Vec<Item>,
    job: Option<Job<Vec<Item>>>,
    has_started: bool,
}

impl Catalogue {
    /// Starts to read the folder.
    pub fn refresh(&mut self, context: &Context, session: &Session) {
        self.has_started = true;
        if let Ok(folder) = session.preset_folder() {
            let read = move || Ok(presets::list(&folder).into_iter().map(item).collect());
            self.job = Some(session.io.send(context, read));
        }
    }

    /// Takes up a reading that has ended. The first call starts one.
    pub fn update(&mut self, context: &Context, session: &Session) {
        if !self.has_started {
            self.refresh(context, session);
        }
        if let Some(result) = self.job.as_ref().and_then(|job| job.try_recv().ok()) {
            (self.items, self.job) = (result.unwrap_or_default(), None);
        }
    }
}

fn item(entry: Entry) -> Item {
    let summary = UserPreset::read(&entry.path).map(|loaded| Summary {
        config: loaded.preset.config,
        has_profile: loaded.preset.profile.is_some(),
    });
    Item {
        entry,
        summary: summary.map_err(|error| error.to_string()),
    }
}
