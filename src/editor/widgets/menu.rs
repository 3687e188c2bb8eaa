//! A choice from a list that drops down, in which each entry says what it is for.

use egui::{Align2, Painter, Popup, Rect, Response, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::button::{dimmed_unless, focus_ring};
use super::icon::Icon;
use super::{handling, text};
use crate::dsp::{Kind, ParamId};
use crate::editor::controls::Controls;
use crate::editor::layout::Cut;
use crate::editor::{labels, theme};

/// Room for the tick before an entry, and for the arrow after the chosen one.
const MARK_WIDTH: f32 = 22.0;
const NOTE_GAP: f32 = 16.0;

/// A user's name for a preset may be of any length.
const MAX_LABEL_WIDTH: f32 = 200.0;
/// Between an open list and the window's edges, in all.
const WINDOW_CLEARANCE: egui::Vec2 = vec2(48.0, 72.0);

pub struct Row {
    /// The heading that it stands under, or nothing.
    pub group: &'static str,
    pub label: String,
    /// A few fainter words after the label.
    pub note: String,
    pub chosen: bool,
}

/// The menu of a parameter. The rate gives frame sizes their milliseconds.
pub fn show(
    ui: &mut Ui,
    rect: Rect,
    controls: &mut Controls,
    parameter: ParamId,
    sample_rate: f32,
) {
    let Kind::Choice(choices) = parameter.spec().kind else {
        return;
    };
    let response = handling::control(ui, rect, controls, parameter);
    let row = |index| {
        let mut settings = controls.settings;
        settings.set(parameter, index as f32);
        Row {
            group: "",
            label: labels::value(parameter, index as f32),
            note: labels::note(parameter, &settings, sample_rate),
            chosen: settings == controls.settings,
        }
    };
    if let Some(index) = drop_down(&response, || (0..choices.len()).map(row).collect()) {
        controls.set(parameter, index as f32);
    }
    let painter = dimmed_unless(ui, controls.has_effect(parameter));
    let label = labels::choice(parameter, controls.get(parameter));
    let aside = labels::aside(parameter, &controls.settings, sample_rate);
    paint_closed(&painter, &response, &label, &aside);
    handling::typed_value(ui, rect, controls, parameter);
}

/// The menu's own face, which shows the present choice and perhaps a fainter note.
pub fn paint_closed(painter: &Painter, response: &Response, label: &str, note: &str) {
    let mut rect = response.rect;
    let face = if response.hovered() {
        theme::HOVERED
    } else {
        theme::RAISED
    };
    painter.rect_filled(rect, theme::CONTROL_RADIUS, face);
    focus_ring(painter, response);
    Icon::Down.paint(painter, rect.cut_right(MARK_WIDTH).center(), theme::LABEL);
    rect.cut_left(theme::GAP);
    let covered = text::paint(
        painter,
        rect,
        Align2::LEFT_CENTER,
        label,
        theme::BODY,
        theme::TEXT,
    );
    rect.cut_left(covered.width() + 4.0);
    if text::width(painter, note, theme::SMALL) <= rect.width() {
        text::caption(painter, rect, Align2::RIGHT_CENTER, note);
    }
}

/// Opens the list when `response` is clicked, and returns the index of a row that is picked.
pub fn drop_down(response: &Response, rows: impl FnOnce() -> Vec<Row>) -> Option<usize> {
    let popup = Popup::menu(response).gap(4.0).show(|ui| {
        let rows = rows();
        let widest = |part: fn(&Row) -> &str, font: egui::FontId| {
            let widths = rows
                .iter()
                .map(|row| text::width(ui.painter(), part(row), font.clone()));
            widths.fold(0.0, f32::max)
        };
        let room = ui.ctx().content_rect().size() - WINDOW_CLEARANCE;
        let label_width = widest(|row| &row.label, theme::BODY).min(MAX_LABEL_WIDTH) + NOTE_GAP;
        let note_width = widest(|row| &row.note, theme::SMALL) + theme::GAP;
        let width = (MARK_WIDTH + label_width + note_width).min(room.x);
        let size = vec2(width, theme::CONTROL_HEIGHT);
        ui.set_width(width);
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = ScrollArea::vertical()
            .max_height(room.y)
            .min_scrolled_height(room.y);
        let list = area.show(ui, |ui| {
            let (mut group, mut picked) = ("", None);
            for (index, row) in rows.iter().enumerate() {
                if std::mem::replace(&mut group, row.group) != row.group {
                    show_heading(ui, row.group, size);
                }
                if show_row(ui, row, size, label_width) {
                    picked = Some(index);
                }
            }
            picked
        });
        list.inner
    });
    popup?.inner
}

fn show_row(ui: &mut Ui, row: &Row, size: egui::Vec2, label_width: f32) -> bool {
    let (mut rect, response) = ui.allocate_exact_size(size, Sense::click());
    response
        .widget_info(|| WidgetInfo::selected(Role::MenuItemRadio, true, row.chosen, &row.label));
    let painter = ui.painter();
    if response.hovered() || response.has_focus() {
        painter.rect_filled(rect, theme::CONTROL_RADIUS, theme::RAISED);
    }
    let mark = rect.cut_left(MARK_WIDTH);
    if row.chosen {
        Icon::Check.paint(painter, mark.center(), theme::ACCENT);
    }
    let label = rect.cut_left(label_width);
    text::paint(
        painter,
        label,
        Align2::LEFT_CENTER,
        &row.label,
        theme::BODY,
        theme::TEXT,
    );
    text::caption(painter, rect, Align2::LEFT_CENTER, &row.note);
    if response.clicked() {
        ui.close();
    }
    response.clicked()
}

fn show_heading(ui: &mut Ui, heading: &str, size: egui::Vec2) {
    let (mut rect, response) = ui.allocate_exact_size(size, Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Heading, true, heading));
    rect.cut_left(MARK_WIDTH);
    rect.cut_bottom(2.0);
    text::paint(
        ui.painter(),
        rect,
        Align2::LEFT_BOTTOM,
        heading,
        theme::strong(11.0),
        theme::ACCENT,
    );
}
