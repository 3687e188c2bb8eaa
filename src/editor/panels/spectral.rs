//! The second section: the suppressor.

use egui::{Rect, Ui};

use super::section::{self, Section};
use crate::dsp::ParamId;
use crate::editor::controls::Controls;
use crate::editor::labels;
use crate::editor::layout::Cut;
use crate::editor::theme::GAP;
use crate::editor::widgets::button::dimmed_unless;
use crate::editor::widgets::{knob, menu, switch};

const KNOBS: [ParamId; 3] = [ParamId::Beta, ParamId::Alpha, ParamId::Smoothing];
const SWITCH_WIDTH: f32 = 58.0;
/// Fractions of the bottom row. Frame size has the rest, as its caption carries two figures.
const SOURCE_FRACTION: f32 = 0.24;
const WINDOW_FRACTION: f32 = 0.28;

pub fn show(ui: &mut Ui, rect: Rect, controls: &mut Controls, sample_rate: f32) {
    let help = "Then each frequency is turned down by as much of it as is noise.";
    let Section {
        mut top,
        knobs,
        mut bottom,
    } = Section::show(ui, rect, "Spectral", help);
    section::paint_arrow(ui, rect);

    menu::show(
        ui,
        top.cut_left(100.0),
        controls,
        ParamId::Method,
        sample_rate,
    );
    let switches = top.cut_right(2.0 * SWITCH_WIDTH + GAP).columns::<2>();
    for (place, parameter) in switches.into_iter().zip([ParamId::Live, ParamId::Link]) {
        switch::show(ui, place, controls, parameter);
    }
    for (place, parameter) in knobs.columns::<3>().into_iter().zip(KNOBS) {
        knob::show(ui, place, controls, parameter);
    }

    let width = bottom.width();
    let (source, _) = (
        bottom.cut_left((width * SOURCE_FRACTION).round()),
        bottom.cut_left(GAP),
    );
    let (window, _) = (
        bottom.cut_right((width * WINDOW_FRACTION).round()),
        bottom.cut_right(GAP),
    );
    for (place, parameter) in [
        (source, ParamId::Source),
        (bottom, ParamId::Frame),
        (window, ParamId::Window),
    ] {
        let painter = dimmed_unless(ui, controls.settings.uses(parameter));
        let figures = labels::resolution(&controls.settings, sample_rate)
            .filter(|_| parameter == ParamId::Frame);
        let place = section::captioned(
            &painter,
            place,
            &labels::caption(parameter),
            &figures.unwrap_or_default(),
        );
        menu::show(ui, place, controls, parameter, sample_rate);
    }
}
