//! The first section: the canceller.

use egui::{Align2, Rect, Ui, remap_clamp, vec2};

use super::impulse;
use super::section::{self, Section};
use crate::dsp::{Canceller, ParamId};
use crate::editor::controls::Controls;
use crate::editor::layout::Cut;
use crate::editor::theme::{self, GAP};
use crate::editor::units;
use crate::editor::view_model::ViewModel;
use crate::editor::widgets::button::{Button, dimmed_unless};
use crate::editor::widgets::{knob, menu, meter, switch, text};
use crate::plugin::Link;

const KNOBS: [ParamId; 4] = [
    ParamId::Step,
    ParamId::Tail,
    ParamId::Taps,
    ParamId::Lookahead,
];
/// The ends of the two meters.
const QUIETEST_DB: f32 = -72.0;
const MOST_CANCELLED_DB: f32 = 40.0;

pub fn show(ui: &mut Ui, rect: Rect, controls: &mut Controls, model: &ViewModel, link: &Link) {
    let help =
        "First, whatever the sidechain predicts is subtracted: a backing track, a click, a fan.";
    let Section {
        mut top,
        knobs,
        bottom,
    } = Section::show(ui, rect, "Sidechain", help);
    section::paint_arrow(ui, rect);
    let is_on = controls.settings.canceller != Canceller::Off;

    menu::show(
        ui,
        top.cut_left(76.0),
        controls,
        ParamId::Canceller,
        model.sample_rate(),
    );
    let forget = top.cut_right(58.0);
    top.cut_right(GAP);
    switch::show(ui, top.cut_right(72.0), controls, ParamId::Freeze);
    let help = "Throws away the room that the canceller has learned, so that it starts afresh.";
    if Button::new("Forget", help).enabled(is_on).show(ui, forget) {
        link.forget();
    }
    for (place, parameter) in knobs.columns::<4>().into_iter().zip(KNOBS) {
        knob::show(ui, place, controls, parameter);
    }

    let [meters, picture] = bottom.columns();
    let [left, right] = meters.columns();
    let level = Reading {
        caption: "Level",
        name: "Sidechain level",
        help: "The peak level that arrives on the sidechain input.",
        figure: if model.has_sidechain() {
            units::level(model.sidechain_db)
        } else {
            "No signal".to_owned()
        },
        fraction: remap_clamp(model.sidechain_db, QUIETEST_DB..=0.0, 0.0..=1.0),
        ink: theme::LABEL,
    };
    level.show(ui, left, true);
    let cancelled_db = model.cancelled_db;
    let cancelled = Reading {
        caption: "Cancelled",
        name: "Cancelled",
        help: "How much quieter the canceller makes the signal: the recent best, which shows in pauses.",
        figure: format!("{} dB", units::integer(cancelled_db)),
        fraction: cancelled_db / MOST_CANCELLED_DB,
        ink: theme::ACCENT,
    };
    cancelled.show(ui, right, is_on);
    impulse::show(ui, picture, model, is_on);
}

/// A figure over a thin bar.
struct Reading {
    caption: &'static str,
    name: &'static str,
    help: &'static str,
    figure: String,
    fraction: f32,
    ink: egui::Color32,
}

impl Reading {
    fn show(&self, ui: &Ui, rect: Rect, is_on: bool) {
        text::readout(ui, rect, self.name, &self.figure, self.help);
        let painter = dimmed_unless(ui, is_on);
        let mut well = section::captioned(&painter, rect, self.caption, "");
        painter.rect_filled(well, theme::CONTROL_RADIUS, theme::WELL);
        well.cut_bottom(3.0);
        let bar = well.cut_bottom(3.0).shrink2(vec2(5.0, 0.0));
        meter::paint(&painter, bar, self.fraction, theme::RAISED, self.ink);
        let ink = if self.fraction > 0.0 {
            theme::TEXT
        } else {
            theme::FAINT
        };
        text::paint(
            &painter,
            well,
            Align2::CENTER_CENTER,
            &self.figure,
            theme::SMALL,
            ink,
        );
    }
}
