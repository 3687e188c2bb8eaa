//! The dialog that saves the settings as a preset, and deletes presets.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Align, Align2, Context, Rect, Ui, Vec2, vec2};

use super::catalogue::Catalogue;
use super::disk::{Item, ItemKind, explained};
use super::parts::{self, BUTTON_WIDTH, MESSAGE_HEIGHT};
use super::{Ending, Job};
use crate::dsp::{Config, ParamId, Profile};
use crate::editor::Session;
use crate::editor::layout::Cut;
use crate::editor::theme::{self, CONTROL_HEIGHT, GAP};
use crate::editor::widgets::button::{Button, Emphasis};
use crate::editor::widgets::entry::{self, Entry};
use crate::editor::widgets::{text, travel};
use crate::presets::{self, Error, UserPreset, shapes_the_sound};

const SIZE: Vec2 = vec2(480.0, 340.0);
const CAPTION_WIDTH: f32 = 44.0;

/// What cannot be undone, and so takes a second press.
#[derive(Clone, Copy, PartialEq)]
enum Question {
    Replace,
    Delete,
}

enum Outcome {
    Saved(PathBuf),
    Exists,
    Deleted,
}

pub struct PresetDialog {
    session: Arc<Session>,
    config: Config,
    profile: Arc<Profile>,
    with_profile: bool,
    catalogue: Catalogue,
    /// `None` while the name is a suggestion, so that saving needs no keyboard.
    name: Option<String>,
    is_new: bool,
    job: Option<Job<Outcome>>,
    /// These two hold until the name changes.
    question: Option<Question>,
    problem: Option<String>,
}

impl PresetDialog {
    pub fn open(session: Arc<Session>, settings: &Config, profile: Arc<Profile>) -> Self {
        let mut config = Config::default();
        for parameter in ParamId::all().filter(|&parameter| shapes_the_sound(parameter)) {
            config.set(
                parameter,
                travel::rounded(parameter, settings.get(parameter)),
            );
        }
        Self {
            session,
            config,
            profile,
            with_profile: false,
            catalogue: Catalogue::default(),
            name: None,
            is_new: true,
            job: None,
            question: None,
            problem: None,
        }
    }

    /// Shows the dialog for one frame.
    pub fn show(&mut self, context: &Context) -> Option<Ending> {
        self.catalogue.update(context, &self.session);
        if let Some(ending) = self.receive(context) {
            return Some(ending);
        }
        let contents = |ui: &mut Ui, rect| self.contents(ui, rect);
        let is_cancelled = parts::modal(context, "Save a preset", SIZE, contents);
        is_cancelled.unwrap_or(true).then_some(Ending::Cancelled)
    }

    fn entry_named(&self, name: &str) -> Option<&presets::Entry> {
        let mut entries = self.catalogue.items.iter().map(|item| &item.entry);
        entries.find(|entry| entry.name.to_lowercase() == name.trim().to_lowercase())
    }

    fn name(&self) -> String {
        let mut suggestions = (1..).map(|number| format!("My preset {number}"));
        let free = || suggestions.find(|name| self.entry_named(name).is_none());
        self.name.clone().or_else(free).unwrap_or_default()
    }

    fn rename(&mut self, name: String) {
        (self.name, self.question, self.problem) = (Some(name), None, None);
    }

    /// Returns whether Cancel was pressed.
    fn contents(&mut self, ui: &mut Ui, mut rect: Rect) -> bool {
        let is_entered = self.name_row(ui, rect.cut_top(CONTROL_HEIGHT));
        rect.cut_top(GAP);
        let mut buttons = rect.cut_bottom(CONTROL_HEIGHT);
        let message = rect.cut_bottom(MESSAGE_HEIGHT);
        self.list(ui, rect);
        match (&self.problem, self.session.preset_folder()) {
            (Some(problem), _) => parts::problem(ui, message, problem),
            (None, Ok(folder)) => {
                let place = format!("Kept in {}", folder.display());
                text::paint_wrapped(ui.painter(), message, &place, theme::SMALL, theme::FAINT);
            }
            (None, Err(error)) => parts::problem(ui, message, &error.to_string()),
        }

        let name = self.name();
        let existing = self.entry_named(&name).map(|entry| entry.path.clone());
        let delete = Button::new("Delete", "Removes this preset’s file, after asking.");
        let delete = delete.enabled(existing.is_some() && self.job.is_none());
        if let (true, Some(path)) = (delete.show(ui, buttons.cut_left(BUTTON_WIDTH)), existing) {
            self.delete(ui.ctx(), path);
        }
        let (label, full_name) = match self.question {
            Some(Question::Replace) => ("Replace", "Replace this preset"),
            _ => ("Save", "Save this preset"),
        };
        let is_ready = !name.trim().is_empty() && self.job.is_none();
        let save = Button::new(label, "Writes the preset under this name.").named(full_name);
        let save = save.emphasis(Emphasis::Primary).enabled(is_ready);
        if save.show(ui, buttons.cut_right(BUTTON_WIDTH)) || (is_ready && is_entered) {
            self.save(ui.ctx());
        }
        buttons.cut_right(GAP);
        parts::cancel(ui, buttons.cut_right(BUTTON_WIDTH))
    }

