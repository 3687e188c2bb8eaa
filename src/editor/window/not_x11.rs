//! Windows and macOS draw on the host's thread, and need nothing of what `x11.rs` does.

use std::error::Error;

use nice_plug_egui::baseview::{Window, WindowContext};

pub enum Native {}

impl Native {
    pub fn of(_: &WindowContext) -> Option<Self> {
        None
    }

    pub fn start_drawing(&self, _: &Window) -> Result<(), Box<dyn Error>> {
        match *self {}
    }

    pub fn wait_until_gone(&self) {
        match *self {}
    }
}
