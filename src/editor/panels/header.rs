//! The top bar: the name, Undo and Redo, the presets, A/B and Bypass.

use egui::{Align2, Painter, Rect, Stroke, Ui, vec2};

use super::presets::PresetMenu;
use super::{comparison, undo};
use crate::dsp::ParamId;
use crate::editor::Request;
use crate::editor::controls::{Controls, Direction};
use crate::editor::layout::Cut;
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::button::{Button, Emphasis};
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::{switch, text};

const NAME_WIDTH: f32 = 112.0;
const UNDO_SIZE: egui::Vec2 = vec2(116.0, 34.0);
const BUTTON_HEIGHT: f32 = 28.0;
const PRESETS_WIDTH: f32 = 262.0;
const SAVE_WIDTH: f32 = 62.0;
const COMPARISON_WIDTH: f32 = 136.0;
const BYPASS_WIDTH: f32 = 80.0;

pub fn show(
    ui: &mut Ui,
    mut rect: Rect,
    controls: &mut Controls,
    presets: &mut PresetMenu,
) -> Option<Request> {
    paint_name(ui.painter(), rect.cut_left(NAME_WIDTH));
    let [undone, redone] = [Direction::Undo, Direction::Redo].map(|direction| {
        let place = rect.cut_left(UNDO_SIZE.x).middle(UNDO_SIZE.y);
        rect.cut_left(4.0);
        undo::show(ui, place, controls, direction)
    });

    let mut row = rect.middle(BUTTON_HEIGHT);
    let bypass = row.cut_right(BYPASS_WIDTH);
    row.cut_right(2.0 * GAP);
    let slots = row.cut_right(COMPARISON_WIDTH);
    row.cut_right(2.0 * GAP);
    let mut menu = row.cut_right(PRESETS_WIDTH);
    let save = menu.cut_right(SAVE_WIDTH);
    menu.cut_right(4.0);
    let loaded = presets.show(ui, menu, controls);
    let help = "Keeps these settings as a preset of your own, with or without the profile.";
    let button = Button::new("Save", help).named("Save preset");
    let is_saving = (button.icon(Icon::Save).emphasis(Emphasis::Quiet)).show(ui, save);
    comparison::show(ui, slots, controls);
    switch::show(ui, bypass, controls, ParamId::Bypass);

    let notice = undone.or(redone).or(loaded).map(Request::Notice);
    notice.or(is_saving.then_some(Request::SavePreset))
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
