//! A bar that shows how much of something there is.

use egui::{Align2, Color32, Painter, Rect, Ui, vec2};

use super::button::dimmed_unless;
use super::text;
use crate::editor::layout::Cut;
use crate::editor::theme;

/// Fills `fraction` of the bar: upwards if it stands, and to the right if it lies.
pub fn paint(painter: &Painter, rect: Rect, fraction: f32, track: Color32, ink: Color32) {
    const RADIUS: f32 = 1.5;
    painter.rect_filled(rect, RADIUS, track);
    if fraction > 0.0 {
        let fraction = fraction.min(1.0);
        let filled = if rect.height() > rect.width() {
            rect.split_top_bottom_at_fraction(1.0 - fraction).1
        } else {
            rect.split_left_right_at_fraction(fraction).0
        };
        painter.rect_filled(filled, RADIUS, ink);
    }
}

/// A name and a figure over a thin bar.
pub struct Reading {
    pub caption: &'static str,
    /// The accessible name.
    pub name: &'static str,
    pub help: &'static str,
    pub figure: String,
    pub fraction: f32,
    pub ink: Color32,
}

impl Reading {
    pub fn show(&self, ui: &Ui, rect: Rect, is_on: bool) {
        text::readout(ui, rect, self.name, &self.figure, self.help);
        let painter = dimmed_unless(ui, is_on);
        painter.rect_filled(rect, theme::CONTROL_RADIUS, theme::WELL);
        let mut inside = rect.shrink2(vec2(6.0, 0.0));
        inside.cut_bottom(3.0);
        let bar = inside.cut_bottom(3.0);
        paint(&painter, bar, self.fraction, theme::RAISED, self.ink);
        let ink = if self.fraction > 0.0 {
            theme::TEXT
        } else {
            theme::FAINT
        };
        text::caption(&painter, inside, Align2::LEFT_CENTER, self.caption);
        text::paint(
            &painter,
            inside,
            Align2::RIGHT_CENTER,
            &self.figure,
            theme::SMALL,
            ink,
        );
    }
}
