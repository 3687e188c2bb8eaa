//! A picture of the impulse response that the canceller has learned.

use egui::{Align2, Mesh, Painter, Rect, Ui, lerp, vec2};

use crate::editor::view_model::ViewModel;
use crate::editor::widgets::button::dimmed_unless;
use crate::editor::widgets::text;
use crate::editor::{theme, units};

const NAME: &str = "Impulse response";

fn greatest(taps: &[f32]) -> f32 {
    taps.iter().fold(0.0, |most, tap| tap.abs().max(most))
}

pub fn show(ui: &Ui, rect: Rect, model: &ViewModel, is_on: bool) {
    let learned = model.response();
    let span = learned.map(|(_, ms)| format!("{} ms", units::brief(ms)));
    let help = "The way from the sidechain to the microphone, as learned: the direct sound, then the room’s echoes.";
    text::readout(
        ui,
        rect,
        NAME,
        span.as_deref().unwrap_or("Nothing learned"),
        help,
    );

    let painter = dimmed_unless(ui, is_on);

    painter.rect_filled(rect, theme::CONTROL_RADIUS, theme::WELL);
    match learned {
        Some((taps, _)) => paint_taps(&painter, rect.shrink2(vec2(6.0, 3.0)), taps),
        None => {
            text::paint(
                &painter,
                rect,
                Align2::CENTER_CENTER,
                "No response yet",
                theme::SMALL,
                theme::FAINT,
            );
        }
    }
}

/// The envelope, a column to a pixel. Its square root is drawn, so that the echoes can be seen.
fn paint_taps(painter: &Painter, plot: Rect, taps: &[f32]) {
    let columns = ((plot.width() * painter.pixels_per_point()) as usize).clamp(1, taps.len());
    let peak = greatest(taps);
    let mut mesh = Mesh::default();
    for column in 0..columns {
        let slice = &taps[column * taps.len() / columns..(column + 1) * taps.len() / columns];
        let height = (plot.height() * (greatest(slice) / peak).sqrt()).max(1.0);
        let [left, right] =
            [column, column + 1].map(|edge| lerp(plot.x_range(), edge as f32 / columns as f32));
        let y = plot.center().y;
        mesh.add_colored_rect(
            Rect::from_x_y_ranges(left..=right, y - height / 2.0..=y + height / 2.0),
            theme::ACCENT,
        );
    }
    painter.add(mesh);
}
