//! The spectrum's axes: frequency across, level up.

use egui::{Align2, Painter, Pos2, Rect, Stroke, lerp, pos2};

use super::zoom::{Span, Zoom};
use crate::editor::analysis::{frequency_hz, position_of};
use crate::editor::{theme, units};

/// The level at the bottom of the whole axis. The top is full scale.
pub const BOTTOM_DB: f32 = -120.0;
/// Between the plot's edge and a label.
pub const LABEL_GAP: f32 = 7.0;
/// The least distance between two labels of frequency, side by side.
const LABEL_PITCH: f32 = 42.0;
/// In a plot narrower than this, labels with their units would run together.
const WIDTH_FOR_UNITS: f32 = 540.0;
/// Room for rounding, so that the lines at the ends of an axis count as in view.
const IN_VIEW: std::ops::RangeInclusive<f32> = -1e-4..=1.0001;

/// The level at a fraction of the view's height.
pub fn level_db(span: Span, fraction: f32) -> f32 {
    lerp(BOTTOM_DB..=0.0, span.to_axis(fraction))
}

/// A round frequency in view.
pub struct Tick {
    pub hz: f32,
    /// Where it lies in the view.
    pub fraction: f32,
    pub has_label: bool,
}

/// The rounder a frequency, the sooner it gets a label. Labels are `pitch` of the view apart.
pub fn frequency_ticks(span: Span, pitch: f32) -> Vec<Tick> {
    let mut ticks: Vec<Tick> = Vec::new();
    for digit in [1.0, 2.0, 5.0, 3.0, 7.0, 4.0, 6.0, 8.0, 9.0] {
        for hz in [10.0, 100.0, 1e3, 1e4].map(|decade| digit * decade) {
            let fraction = span.to_view(position_of(hz));
            let is_near = |tick: &Tick| tick.has_label && (tick.fraction - fraction).abs() < pitch;
            if IN_VIEW.contains(&fraction) {
                let has_label = !ticks.iter().any(is_near);
                ticks.push(Tick {
                    hz,
                    fraction,
                    has_label,
                });
            }
        }
    }
    ticks
}

/// The area within the axes, and what it shows.
#[derive(Clone, Copy)]
pub struct Plot {
    pub rect: Rect,
    pub zoom: Zoom,
}

impl Plot {
    /// Frequencies and levels beyond the view lie outside the plot, to be clipped.
    pub fn x(self, hz: f32) -> f32 {
        self.x_of_position(position_of(hz))
    }

    pub fn x_of_position(self, position: f32) -> f32 {
        lerp(self.rect.x_range(), self.zoom.frequency.to_view(position))
    }

    pub fn hz(self, x: f32) -> f32 {
        let fraction = ((x - self.rect.left()) / self.rect.width()).clamp(0.0, 1.0);
        frequency_hz(self.zoom.frequency.to_axis(fraction))
    }

    pub fn y(self, level_db: f32) -> f32 {
        let fraction = self.zoom.level.to_view(1.0 - level_db / BOTTOM_DB);
        lerp(self.rect.bottom()..=self.rect.top(), fraction)
    }

    pub fn paint_grid(self, painter: &Painter) {
        let rect = self.rect;
        for tick in frequency_ticks(self.zoom.frequency, LABEL_PITCH / rect.width()) {
            let x = lerp(rect.x_range(), tick.fraction);
            let colour = if tick.has_label {
                theme::GRID
            } else {
                theme::FINE_GRID
            };
            painter.vline(x, rect.y_range(), Stroke::new(1.0, colour));
            if tick.has_label {
                let place = pos2(x, rect.bottom() + LABEL_GAP - 2.0);
                let mut text = units::round_hertz(tick.hz);
                if rect.width() < WIDTH_FOR_UNITS && tick.fraction > 0.05 {
                    text = text.replace(' ', "").replace("Hz", "");
                }
                label(painter, place, Align2::CENTER_TOP, &text);
            }
        }
        let step_db = match level_db(self.zoom.level, 1.0) - level_db(self.zoom.level, 0.0) {
            ..40.0 => 5.0,
            ..85.0 => 10.0,
            _ => 20.0,
        };
        for line in 0..=(-BOTTOM_DB / step_db) as usize {
            let level_db = -step_db * line as f32;
            let y = self.y(level_db);
            if rect.y_range().expand(0.5).contains(y) {
                painter.hline(rect.x_range(), y, Stroke::new(1.0, theme::GRID));
                // The lowest label would touch the first frequency.
                if y < rect.bottom() - LABEL_GAP {
                    let text = format!("{} dB", units::integer(level_db));
                    label(
                        painter,
                        pos2(rect.left() - LABEL_GAP, y),
                        Align2::RIGHT_CENTER,
                        &text,
                    );
                }
            }
        }
    }
}

pub fn label(painter: &Painter, place: Pos2, anchor: Align2, text: &str) {
    painter.text(place, anchor, text, theme::SMALL, theme::FAINT);
}
