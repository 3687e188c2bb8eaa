//! A bar that shows how much of something there is.

use egui::{Color32, Painter, Rect};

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
