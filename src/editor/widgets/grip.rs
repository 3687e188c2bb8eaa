//! The corner that resizes the window, for hosts whose own frame does not.

use egui::{CursorIcon, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

use super::text;
use crate::editor::layout::{DEFAULT_SIZE, MAX_SIZE, MIN_SIZE};
use crate::editor::theme;

const SIZE: f32 = 16.0;

/// Returns the size that the user wants, if it is another.
pub fn show(ui: &Ui, window: Rect) -> Option<Vec2> {
    const NAME: &str = "Resize";
    let rect = Rect::from_min_max(window.max - Vec2::splat(SIZE), window.max);
    let response = ui.interact(
        rect,
        ui.make_persistent_id(NAME),
        Sense::CLICK | Sense::DRAG,
    );
    let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, NAME));
    text::explain(
        &response,
        NAME,
        "Drag to resize the window.",
        "Double-click: reset.",
    );

    if response.drag_started() {
        ui.data_mut(|data| data.insert_temp(response.id, window.size()));
    }
    let start: Option<Vec2> = ui.data(|data| data.get_temp(response.id));
    let dragged = start
        .zip(response.total_drag_delta())
        .map(|(start, delta)| start + delta);
    let wanted = dragged.or(response.double_clicked().then_some(DEFAULT_SIZE));

    let ink = if response.hovered() {
        theme::TEXT
    } else {
        theme::FAINT
    };
    let corner = window.max - Vec2::splat(2.5);
    for reach in [4.0, 8.0] {
        let ends = [corner - vec2(reach, 0.0), corner - vec2(0.0, reach)];
        ui.painter().line_segment(ends, Stroke::new(1.0, ink));
    }
    let wanted = wanted?.round().clamp(MIN_SIZE, MAX_SIZE);
    (wanted != window.size().round()).then_some(wanted)
}
