//! Peak meters for the input and the output, on the display's own scale of levels.

use egui::{Align2, Color32, Rect, Ui, remap_clamp};

use crate::editor::analysis::{Analyser, Signal};
use crate::editor::display::{BOTTOM_AXIS_HEIGHT, BOTTOM_DB, TOOLBAR_HEIGHT};
use crate::editor::layout::Cut;
use crate::editor::widgets::{meter, text};
use crate::editor::{theme, units};

const BAR_WIDTH: f32 = 6.0;
const BAR_GAP: f32 = 2.0;

pub fn show(ui: &Ui, mut rect: Rect, analyser: &Analyser) {
    rect.cut_right(theme::GAP);
    let (left, right) = rect.split_left_right_at_fraction(0.5);
    show_one(
        ui,
        left,
        &analyser.input,
        ("In", "Input level"),
        theme::FAINT,
    );
    show_one(
        ui,
        right,
        &analyser.output,
        ("Out", "Output level"),
        theme::TEXT,
    );
}

fn show_one(ui: &Ui, mut rect: Rect, signal: &Signal, (caption, name): (&str, &str), ink: Color32) {
    let help = "The peaks of the left and the right channel, and the highest of the last second, in dB below full scale.";
    text::readout(ui, rect, name, &units::level(signal.held_db()), help);
    let painter = ui.painter();
    text::caption(
        painter,
        rect.cut_top(TOOLBAR_HEIGHT),
        Align2::CENTER_CENTER,
        caption,
    );

    let (figure, figure_ink) = match signal.held_db() {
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

    let mut bars = rect.centre_strip(2.0 * BAR_WIDTH + BAR_GAP);
    for level_db in signal.meter_db {
        let fraction = remap_clamp(level_db, BOTTOM_DB..=0.0, 0.0..=1.0);
        meter::paint(
            painter,
            bars.cut_left(BAR_WIDTH),
            fraction,
            theme::PANEL,
            ink.gamma_multiply(0.8),
        );
        bars.cut_left(BAR_GAP);
    }
}
