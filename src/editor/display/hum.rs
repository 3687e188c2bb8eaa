//! Marks at the harmonics of the hum that is being subtracted.

use egui::{Align2, Rect, Shape, Stroke, Ui, pos2, vec2};

use super::axes::Plot;
use crate::dsp::HumStatus;
use crate::editor::theme;
use crate::editor::widgets::text;

const MARK_HEIGHT: f32 = 7.0;
/// Harmonics that lie closer than this get a short tick, with no line or pointer.
const ROOMY: f32 = 9.0;

pub fn show(ui: &Ui, plot: Plot, hum: HumStatus) {
    let painter = ui.painter().with_clip_rect(plot.rect);
    let foot = plot.rect.bottom();
    let in_view = || {
        hum.harmonics_hz()
            .filter(|&hz| plot.rect.x_range().contains(plot.x(hz)))
    };
    for hz in in_view() {
        let x = plot.x(hz);
        if plot.x(hz + hum.frequency_hz) - x < ROOMY {
            painter.vline(
                x,
                foot - MARK_HEIGHT / 2.0..=foot,
                Stroke::new(1.0, theme::ACCENT),
            );
            continue;
        }
        let faint = Stroke::new(1.0, theme::ACCENT.gamma_multiply(0.22));
        painter.vline(x, plot.rect.y_range(), faint);
        let half = MARK_HEIGHT / 2.0;
        let corners = vec![
            pos2(x, foot - MARK_HEIGHT),
            pos2(x + half, foot),
            pos2(x - half, foot),
        ];
        painter.add(Shape::convex_polygon(corners, theme::ACCENT, Stroke::NONE));
    }

    let Some(lowest_hz) = in_view().next() else {
        return;
    };
    let caption = format!("Hum {:.1} Hz", hum.frequency_hz);
    let size = vec2(
        text::width(&painter, &caption, theme::SMALL) + theme::GAP,
        theme::LINE_HEIGHT,
    );
    let left =
        (plot.x(lowest_hz) - size.x / 2.0).clamp(plot.rect.left(), plot.rect.right() - size.x);
    let plate = Rect::from_min_size(pos2(left, foot - MARK_HEIGHT - 3.0 - size.y), size);
    painter.rect_filled(
        plate,
        theme::CONTROL_RADIUS,
        theme::WELL.gamma_multiply(0.85),
    );
    text::paint(
        &painter,
        plate,
        Align2::CENTER_CENTER,
        &caption,
        theme::SMALL,
        theme::ACCENT,
    );
    let value = format!("{} harmonics from {lowest_hz:.0} Hz", in_view().count());
    let help =
        "Each mark is a harmonic of the mains that is being subtracted. The music at it stays.";
    text::readout(ui, plate, "Hum marks", &value, help);
}
