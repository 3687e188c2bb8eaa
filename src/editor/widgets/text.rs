//! Text that stays inside its place, and the words that explain a control.

use std::sync::Arc;

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, Color32, FontId, Galley, Painter, Rect, RectAlign, Response, RichText, Role, Sense,
    Tooltip, Ui, WidgetInfo,
};

use crate::editor::theme;

/// One line of text, cut short with an ellipsis if it is wider than `width`.
pub fn line(
    painter: &Painter,
    text: &str,
    font: FontId,
    colour: Color32,
    width: f32,
) -> Arc<Galley> {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(width);
    painter.layout_job(job)
}

/// The width that `text` needs.
pub fn width(painter: &Painter, text: &str, font: FontId) -> f32 {
    line(painter, text, font, theme::TEXT, f32::INFINITY)
        .size()
        .x
        .ceil()
}

/// Paints a [`line()`] within `rect`, and returns the part that it covers.
pub fn paint(
    painter: &Painter,
    rect: Rect,
    align: Align2,
    text: &str,
    font: FontId,
    colour: Color32,
) -> Rect {
    let galley = line(painter, text, font, colour, rect.width());
    let covered = align.align_size_within_rect(galley.size(), rect);
    painter.galley(covered.min, galley, colour);
    covered
}

/// Paints the name of a control.
pub fn caption(painter: &Painter, rect: Rect, align: Align2, text: &str) -> Rect {
    paint(painter, rect, align, text, theme::SMALL, theme::LABEL)
}

/// Paints a value, or the word on a button.
pub fn body(painter: &Painter, rect: Rect, align: Align2, text: &str) -> Rect {
    paint(painter, rect, align, text, theme::BODY, theme::TEXT)
}

/// Paints the name of a panel.
pub fn title(painter: &Painter, rect: Rect, align: Align2, text: &str) -> Rect {
    paint(painter, rect, align, text, theme::strong(13.0), theme::TEXT)
}

/// Gives a control its tooltip, and the same sentence as its accessible description.
/// `hint` is a second, fainter line, or empty.
pub fn explain(response: &Response, title: &str, help: &str, hint: &str) {
    let context = &response.ctx;
    context.accesskit_node_builder(response.id, |node| node.set_description(help));
    let mut tooltip = Tooltip::for_enabled(response);
    // Below a knob it would cover the value.
    tooltip.popup = tooltip.popup.align(RectAlign::TOP).align_alternatives(&[
        RectAlign::TOP_START,
        RectAlign::TOP_END,
        RectAlign::BOTTOM,
        RectAlign::BOTTOM_END,
    ]);
    tooltip.show(|ui| {
        ui.set_max_width(ui.spacing().tooltip_width);
        ui.label(RichText::new(title).font(theme::strong(12.0)));
        ui.label(help);
        if !hint.is_empty() {
            ui.label(RichText::new(hint).font(theme::SMALL).color(theme::FAINT));
        }
    });
}

/// Names and explains a part of the window that only shows something.
pub fn readout(ui: &Ui, rect: Rect, name: &str, value: &str, help: &str) {
    let response = ui.interact(rect, ui.make_persistent_id(name), Sense::hover());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(value.to_owned()),
        ..WidgetInfo::labeled(Role::Status, true, name)
    });
    explain(&response, name, help, "");
}

/// Explains a label that is painted in `rect`.
pub fn note(ui: &Ui, rect: Rect, label: &str, help: &str) {
    let response = ui.interact(rect, ui.make_persistent_id(("note", label)), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Term, true, format!("About {label}")));
    explain(&response, label, help, "");
}

/// Paints text on as many lines as fit, at the left of `rect`.
pub fn paint_wrapped(painter: &Painter, rect: Rect, text: &str, font: FontId, colour: Color32) {
    let mut job = LayoutJob::simple(text.to_owned(), font, colour, rect.width());
    job.wrap.max_rows = (rect.height() / theme::LINE_HEIGHT).max(1.0) as usize;
    let galley = painter.layout_job(job);
    let covered = Align2::LEFT_CENTER.align_size_within_rect(galley.size(), rect);
    painter.galley(covered.min, galley, colour);
}
