//! The menu of presets: the user's own, then the factory's by group. It names the preset that the
//! settings match, so a project stores no name.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Context, Rect, Role, Sense, Ui, WidgetInfo};

use crate::dsp::{Preset, PresetGroup};
use crate::editor::Session;
use crate::editor::controls::{Controls, is_same_sound};
use crate::editor::files::{Catalogue, Job};
use crate::editor::status::Message;
use crate::editor::widgets::menu::{self, Row};
use crate::editor::widgets::{handling, text};
use crate::presets::{Entry, Loaded, UserPreset};

const NAME: &str = "Preset";

pub struct PresetMenu {
    session: Arc<Session>,
    catalogue: Catalogue,
    /// The user's preset that has been picked. Its file is read anew, as it may have been edited.
    loading: Option<(Entry, Job<Loaded>)>,
}

fn factory() -> impl Iterator<Item = &'static Preset> {
    PresetGroup::ALL.iter().flat_map(|group| group.presets())
}

impl PresetMenu {
    pub fn new(session: Arc<Session>) -> Self {
        Self {
            session,
            catalogue: Catalogue::default(),
            loading: None,
        }
    }

    /// Reads the user's folder again.
    pub fn refresh(&mut self, context: &Context) {
        self.catalogue.refresh(context, &self.session);
    }

    /// Returns what there is to tell of a file that has been read.
    pub fn show(&mut self, ui: &Ui, rect: Rect, controls: &mut Controls) -> Option<Message> {
        let message = self.receive(controls);
        let response = ui.interact(rect, ui.make_persistent_id(NAME), Sense::click());
        if response.clicked() {
            self.refresh(ui.ctx());
        }
        self.catalogue.update(ui.ctx(), &self.session);

        let own = self.catalogue.items.len();
        let chosen = self.matching(controls);
        let label = match chosen {
            Some(index) if index < own => &self.catalogue.items[index].entry.name,
            Some(index) => factory().nth(index - own).map_or("", |preset| preset.name),
            None => "Custom",
        };
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(label.to_owned()),
            ..WidgetInfo::labeled(Role::ComboBox, true, NAME)
        });
        let help = "Loads a starting point for all controls. The profile stays, unless the preset holds one.";
        text::explain(&response, NAME, help, "");
        menu::paint_closed(ui.painter(), &response, label, NAME);

        let picked = menu::drop_down(&response, || self.rows(chosen));
        // The wheel stays among the factory's, which replace neither the user's settings nor the
        // profile.
        let notches = handling::wheel_notches(&response) as isize;
        let turned = chosen
            .filter(|&index| notches != 0 && index >= own)
            .map(|index| index.saturating_add_signed(-notches).max(own));
        if let Some(index) = picked.or(turned) {
            self.pick(ui.ctx(), index, controls);
        }
        message
    }

    /// The row of the preset that the settings match: the one that was chosen, if several do.
    fn matching(&self, controls: &Controls) -> Option<usize> {
        let items = &self.catalogue.items;
        let own = || {
            (0..items.len()).filter(|&index| {
                let summary = items[index].summary.as_ref();
                summary.is_ok_and(|summary| is_same_sound(&summary.config, &controls.settings))
            })
        };
        let last: Option<PathBuf> = self.session.state().user_preset.clone();
        let of_factory = || {
            let mut presets = factory();
            presets.position(|preset| is_same_sound(&preset.config(), &controls.settings))
        };
        own()
            .find(|&index| Some(&items[index].entry.path) == last.as_ref())
            .or_else(|| Some(items.len() + of_factory()?))
            .or_else(|| own().next())
    }

    fn rows(&self, chosen: Option<usize>) -> Vec<Row> {
        let own = self.catalogue.items.iter().map(|item| {
            let note = match &item.summary {
                Ok(summary) if summary.has_profile => "With a noise profile".to_owned(),
                Ok(_) => String::new(),
                Err(cause) => format!("Cannot be loaded: {cause}"),
            };
            ("Your presets", item.entry.name.as_str(), note)
        });
        let factory = factory().map(|p| (p.group.name(), p.name, p.help.to_owned()));
        let row = |(index, (group, label, note)): (usize, (&'static str, &str, String))| Row {
            group,
            label: label.to_owned(),
            note,
            chosen: chosen == Some(index),
        };
        own.chain(factory).enumerate().map(row).collect()
    }

    fn pick(&mut self, context: &Context, index: usize, controls: &mut Controls) {
        let items = &self.catalogue.items;
        if let Some(item) = items.get(index) {
            let path = item.entry.path.clone();
            let read = move || UserPreset::read(&path).map_err(|error| error.to_string());
            self.loading = Some((item.entry.clone(), self.session.io.send(context, read)));
        } else if let Some(preset) = factory().nth(index - items.len()) {
            let (config, profile) = (preset.config(), None);
            controls.load_preset(preset.name, UserPreset { config, profile });
            self.session.state().user_preset = None;
            self.loading = None;
        }
    }

    fn receive(&mut self, controls: &mut Controls) -> Option<Message> {
        let result = self.loading.as_ref()?.1.try_recv().ok()?;
        let (Entry { name, path }, _) = self.loading.take()?;
        let Loaded { preset, warnings } = match result {
            Ok(loaded) => loaded,
            Err(cause) => return Some(Message::problem(format!("Could not load {name}."), &cause)),
        };
        let has_profile = preset.profile.is_some();
        controls.load_preset(&name, preset);
        self.session.state().user_preset = Some(path);
        match warnings.first() {
            Some(first) => {
                let headline = match warnings.len() {
                    1 => format!("Loaded {name}, but for one line."),
                    count => format!("Loaded {name}, but for {count} lines."),
                };
                Some(Message::problem(headline, &first.to_string()))
            }
            None => has_profile.then(|| Message::done(format!("Loaded {name}, with its profile."))),
        }
    }
}
