//! Controls for parameters with two values.

use egui::{Align2, Rect, Ui};

use super::button::{Button, dimmed_unless, focus_ring};

use super::{handling, text};
use crate::dsp::ParamId;
use crate::editor::controls::Controls;
use crate::editor::{labels, theme};

/// A button that stays in.
pub fn show(ui: &mut Ui, rect: Rect, controls: &mut Controls, parameter: ParamId) {
    let response = handling::control(ui, rect, controls, parameter);
    if handling::clicked_once(&response) {
        toggle(controls, parameter);
    }
    let painter = dimmed_unless(ui, controls.has_effect(parameter));
    let caption = labels::caption(parameter);
    Button::new(&caption, "")
        .switch(controls.get(parameter) > 0.5)
        .paint(&painter, &response);
    handling::typed_value(ui, rect, controls, parameter);
}

/// Both values one above the other, with a face under the chosen one.
pub fn pair(ui: &mut Ui, rect: Rect, controls: &mut Controls, parameter: ParamId) {
    let response = handling::control(ui, rect, controls, parameter);
    if handling::clicked_once(&response) {
        match response.interact_pointer_pos() {
            Some(pointer) => controls.set(parameter, f32::from(pointer.y > rect.center().y)),
            None => toggle(controls, parameter),
        }
    }
    let painter = dimmed_unless(ui, controls.has_effect(parameter));
    painter.rect_filled(rect, theme::CONTROL_RADIUS, theme::WELL);
    focus_ring(&painter, &response);
    let halves = rect.split_top_bottom_at_fraction(0.5);
    for (value, half, face) in [
        (0.0, halves.0, theme::RAISED),
        (1.0, halves.1, theme::ACCENT_DEEP),
    ] {
        let chosen = controls.get(parameter) == value;
        if chosen {
            painter.rect_filled(half, theme::CONTROL_RADIUS, face);
        }
        let pointed_at = response
            .hover_pos()
            .is_some_and(|pointer| half.contains(pointer));
        let ink = if chosen || pointed_at {
            theme::TEXT
        } else {
            theme::FAINT
        };
        let label = labels::value(parameter, value);
        text::paint(
            &painter,
            half,
            Align2::CENTER_CENTER,
            &label,
            theme::BODY,
            ink,
        );
    }
    handling::typed_value(ui, rect, controls, parameter);
}

pub fn toggle(controls: &mut Controls, parameter: ParamId) {
    controls.set(parameter, f32::from(controls.get(parameter) < 0.5));
}
