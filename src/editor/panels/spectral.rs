//! The suppressor's finer controls.

use egui::{Align2, Rect, Ui};

use super::section::{self, Section};
use crate::dsp::ParamId;
use crate::editor::controls::Controls;
use crate::editor::labels;
use crate::editor::layout::Cut;
use crate::editor::theme::GAP;
use crate::editor::widgets::button::dimmed_unless;
use crate::editor::widgets::{knob, menu, switch, text};

const KNOBS: [ParamId; 2] = [ParamId::Alpha, ParamId::Smoothing];
/// The last is there only with a textbook method.
const MENUS: [ParamId; 3] = [ParamId::Frame, ParamId::Source, ParamId::Window];
const METHOD_WIDTH: f32 = 100.0;
const SWITCH_WIDTH: f32 = 58.0;
const CAPTION_WIDTH: f32 = 78.0;
const MENU_WIDTH: f32 = 2.0 * SWITCH_WIDTH + GAP;

pub fn show(ui: &mut Ui, rect: Rect, controls: &mut Controls, sample_rate: f32) {
    let help = "Each frequency is turned down by as much of it as is noise.";
    let Section { mut top, mut body } = Section::show(ui, rect, "Spectral", help);
    let method = top.cut_left(METHOD_WIDTH);
    menu::show(ui, method, controls, ParamId::Method, sample_rate);
    let switches = top.cut_right(MENU_WIDTH).columns::<2>();
    for (place, parameter) in switches.into_iter().zip([ParamId::Live, ParamId::Link]) {
        switch::show(ui, place, controls, parameter);
    }

    let menus = body.cut_right(CAPTION_WIDTH + MENU_WIDTH);
    for (place, parameter) in body.columns::<2>().into_iter().zip(KNOBS) {
        knob::show(ui, place, controls, parameter);
    }
    let count = MENUS.len() - usize::from(!controls.settings.method.is_textbook());
    for (mut row, parameter) in section::rows(menus, count).zip(MENUS) {
        let place = row.cut_right(MENU_WIDTH);
        row.cut_right(6.0);
        let painter = dimmed_unless(ui, controls.has_effect(parameter));
        text::caption(
            &painter,
            row,
            Align2::RIGHT_CENTER,
            &labels::caption(parameter),
        );
        menu::show(ui, place, controls, parameter, sample_rate);
    }
}
