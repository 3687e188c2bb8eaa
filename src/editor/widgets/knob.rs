//! A rotary control, with its name above it and its value below.

use egui::{
    Align2, Color32, CursorIcon, FontId, Painter, Pos2, Rect, Sense, Stroke, Ui, Vec2, vec2,
};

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

/// The measures of a small and of a large knob.
struct Size {
    name_font: FontId,
    name_ink: Color32,
    name_height: f32,
    value_font: FontId,
    value_size: Vec2,
    track_width: f32,
    /// From the middle of the track to the cap.
    cap_inset: f32,
    /// Where the needle starts, as a fraction of the cap's radius.
    needle_start: f32,
}

/// Fills `rect`: the dial is as large as the height allows.
pub fn show(ui: &mut Ui, rect: Rect, controls: &mut Controls, parameter: ParamId) {
    let size = Size {
        name_font: theme::SMALL,
        name_ink: theme::LABEL,
        name_height: theme::LINE_HEIGHT,
        value_font: theme::BODY,
        value_size: vec2(68.0, theme::LINE_HEIGHT),
        track_width: 3.0,
        cap_inset: 5.0,
        needle_start: 0.35,
    };
    show_sized(ui, rect, controls, parameter, size);
}

/// The same, heavier, with an inner arc up to `reading`: a position along the same travel.
pub fn show_large(
    ui: &mut Ui,
    rect: Rect,
    controls: &mut Controls,
    parameter: ParamId,
    reading: f32,
) {
    let size = Size {
        name_font: theme::strong(13.0),
        name_ink: theme::TEXT,
        name_height: 22.0,
        value_font: theme::strong(20.0),
        value_size: vec2(112.0, 26.0),
        track_width: 6.0,
        cap_inset: 14.0,
        needle_start: 0.5,
    };
    let (centre, radius) = show_sized(ui, rect, controls, parameter, size);
    paint_arc(
        ui.painter(),
        centre,
        radius - 8.0,
        reading,
        Stroke::new(2.0, theme::TEXT),
    );
}

/// Returns the centre and the radius of the track.
fn show_sized(
    ui: &mut Ui,
    mut face: Rect,
    controls: &mut Controls,
    parameter: ParamId,
    size: Size,
) -> (Pos2, f32) {
    let value_rect =
        Rect::from_center_size(face.cut_bottom(size.value_size.y).center(), size.value_size);
    let response = handling::control(ui, face, controls, parameter);
    handling::drag(&response, controls, parameter, DRAG_POINTS);

    let painter = dimmed_unless(ui, controls.has_effect(parameter));
    focus_ring(&painter, &response);
    // A name may reach into the gaps on either side.
    let name_rect = face
        .cut_top(size.name_height)
        .expand2(vec2(theme::GAP, 0.0));
    let (name, font) = (labels::caption(parameter), size.name_font.clone());
    text::paint(
        &painter,
        name_rect,
        Align2::CENTER_TOP,
        &name,
        font,
        size.name_ink,
    );
    let is_lit = response.hovered() || response.dragged();
    let position = parameter.to_position(controls.get(parameter));
    let track = paint_dial(&painter, face, position, is_lit, &size);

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
            size.value_font,
            theme::TEXT,
        );
    }
    track
}

fn turns_of(position: f32) -> f32 {
    HALF_SWEEP_TURNS * (2.0 * position - 1.0)
}

fn paint_arc(painter: &Painter, centre: Pos2, radius: f32, position: f32, stroke: Stroke) {
    if position > 0.0 {
        painter.line(
            arc(centre, radius, turns_of(0.0), turns_of(position)),
            stroke,
        );
    }
}

fn paint_dial(
    painter: &Painter,
    rect: Rect,
    position: f32,
    is_lit: bool,
    size: &Size,
) -> (Pos2, f32) {
    // The arc is open at the bottom, so the cap may come down to the value.
    let overhang = size.cap_inset - size.track_width / 2.0 - 2.0;
    let radius = (rect.width().min(rect.height() + overhang) - size.track_width) / 2.0;
    let centre = rect.center() + vec2(0.0, overhang / 2.0);
    let (accent, cap) = match is_lit {
        true => (theme::ACCENT_HOVERED, theme::HOVERED),
        false => (theme::ACCENT, theme::RAISED),
    };
    for (end, colour) in [(1.0, theme::WELL), (position, accent)] {
        paint_arc(
            painter,
            centre,
            radius,
            end,
            Stroke::new(size.track_width, colour),
        );
    }
    let cap_radius = radius - size.cap_inset;
    painter.circle(centre, cap_radius, cap, Stroke::new(1.0, theme::HOVERED));
    let needle = [size.needle_start, 0.9]
        .map(|along| on_circle(centre, along * cap_radius, turns_of(position)));
    painter.line_segment(
        needle,
        Stroke::new(1.0 + size.track_width / 3.0, theme::TEXT),
    );
    (centre, radius)
}
