//! A window on the host's main thread needs no help to start drawing, nor any waiting for.

use std::sync::Arc;

use nice_plug_egui::baseview::WindowContext;

#[derive(Default)]
pub struct WindowThread;

impl WindowThread {
    pub fn note_start(&self, _: &WindowContext) {}

    pub fn note_frame(&self) {}

    pub fn start_drawing(self: &Arc<Self>) {}

    pub fn wait_until_gone(&self) {}
}
