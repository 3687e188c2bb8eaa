//! What nearly every user needs: Reduction, what it removes now, Learn, Voice and Hum.

use egui::{Align2, Rect, Ui, vec2};

use super::learn;
use crate::dsp::{Listen, Method, ParamId};
use crate::editor::controls::Controls;
use crate::editor::layout::Cut;
use crate::editor::theme::{self, CONTROL_HEIGHT, GAP, MARGIN};
use crate::editor::view_model::ViewModel;
use crate::editor::widgets::{knob, menu, switch, text};
use crate::editor::{Request, units};

const READING_HEIGHT: f32 = 22.0;
const ROW_HEIGHT: f32 = CONTROL_HEIGHT + 2.0;
const ROW_GAP: f32 = 6.0;
const SWITCH_WIDTH: f32 = 104.0;
/// In a tall window, the knob and the gaps between the groups grow to these.
const MAX_KNOB_HEIGHT: f32 = 260.0;
const MAX_GAP: f32 = 28.0;

pub fn show(
    ui: &mut Ui,
    rect: Rect,
    controls: &mut Controls,
    model: &ViewModel,
) -> Option<Request> {
    ui.painter()
        .rect_filled(rect, theme::PANEL_RADIUS, theme::PANEL);
    let inside = rect.shrink2(vec2(MARGIN, MARGIN));
    let fixed = READING_HEIGHT + learn::HEIGHT + 2.0 * ROW_HEIGHT + ROW_GAP;
    let gap = (0.14 * inside.height() - 39.0).clamp(GAP, MAX_GAP).round();
    let knob_height = (inside.height() - fixed - 2.0 * gap).min(MAX_KNOB_HEIGHT);
    let mut rest = inside.middle(knob_height + fixed + 2.0 * gap);

    let removed_db = model.removed_db();
    let now = removed_db.map(|db| ParamId::Beta.to_position(10f32.powf(-db / 20.0)));
    let place = rest.cut_top(knob_height);
    knob::show_large(ui, place, controls, ParamId::Beta, now.unwrap_or(0.0));
    show_removed(ui, rest.cut_top(READING_HEIGHT), removed_db, model);
    rest.cut_top(gap);
    let request = learn::show(ui, rest.cut_top(learn::HEIGHT), controls, model);
    rest.cut_top(gap);

    let mut row = rest.cut_top(ROW_HEIGHT);
    switch::show(ui, row.cut_left(SWITCH_WIDTH), controls, ParamId::Voice);
    show_voice_state(ui, row, model);
    let mut row = rest.cut_bottom(ROW_HEIGHT);
    let place = row.cut_left(SWITCH_WIDTH);
    menu::show(ui, place, controls, ParamId::Hum, model.sample_rate());
    show_hum_state(ui, row, model);
    request
}

fn show_removed(ui: &Ui, rect: Rect, removed_db: Option<f32>, model: &ViewModel) {
    const NAME: &str = "Removing now";
    let figure = removed_db.map_or("–".to_owned(), |db| format!("{} dB", units::integer(db)));
    let help = match model.settings.listen {
        Listen::Output => {
            "How much quieter the output is than the input: the knob’s inner arc. It is greatest in pauses."
        }
        Listen::Removed => {
            "How much quieter the cleaned signal is than the input. You hear the difference."
        }
    };
    text::readout(ui, rect, NAME, &figure, help);
    // The figure has a place of its own, so that the words stand still as it changes.
    let mut line = rect.centre_strip(124.0);
    text::caption(ui.painter(), line.cut_left(82.0), Align2::LEFT_CENTER, NAME);
    text::body(ui.painter(), line, Align2::RIGHT_CENTER, &figure);
}

fn show_state(
    ui: &Ui,
    mut rect: Rect,
    (name, help): (&str, &str),
    state: &str,
    ink: egui::Color32,
) {
    rect.cut_left(GAP);
    text::readout(ui, rect, name, state, help);
    text::paint(
        ui.painter(),
        rect,
        Align2::LEFT_CENTER,
        state,
        theme::SMALL,
        ink,
    );
}

fn show_voice_state(ui: &Ui, rect: Rect, model: &ViewModel) {
    let (state, ink) = match (model.settings.uses(ParamId::Voice), model.settings.voice) {
        (false, _) if model.settings.method == Method::Neural => ("Not in use", theme::FAINT),
        (false, _) => ("Needs Neural", theme::FAINT),
        (true, false) => ("Off: music stays", theme::FAINT),
        (true, true) => ("Only voices stay", theme::ACCENT),
    };
    let help = "With Voice on, keyboards, dishes and traffic go too, and so do instruments.";
    show_state(ui, rect, ("Voice state", help), state, ink);
}

fn show_hum_state(ui: &Ui, rect: Rect, model: &ViewModel) {
    let (state, ink) = match model.hum() {
        Some(hum) => {
            let depth = units::integer(-hum.depth_db);
            (
                format!("{:.1} Hz, {depth} dB", hum.frequency_hz),
                theme::ACCENT,
            )
        }
        None if !model.settings.cancels_hum() => ("Not in use".to_owned(), theme::FAINT),
        None if model.has_input() => ("None found".to_owned(), theme::FAINT),
        None => ("50 or 60 Hz mains".to_owned(), theme::FAINT),
    };
    let help = "The mains frequency that was found, and how far its harmonics fall.";
    show_state(ui, rect, ("Hum state", help), &state, ink);
}