    /// Returns whether Enter was pressed.
    fn name_row(&mut self, ui: &mut Ui, mut row: Rect) -> bool {
        let caption = row.cut_left(CAPTION_WIDTH);
        text::caption(ui.painter(), caption, Align2::LEFT_CENTER, "Name");
        let help = "Stores the noise profile too, so that the preset brings it back.";
        let switch = Button::new("With the profile", help).switch(self.with_profile);
        let switch = switch.enabled(!self.profile.is_empty());
        self.with_profile ^= switch.show(ui, row.cut_right(128.0));
        row.cut_right(GAP);

        let (id, mut text) = (ui.make_persistent_id("preset name"), self.name());
        let entry = Entry {
            id,
            name: "Preset name",
            text: &mut text,
            align: Align::Min,
        };
        let response = entry.show(ui, row);
        // A dialog's first pass only measures it, and cannot give the keyboard to anything.
        if self.is_new && !ui.is_sizing_pass() {
            entry::select_all(ui, id, &text);
            self.is_new = false;
        }
        if response.changed() {
            self.rename(text);
        }
        parts::is_entered(&response)
    }

    fn list(&mut self, ui: &mut Ui, rect: Rect) {
        let item = |entry: &presets::Entry| Item {
            kind: ItemKind::File,
            name: entry.name.clone(),
            path: entry.path.clone(),
        };
        let items: Vec<_> = self
            .catalogue
            .items
            .iter()
            .map(|i| item(&i.entry))
            .collect();
        let painter = ui.painter();
        painter.rect_filled(rect, theme::CONTROL_RADIUS, theme::WELL);
        if items.is_empty() {
            text::caption(
                painter,
                rect,
                Align2::CENTER_CENTER,
                "You have no presets yet",
            );
        }
        let name = self.name();
        let is_chosen = |item: &Item| item.name == name;
        if let Some((item, _)) = parts::list(ui, rect.shrink(4.0), "presets", &items, is_chosen) {
            self.rename(item.name.clone());
        }
    }

    fn delete(&mut self, context: &Context, path: PathBuf) {
        if self.question.replace(Question::Delete) == Some(Question::Delete) {
            self.job = Some(self.session.io.send(context, move || {
                let failed = |error| format!("Could not delete it: {}", explained(&error));
                fs::remove_file(path)
                    .map(|()| Outcome::Deleted)
                    .map_err(failed)
            }));
        } else {
            let name = self.name();
            self.problem = Some(format!("Press Delete again to remove {name} for good."));
        }
    }

    fn save(&mut self, context: &Context) {
        let preset = UserPreset {
            config: self.config,
            profile: self.with_profile.then(|| Profile::clone(&self.profile)),
        };
        let (folder, name) = (self.session.preset_folder(), self.name());
        let may_replace = self.question.take() == Some(Question::Replace);
        (self.name, self.problem) = (Some(name.clone()), None);
        self.job = Some(self.session.io.send(context, move || {
            let saved = folder.and_then(|folder| write(&preset, &folder, &name, may_replace));
            saved.map_err(|error| match error {
                Error::Io(error) => format!("Could not save it: {}", explained(&error)),
                error => format!("Could not save it: {error}."),
            })
        }));
    }

    fn receive(&mut self, context: &Context) -> Option<Ending> {
        let outcome = self.job.as_ref()?.try_recv().ok()?;
        (self.job, self.question, self.problem) = (None, None, None);
        match outcome {
            Ok(Outcome::Saved(path)) => {
                self.session.state().user_preset = Some(path);
                return Some(Ending::Saved(format!("the preset {}", self.name().trim())));
            }
            Ok(Outcome::Exists) => {
                self.question = Some(Question::Replace);
                self.problem = Some(parts::exists(self.name().trim()));
            }
            Ok(Outcome::Deleted) => {
                self.name = None;
                self.catalogue.refresh(context, &self.session);
            }
            Err(problem) => self.problem = Some(problem),
        }
        None
    }
}

fn write(
    preset: &UserPreset,
    folder: &Path,
    name: &str,
    may_replace: bool,
) -> Result<Outcome, Error> {
    let path = presets::path_in(folder, name)?;
    if path.exists() && !may_replace {
        return Ok(Outcome::Exists);
    }
    preset.write(&path)?;
    Ok(Outcome::Saved(path))
}
