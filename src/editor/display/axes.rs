//! The spectrum's axes: frequency across, level up.

use egui::{Align2, Painter, Pos2, Rect, Stroke, lerp, pos2, remap};

use crate::editor::analysis::{frequency_hz, position_of};
use crate::editor::{theme, units};

/// The level at the bottom of the plot. The top is full scale.
pub const BOTTOM_DB: f32 = -120.0;
pub const GRID_DB: f32 = 20.0;
/// Between the plot's edge and a label.
pub const LABEL_GAP: f32 = 7.0;
pub const LABELLED_HZ: [f32; 10] = [20.0, 50.0, 100.0, 200.0, 500.0, 1e3, 2e3, 5e3, 1e4, 2e4];

/// The area within the axes.
#[derive(Clone, Copy)]
pub struct Plot(pub Rect);

impl Plot {
    pub fn x(self, hz: f32) -> f32 {
        lerp(self.0.x_range(), position_of(hz))
    }

    pub fn hz(self, x: f32) -> f32 {
        frequency_hz(((x - self.0.left()) / self.0.width()).clamp(0.0, 1.0))
    }

    /// Levels beyond the axis lie outside the plot, to be clipped.
    pub fn y(self, level_db: f32) -> f32 {
        remap(level_db, BOTTOM_DB..=0.0, self.0.bottom()..=self.0.top())
    }

    pub fn paint_grid(self, painter: &Painter) {
        let rect = self.0;
        let decades = [10.0, 100.0, 1000.0].into_iter();
        let lines = decades.flat_map(|decade| (2..=10).map(move |count| decade * count as f32));
        for hz in lines.chain([2e4]) {
            let (x, labelled) = (self.x(hz), LABELLED_HZ.contains(&hz));
            let colour = if labelled {
                theme::GRID
            } else {
                theme::FINE_GRID
            };
            painter.vline(x, rect.y_range(), Stroke::new(1.0, colour));
            if labelled {
                let place = pos2(x, rect.bottom() + LABEL_GAP - 2.0);
                label(painter, place, Align2::CENTER_TOP, &units::round_hertz(hz));
            }
        }
        for line in 0..=(-BOTTOM_DB / GRID_DB) as usize {
            let level_db = -GRID_DB * line as f32;
            painter.hline(
                rect.x_range(),
                self.y(level_db),
                Stroke::new(1.0, theme::GRID),
            );
            // The lowest label would touch the first frequency.
            if level_db > BOTTOM_DB {
                let place = pos2(rect.left() - LABEL_GAP, self.y(level_db));
                let text = format!("{} dB", units::integer(level_db));
                label(painter, place, Align2::RIGHT_CENTER, &text);
            }
        }
    }
}

pub fn label(painter: &Painter, place: Pos2, anchor: Align2, text: &str) {
    painter.text(place, anchor, text, theme::SMALL, theme::FAINT);
}
