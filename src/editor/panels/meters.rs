//! Peak meters for the input and the output, with a bar for each channel.

use egui::{Align2, Color32, Rect, Ui, remap_clamp};

use crate::editor::analysis::Meter;
use crate::editor::display::{BOTTOM_AXIS_HEIGHT, BOTTOM_DB, TOOLBAR_HEIGHT};
use crate::editor::layout::Cut;
use crate::editor::view_model::ViewModel;
use crate::editor::widgets::{meter, text};
use crate::editor::{theme, units};

/// From one bar to the next, where there is room.
const MAX_PITCH: f32 = 8.0;

pub fn show(ui: &Ui, mut rect: Rect, model: &ViewModel) {
    rect.cut_right(theme::GAP);
    let (left, right) = rect.split_left_right_at_fraction(0.5);
    show_one(
        ui,
        left,
        &model.input_meter,
        ("In", "Input level"),
        theme::FAINT,
    );
    show_one(
        ui,
        right,
        &model.output_meter,
        ("Out", "Output level"),
        theme::TEXT,
    );
}

fn show_one(ui: &Ui, mut rect: Rect, peaks: &Meter, (caption, name): (&str, &str), ink: Color32) {
    let help = "Each channel’s peak from −120 to 0 dB, and the highest of the last second.";
    text::readout(ui, rect, name, &units::level(peaks.held_db()), help);
    let painter = ui.painter();
    text::caption(
        painter,
        rect.cut_top(TOOLBAR_HEIGHT),
        Align2::CENTER_CENTER,
        caption,
    );

    let (figure, figure_ink) = match peaks.held_db() {
        held_db if held_db > 0.0 => ("Over".to_owned(), theme::WARNING),
        held_db => (units::level(held_db).replace(" dB", ""), theme::LABEL),
    };
    let place = rect.cut_bottom(BOTTOM_AXIS_HEIGHT);
    text::paint(
        painter,
        place,
        Align2::CENTER_CENTER,
        &figure,
        theme::SMALL,
        figure_ink,
    );

    let levels_db = peaks.levels_db();
    let pitch = ((rect.width() - 2.0) / levels_db.len() as f32)
        .floor()
        .min(MAX_PITCH);
    let gap = (pitch / 4.0).round().max(1.0);
    let mut bars = rect.centre_strip(pitch * levels_db.len() as f32 - gap);
    for &level_db in levels_db {
        let fraction = remap_clamp(level_db, BOTTOM_DB..=0.0, 0.0..=1.0);
        let bar = bars.cut_left(pitch - gap);
        meter::paint(
            painter,
            bar,
            fraction,
            theme::PANEL,
            ink.gamma_multiply(0.8),
        );
        bars.cut_left(gap);
    }
}
