//! The menu of presets. It names the preset that the settings match, so it stores nothing.

use egui::{Rect, Role, Sense, Ui, WidgetInfo};

use crate::dsp::{Config, ParamId, Preset};
use crate::editor::controls::Controls;
use crate::editor::widgets::menu::{self, Row};
use crate::editor::widgets::{handling, text};

const NAME: &str = "Preset";
/// These belong to the session or to its routing, and not to a sound.
const KEPT: [ParamId; 5] = [
    ParamId::Learn,
    ParamId::Bypass,
    ParamId::Listen,
    ParamId::Lookahead,
    ParamId::Freeze,
];

fn parameters() -> impl Iterator<Item = ParamId> {
    ParamId::all().filter(|parameter| !KEPT.contains(parameter))
}

/// Compared as text, since a value that has been through a host is no longer exact.
fn matches(preset: &Preset, settings: &Config) -> bool {
    let wanted = preset.config();
    parameters().all(|p| {
        wanted.get(p) == settings.get(p) || p.format(wanted.get(p)) == p.format(settings.get(p))
    })
}

pub fn show(ui: &Ui, rect: Rect, controls: &mut Controls) {
    let response = ui.interact(rect, ui.make_persistent_id(NAME), Sense::click());
    let chosen = Preset::ALL
        .iter()
        .position(|preset| matches(preset, &controls.settings));
    let label = chosen.map_or("Custom", |index| Preset::ALL[index].name);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(label.to_owned()),
        ..WidgetInfo::labeled(Role::ComboBox, true, NAME)
    });
    text::explain(
        &response,
        NAME,
        "Loads a starting point for all controls, and keeps the profile.",
        "",
    );
    menu::paint_closed(ui.painter(), &response, label, NAME);

    let row = |(index, preset): (usize, &Preset)| Row {
        label: preset.name.to_owned(),
        note: preset.help.to_owned(),
        chosen: chosen == Some(index),
    };
    let picked = menu::drop_down(&response, || {
        Preset::ALL.iter().enumerate().map(row).collect()
    });
    // Settings of the user's own are too much to lose to a stray turn of the wheel.
    let notches = handling::wheel_notches(&response) as isize;
    let turned = chosen
        .filter(|_| notches != 0)
        .map(|index| index.saturating_add_signed(-notches));
    if let Some(preset) = picked.or(turned).and_then(|index| Preset::ALL.get(index)) {
        let wanted = preset.config();
        parameters().for_each(|parameter| controls.set(parameter, wanted.get(parameter)));
    }
}
