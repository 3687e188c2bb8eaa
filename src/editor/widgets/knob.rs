//! A rotary control, with its name above it and its value below.

use egui::{Align2, CursorIcon, Painter, Rect, Sense, Stroke, Ui};

use super::button::{dimmed_unless, focus_ring};
use super::icon::{arc, on_circle};
use super::{handling, text};
use crate::dsp::ParamId;
use crate::editor::controls::Controls;
use crate::editor::layout::Cut;
use crate::editor::{labels, theme};

/// The knob turns this far either side of twelve o'clock.
const HALF_SWEEP_TURNS: f32 = 0.375;
/// A drag of this height turns it from end to end.
const DRAG_POINTS: f32 = 240.0;
const VALUE_WIDTH: f32 = 72.0;

/// Fills `rect`: the dial is as large as the height allows.
pub fn show(ui: &mut Ui, rect: Rect, controls: &mut Controls, parameter: ParamId) {
    let mut face = rect;
    let value_rect = face
        .cut_bottom(theme::LINE_HEIGHT)
        .centre_strip(VALUE_WIDTH);
    let response = handling::control(ui, face, controls, parameter);
    handling::drag(&response, controls, parameter, DRAG_POINTS);

    let painter = dimmed_unless(ui, controls.settings.uses(parameter));
    focus_ring(&painter, &response);
    let name_rect = face.cut_top(theme::LINE_HEIGHT);
    text::caption(
        &painter,
        name_rect,
        Align2::CENTER_TOP,
        &labels::caption(parameter),
    );
    let lit = response.hovered() || response.dragged();
    paint_dial(
        &painter,
        face,
        parameter.to_position(controls.get(parameter)),
        lit,
    );

    let id = response.id.with("value");
    let figure = ui
        .interact(value_rect, id, Sense::CLICK)
        .on_hover_cursor(CursorIcon::Text);
    if figure.clicked() {
        handling::start_typing(ui, controls, parameter);
    }
    if !handling::typed_value(ui, value_rect, controls, parameter) {
        if figure.hovered() {
            painter.rect_filled(value_rect, theme::CONTROL_RADIUS, theme::RAISED);
        }
        let value = labels::value(parameter, controls.get(parameter));
        text::paint(
            &painter,
            value_rect,
            Align2::CENTER_CENTER,
            &value,
            theme::BODY,
            theme::TEXT,
        );
    }
}

fn paint_dial(painter: &Painter, rect: Rect, position: f32, lit: bool) {
    let radius = rect.size().min_elem() / 2.0 - 1.0;
    // The arc is open at the bottom, so it looks centred a little below the middle.
    let centre = rect.center() + egui::vec2(0.0, 1.0);
    let turns = HALF_SWEEP_TURNS * (2.0 * position - 1.0);
    let (accent, cap) = match lit {
        true => (theme::ACCENT_HOVERED, theme::HOVERED),
        false => (theme::ACCENT, theme::RAISED),
    };
    for (end_turns, colour) in [(HALF_SWEEP_TURNS, theme::WELL), (turns, accent)] {
        let points = arc(centre, radius, -HALF_SWEEP_TURNS, end_turns);
        if end_turns > -HALF_SWEEP_TURNS {
            painter.line(points, Stroke::new(3.0, colour));
        }
    }
    let cap_radius = radius - 5.0;
    painter.circle(centre, cap_radius, cap, Stroke::new(1.0, theme::HOVERED));
    let needle = [0.35, 0.9].map(|fraction| on_circle(centre, fraction * cap_radius, turns));
    painter.line_segment(needle, Stroke::new(2.0, theme::TEXT));
}
