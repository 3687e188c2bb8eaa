//! A box to type a line of text into.

use egui::text::{CCursor, CCursorRange};
use egui::{Align, Frame, Id, Rect, Response, Stroke, StrokeKind, TextEdit, Ui, UiBuilder, vec2};

use crate::editor::theme;

/// Longer than any path that a system accepts, and short enough to lay out in every frame.
const MAX_CHARS: usize = 4096;

pub struct Entry<'a> {
    pub id: Id,
    /// The accessible name.
    pub name: &'a str,
    pub text: &'a mut String,
    pub align: Align,
}

impl Entry<'_> {
    pub fn show(self, ui: &mut Ui, rect: Rect) -> Response {
        let focused = ui.memory(|memory| memory.has_focus(self.id));
        let edge = if focused {
            theme::ACCENT
        } else {
            theme::RAISED
        };
        ui.painter().rect(
            rect,
            theme::CONTROL_RADIUS,
            theme::WELL,
            Stroke::new(1.0, edge),
            StrokeKind::Inside,
        );
        let inside = rect.shrink2(vec2(6.0, 0.0));
        let edit = TextEdit::singleline(self.text)
            .id(self.id)
            .font(theme::BODY)
            .frame(Frame::NONE)
            .char_limit(MAX_CHARS)
            .align(egui::Align2([self.align, Align::Center]))
            .desired_width(inside.width());
        let mut child = ui.new_child(UiBuilder::new().id_salt(self.id).max_rect(inside));
        child.place(inside, edit).accessible_name(self.name)
    }
}

/// Gives an entry the keyboard with all of its text selected, so that typing replaces it.
pub fn select_all(ui: &Ui, id: Id, text: &str) {
    let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
    let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
    state.cursor.set_char_range(Some(all));
    TextEdit::store_state(ui.ctx(), id, state);
    ui.memory_mut(|memory| memory.request_focus(id));
}
