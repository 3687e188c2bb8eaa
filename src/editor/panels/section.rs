//! The frame that the three sections share, so that their rows line up.

use egui::{Align2, Rect, Ui, vec2};

use crate::editor::layout::Cut;
use crate::editor::theme::{self, CONTROL_HEIGHT, GAP, MARGIN};
use crate::editor::widgets::text;

/// Above, between and below the rows.
const PADDING: f32 = 9.0;

pub struct Section {
    /// The row of the title.
    pub top: Rect,
    /// Room for knobs, or for three rows of other controls.
    pub body: Rect,
}

impl Section {
    pub fn untitled(ui: &Ui, rect: Rect) -> Self {
        ui.painter()
            .rect_filled(rect, theme::PANEL_RADIUS, theme::PANEL);
        let mut body = rect.shrink2(vec2(MARGIN, PADDING));
        let top = body.cut_top(CONTROL_HEIGHT);
        body.cut_top(GAP);
        Self { top, body }
    }

    /// Leaves what the title does not take of `top`.
    pub fn show(ui: &Ui, rect: Rect, title: &str, help: &str) -> Self {
        let mut section = Self::untitled(ui, rect);
        let width = text::title(ui.painter(), section.top, Align2::LEFT_CENTER, title).width();
        text::note(ui, section.top.cut_left(width.ceil() + GAP), title, help);
        section
    }
}

/// `count` rows of controls, one under another in the middle of `rect`.
pub fn rows(rect: Rect, count: usize) -> impl Iterator<Item = Rect> {
    const PITCH: f32 = CONTROL_HEIGHT + 4.0;
    let mut rest = rect.middle(PITCH * count as f32);
    (0..count).map(move |_| rest.cut_top(PITCH).middle(CONTROL_HEIGHT))
}
