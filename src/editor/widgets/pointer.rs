//! Keeps a drag going when the pointer leaves the window.

use egui::{Context, Event, Plugin, RawInput};

/// egui ends a drag when it is told that the pointer has gone, and the knobs are near the edge.
pub struct HoldDrags;

impl Plugin for HoldDrags {
    fn debug_name(&self) -> &'static str {
        "HoldDrags"
    }

    fn input_hook(&mut self, context: &Context, input: &mut RawInput) {
        if context.input(|before| before.pointer.primary_down()) {
            input.events.retain(|event| *event != Event::PointerGone);
        }
    }
}
