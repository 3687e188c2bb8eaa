//! A button with a word and perhaps an icon.

use egui::{
    Color32, Painter, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2,
};

use super::icon::{self, Icon};
use super::text;
use crate::editor::theme;

const ICON_GAP: f32 = 5.0;

/// How much a button stands out.
#[derive(Clone, Copy, PartialEq)]
pub enum Emphasis {
    /// No face until it is pointed at.
    Quiet,
    Plain,
    /// Switched on.
    Lit,
    /// The thing to do next.
    Primary,
}

#[derive(Clone, Copy)]
pub struct Button<'a> {
    label: &'a str,
    name: &'a str,
    help: &'a str,
    icon: Option<Icon>,
    emphasis: Emphasis,
    enabled: bool,
    role: Role,
    selected: Option<bool>,
}

impl<'a> Button<'a> {
    pub fn new(label: &'a str, help: &'a str) -> Self {
        Self {
            label,
            name: label,
            help,
            icon: None,
            emphasis: Emphasis::Plain,
            enabled: true,
            role: Role::Button,
            selected: None,
        }
    }

    /// A fuller name than the label, for the tooltip and for assistive tools.
    pub fn named(self, name: &'a str) -> Self {
        Self { name, ..self }
    }

    pub fn icon(self, icon: Icon) -> Self {
        let icon = Some(icon);
        Self { icon, ..self }
    }

    pub fn emphasis(self, emphasis: Emphasis) -> Self {
        Self { emphasis, ..self }
    }

    pub fn enabled(self, enabled: bool) -> Self {
        Self { enabled, ..self }
    }

    /// Makes it one of a row of alternatives, of which only the selected one has a face.
    pub fn tab(self, selected: bool) -> Self {
        Self {
            emphasis: if selected {
                Emphasis::Plain
            } else {
                Emphasis::Quiet
            },
            role: Role::Tab,
            selected: Some(selected),
            ..self
        }
    }

    /// Gives it a lamp, which is a full dot when it is on and a ring when it is off.
    pub fn switch(self, is_on: bool) -> Self {
        let (icon, emphasis) = if is_on {
            (Icon::Dot, Emphasis::Lit)
        } else {
            (Icon::Ring, Emphasis::Plain)
        };
        Self {
            icon: Some(icon),
            emphasis,
            role: Role::Switch,
            selected: Some(is_on),
            ..self
        }
    }

    /// Shows the button, and tells whether it was pressed.
    pub fn show(self, ui: &Ui, rect: Rect) -> bool {
        let id = ui.make_persistent_id(("button", self.name));
        let response = ui.interact(rect, id, Sense::click());

        response.widget_info(|| WidgetInfo {
            selected: self.selected,
            ..WidgetInfo::labeled(self.role, self.enabled, self.name)
        });
        text::explain(&response, self.name, self.help, "");
        self.paint(&dimmed_unless(ui, self.enabled), &response);
        let pressed = self.enabled && response.clicked();
        if pressed {
            // What the press changes may have been drawn already.
            ui.ctx().request_repaint();
        }
        pressed
    }

    /// Paints the button over `response`, for a caller that handles the input itself.
    pub fn paint(self, painter: &Painter, response: &Response) {
        let rect = response.rect;
        let hovered = self.enabled && response.hovered();
        let (face, ink, icon_ink) = match (self.emphasis, hovered) {
            (Emphasis::Quiet, false) => (Color32::TRANSPARENT, theme::LABEL, theme::LABEL),
            (Emphasis::Quiet, true) | (Emphasis::Plain, false) => {
                (theme::RAISED, theme::TEXT, theme::LABEL)
            }
            (Emphasis::Plain, true) => (theme::HOVERED, theme::TEXT, theme::TEXT),
            (Emphasis::Lit, false) => (theme::ACCENT_DEEP, theme::TEXT, theme::ACCENT),
            (Emphasis::Lit, true) => (theme::ACCENT_DEEP, theme::TEXT, theme::ACCENT_HOVERED),
            (Emphasis::Primary, false) => (theme::ACCENT, theme::WELL, theme::WELL),
            (Emphasis::Primary, true) => (theme::ACCENT_HOVERED, theme::WELL, theme::WELL),
        };
        painter.rect_filled(rect, theme::CONTROL_RADIUS, face);
        focus_ring(painter, response);

        let font = match self.emphasis {
            Emphasis::Primary => theme::strong(12.0),
            _ => theme::BODY,
        };
        let icon_width = match (self.icon, self.label) {
            (None, _) => 0.0,
            (Some(_), "") => icon::SIZE,
            (Some(_), _) => icon::SIZE + ICON_GAP,
        };
        let label = text::line(painter, self.label, font, ink, rect.width() - icon_width);
        let left = (rect.center().x - (icon_width + label.size().x) / 2.0).round();
        if let Some(icon) = self.icon {
            icon.paint(
                painter,
                pos2(left + icon::SIZE / 2.0, rect.center().y),
                icon_ink,
            );
        }
        let top = rect.center().y - label.size().y / 2.0;
        painter.galley(pos2(left + icon_width, top), label, ink);
    }
}

/// The painter for a control, faded unless the control has an effect.
pub fn dimmed_unless(ui: &Ui, active: bool) -> Painter {
    let mut painter = ui.painter().clone();
    if !active {
        painter.multiply_opacity(theme::DIMMED);
    }
    painter
}

/// Outlines the control that the keyboard has reached.
pub fn focus_ring(painter: &Painter, response: &Response) {
    if response.has_focus() {
        let stroke = Stroke::new(1.0, theme::TEXT);
        painter.rect_stroke(
            response.rect,
            theme::CONTROL_RADIUS,
            stroke,
            StrokeKind::Outside,
        );
    }
}
