//! The top bar: the name, Learn and what can be done with its profile, the presets and Bypass.

use egui::{Align2, Painter, Rect, Stroke, Ui, vec2};

use super::{learn, presets};
use crate::dsp::ParamId;
use crate::editor::controls::Controls;
use crate::editor::files::Purpose;
use crate::editor::layout::Cut;
use crate::editor::theme::{self, GAP};
use crate::editor::view_model::ViewModel;
use crate::editor::widgets::button::{Button, Emphasis};
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::{switch, text};
use crate::plugin::Link;

const NAME_WIDTH: f32 = 116.0;
const LEARN_SIZE: egui::Vec2 = vec2(200.0, 42.0);
const BUTTON_SIZE: egui::Vec2 = vec2(64.0, 28.0);
const PRESETS_WIDTH: f32 = 208.0;
const BYPASS_WIDTH: f32 = 80.0;

/// Returns what the file dialog is to be opened for, if it is.
pub fn show(
    ui: &mut Ui,
    mut rect: Rect,
    controls: &mut Controls,
    model: &ViewModel,
    link: &Link,
) -> Option<Purpose> {
    paint_name(ui.painter(), rect.cut_left(NAME_WIDTH));
    learn::show(
        ui,
        rect.cut_left(LEARN_SIZE.x).middle(LEARN_SIZE.y),
        controls,
        model,
    );
    rect.cut_left(GAP);
    let mut row = rect.middle(BUTTON_SIZE.y);
    let purpose = profile_buttons(ui, &mut row, link, model.profile_seconds.is_some());

    let bypass = row.cut_right(BYPASS_WIDTH);
    row.cut_right(GAP);
    presets::show(ui, row.cut_right(PRESETS_WIDTH), controls);
    switch::show(ui, bypass, controls, ParamId::Bypass);
    purpose
}

/// The name, after a wave that starts ragged and comes out clean.
fn paint_name(painter: &Painter, mut rect: Rect) {
    rect.cut_left(4.0);
    let centre = rect.cut_left(26.0).center();
    let wave = (0..=96).map(|index| {
        let along = index as f32 / 96.0;
        let hiss = (1.0 - 1.9 * along).max(0.0) * (along * 62.0).sin();
        centre
            + vec2(
                26.0 * (along - 0.5),
                -7.0 * (along * std::f32::consts::TAU).sin() + 5.0 * hiss,
            )
    });
    painter.line(wave.collect(), Stroke::new(1.5, theme::ACCENT));
    rect.cut_left(GAP);
    text::paint(
        painter,
        rect,
        Align2::LEFT_CENTER,
        "Unhiss",
        theme::strong(18.0),
        theme::TEXT,
    );
}

fn profile_buttons(ui: &Ui, row: &mut Rect, link: &Link, has_profile: bool) -> Option<Purpose> {
    let mut pressed = |label: &str, icon, enabled, help| {
        let name = format!("{label} profile");
        let button = Button::new(label, help)
            .named(&name)
            .icon(icon)
            .emphasis(Emphasis::Quiet);
        button
            .enabled(enabled)
            .show(ui, row.cut_left(BUTTON_SIZE.x))
    };
    let help = "Goes back to the profile before the last one that was learned, loaded or cleared.";
    if pressed("Undo", Icon::Undo, link.can_undo_profile(), help) {
        link.undo_profile();
    }
    if pressed(
        "Clear",
        Icon::Cross,
        has_profile,
        "Throws the profile away; Undo brings it back.",
    ) {
        link.clear_profile();
    }
    let help = "Writes the profile to a .unhiss file, for other projects and the command line.";
    let save =
        pressed("Save", Icon::Save, has_profile, help).then(|| Purpose::Save(link.profile()));
    let load = pressed(
        "Load",
        Icon::Folder,
        true,
        "Reads a profile from a .unhiss file.",
    );
    save.or(load.then_some(Purpose::Load))
}
