//! A strip above the editor, which the standalone application draws.

use std::sync::Arc;

use egui::{Ui, UiBuilder, Vec2, vec2};
use nice_plug::editor::ResizeHint;

use super::geometry::logical;
use crate::editor::Editor;
use crate::editor::layout::{MAX_SIZE, MIN_SIZE};

#[derive(Clone)]
pub struct TopBar {
    /// In logical pixels.
    pub height: f32,
    pub show: Arc<dyn Fn(&mut Ui) + Send + Sync>,
}

impl TopBar {
    /// The size of a window whose editor has `size`.
    pub fn window_size(&self, size: Vec2) -> Vec2 {
        size + vec2(0.0, self.height)
    }

    pub fn resize_hint(&self) -> ResizeHint {
        let least = logical(self.window_size(MIN_SIZE));
        ResizeHint::RESIZABLE.with_min_max_logical_size(Some(least), Some(logical(MAX_SIZE)))
    }

    /// Draws both. Returns a new size for the window if the user has asked for one.
    pub fn show_above(&self, editor: &mut Editor, ui: &mut Ui) -> Option<Vec2> {
        let window = ui.ctx().content_rect();
        let (bar, rest) = window.split_top_bottom_at_y(window.top() + self.height);
        (self.show)(&mut ui.new_child(UiBuilder::new().max_rect(bar)));
        editor.show_in(ui, rest).map(|size| self.window_size(size))
    }
}
