//! Undo and Redo. Each names the step that it would take.

use egui::{Align2, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use crate::editor::controls::{Controls, Direction};
use crate::editor::layout::Cut;
use crate::editor::status::Message;
use crate::editor::theme;
use crate::editor::widgets::button::{dimmed_unless, focus_ring};
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::text;

/// Returns what to tell of a step that was taken: its control may be out of sight.
pub fn show(ui: &Ui, rect: Rect, controls: &mut Controls, direction: Direction) -> Option<Message> {
    let (name, done, icon) = match direction {
        Direction::Undo => ("Undo", "Undone", Icon::Undo),
        Direction::Redo => ("Redo", "Redone", Icon::Redo),
    };
    let action = controls.next_action(direction);
    let help = match &action {
        Some(action) => format!("{name}: {}.", action.detail),
        None => format!("Nothing to {}.", name.to_lowercase()),
    };
    let response = ui.interact(rect, ui.make_persistent_id(name), Sense::click());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(help.clone()),
        ..WidgetInfo::labeled(Role::Button, action.is_some(), name)
    });
    let hint = "Automation and the host’s own changes make no steps.";
    text::explain(&response, name, &help, hint);

    let painter = dimmed_unless(ui, action.is_some());
    let face = if action.is_some() && response.hovered() {
        theme::RAISED
    } else {
        theme::PANEL
    };
    painter.rect_filled(rect, theme::CONTROL_RADIUS, face);
    focus_ring(&painter, &response);
    let mut rest = rect.shrink2(vec2(2.0, 2.0));
    icon.paint(&painter, rest.cut_left(24.0).center(), theme::LABEL);
    if let Some(action) = &action {
        let line = rest.cut_bottom(14.0);
        text::caption(&painter, line, Align2::LEFT_CENTER, &action.title);
    }
    text::body(&painter, rest, Align2::LEFT_CENTER, name);

    let taken = response.clicked().then(|| controls.step(direction))??;
    Some(Message::done(format!("{done}: {}.", taken.detail)))
}
