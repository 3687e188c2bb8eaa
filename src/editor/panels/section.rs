//! The frame that the three sections share, so that their rows line up.

use egui::{Align2, Rect, Ui, pos2, vec2};

use crate::editor::layout::{Cut, SECTION_GAP};
use crate::editor::theme::{self, CONTROL_HEIGHT, GAP, LINE_HEIGHT, MARGIN};
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::text;

pub struct Section {
    /// The rest of the title's row.
    pub top: Rect,
    pub knobs: Rect,
    /// A row of controls, each under its caption.
    pub bottom: Rect,
}

impl Section {
    pub fn show(ui: &Ui, rect: Rect, title: &str, help: &str) -> Self {
        let painter = ui.painter();
        painter.rect_filled(rect, theme::PANEL_RADIUS, theme::PANEL);
        let mut rest = rect.shrink2(vec2(MARGIN, MARGIN));
        let mut top = rest.cut_top(CONTROL_HEIGHT);
        let covered = text::paint(
            painter,
            top,
            Align2::LEFT_CENTER,
            title,
            theme::strong(13.0),
            theme::TEXT,
        );
        text::note(ui, top.cut_left(covered.width().ceil() + GAP), title, help);
        rest.cut_top(MARGIN);
        let bottom = rest.cut_bottom(LINE_HEIGHT + CONTROL_HEIGHT);
        rest.cut_bottom(MARGIN);
        Self {
            top,
            knobs: rest,
            bottom,
        }
    }
}

/// Points from the section in `rect` to the next one on the signal's way.
pub fn paint_arrow(ui: &Ui, rect: Rect) {
    Icon::Right.paint(
        ui.painter(),
        pos2(rect.right() + SECTION_GAP / 2.0, rect.center().y),
        theme::FAINT,
    );
}

/// Writes a caption and a fainter figure over a place in the bottom row, and returns the rest.
pub fn captioned(painter: &egui::Painter, mut place: Rect, caption: &str, figure: &str) -> Rect {
    let mut line = place.cut_top(LINE_HEIGHT);
    let covered = text::caption(painter, line, Align2::LEFT_TOP, caption);
    line.cut_left(covered.width().round() + 6.0);
    text::paint(
        painter,
        line,
        Align2::LEFT_TOP,
        figure,
        theme::SMALL,
        theme::FAINT,
    );
    place
}
