//! The A/B switch, and the copy from one side to the other.

use egui::{Rect, Ui};

use crate::editor::controls::{Controls, Slot};
use crate::editor::layout::Cut;
use crate::editor::theme;
use crate::editor::widgets::button::{Button, Emphasis};

const SLOT_WIDTH: f32 = 30.0;

pub fn show(ui: &Ui, mut rect: Rect, controls: &mut Controls) {
    let active = controls.active_slot();
    let mut slots = rect.cut_left(2.0 * SLOT_WIDTH);
    ui.painter()
        .rect_filled(slots, theme::CONTROL_RADIUS, theme::WELL);
    for slot in [Slot::A, Slot::B] {
        let name = format!("Settings {}", slot.name());
        let help =
            "Switches between two sets of settings, to compare them. They share the profile.";
        let button = Button::new(slot.name(), help).named(&name);
        let place = slots.cut_left(SLOT_WIDTH);
        if button.tab(slot == active).show(ui, place) && slot != active {
            controls.switch_slot();
        }
    }
    rect.cut_left(4.0);
    let label = format!("Copy to {}", active.other().name());
    let copy = Button::new(&label, "Makes the other side the same as this one.")
        .emphasis(Emphasis::Quiet)
        .enabled(!controls.slots_are_equal());
    if copy.show(ui, rect) {
        controls.copy_to_other_slot();
    }
}
