//! The editor as the window library runs it: on the window's thread, one frame at a time.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use egui::{Context, Ui, ViewportCommand};
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{Frame, NiceEguiApp};

use super::geometry::{Geometry, logical};
use super::keyboard::Keyboard;
use super::resizing::ResizeSender;
use super::system::WindowThread;
use super::top_bar::TopBar;
use super::widget_map;
use crate::editor::{Editor, theme};

pub struct App {
    pub editor: Editor,
    pub resize_sender: Option<ResizeSender>,
    /// `None` where there is no host to share the keys with.
    pub keyboard: Option<Keyboard>,
    pub thread: Arc<WindowThread>,
    pub geometry: Arc<Geometry>,
    pub top_bar: Option<TopBar>,
    /// The editor has panicked, which on the host's own thread would have aborted the host.
    pub has_failed: bool,
}

impl App {
    fn show_editor(&mut self, ui: &mut Ui) {
        if let Some(sender) = &mut self.resize_sender
            && let Some(size) = self.geometry.take_size_to_restore()
        {
            sender.send(size);
        }
        let wanted = match &self.top_bar {
            Some(top_bar) => top_bar.show_above(&mut self.editor, ui),
            None => self.editor.show(ui),
        };
        match (wanted, &mut self.resize_sender) {
            (Some(size), Some(sender)) => sender.send(logical(size)),
            (Some(size), None) => ui.send_viewport_cmd(ViewportCommand::InnerSize(size)),
            (None, _) => {}
        }
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.thread.note_start(frame.baseview_window());
        self.geometry.note_window(frame.baseview_window().size());
        theme::install(&context);
        widget_map::install(&context);
        if let Some(keyboard) = &self.keyboard {
            keyboard.install(&context, frame);
        }
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        self.thread.note_frame();
        // A state that is loaded into an open window does not resize it, so its size must not stay.
        if self.editor.link.window_size().is_some() {
            self.geometry.save_size();
        }
        if self.has_failed {
            ui.label(
                "This window has failed. The sound is not affected. Close it and open it again.",
            );
        } else if catch_unwind(AssertUnwindSafe(|| self.show_editor(ui))).is_err() {
            self.has_failed = true;
            ui.ctx().request_repaint();
        }
        if let Some(keyboard) = &mut self.keyboard {
            keyboard.update(ui.ctx(), frame);
        }
    }

    fn resized(&mut self, size: WindowSize) {
        self.geometry.note_window(size);
    }
}
