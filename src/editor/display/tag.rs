//! The small table of figures that follows the pointer.

use egui::{Align2, Painter, Pos2, Rect, Response, Stroke, StrokeKind, pos2, vec2};

use crate::editor::layout::Cut;
use crate::editor::theme;
use crate::editor::widgets::text;

const WIDTH: f32 = 132.0;
const ROW_HEIGHT: f32 = 16.0;
/// Keeps the tag clear of the pointer's arrow.
const OFFSET: f32 = 16.0;

/// Shows `rows` of a name and a figure beside `anchor`, within `bounds`. They become the
/// accessible value of `owner`'s plot too.
pub fn show(owner: &Response, bounds: Rect, anchor: Pos2, title: &str, rows: &[(&str, String)]) {
    let size = vec2(
        WIDTH,
        ROW_HEIGHT * (rows.len() + 1) as f32 + 1.5 * theme::GAP,
    );
    let fits_right = anchor.x + OFFSET + size.x < bounds.right();
    let left = if fits_right {
        anchor.x + OFFSET
    } else {
        (anchor.x - OFFSET - size.x).max(bounds.left())
    };
    let top = (anchor.y + OFFSET).min(bounds.bottom() - size.y - 4.0);
    let rect = Rect::from_min_size(pos2(left, top).round(), size);

    let painter = Painter::new(owner.ctx.clone(), owner.layer_id, rect);
    let edge = Stroke::new(1.0, theme::HOVERED);
    painter.rect(
        rect,
        theme::CONTROL_RADIUS,
        theme::PANEL,
        edge,
        StrokeKind::Inside,
    );
    let mut rest = rect.shrink2(vec2(theme::GAP, 0.75 * theme::GAP));
    let heading = rest.cut_top(ROW_HEIGHT);
    text::paint(
        &painter,
        heading,
        Align2::LEFT_CENTER,
        title,
        theme::strong(12.0),
        theme::TEXT,
    );
    for (name, figure) in rows {
        let row = rest.cut_top(ROW_HEIGHT);
        text::caption(&painter, row, Align2::LEFT_CENTER, name);
        text::paint(
            &painter,
            row,
            Align2::RIGHT_CENTER,
            figure,
            theme::SMALL,
            theme::TEXT,
        );
    }

    if owner.sense.is_focusable() {
        // A control states its own value.
        return;
    }
    owner.ctx.accesskit_node_builder(owner.id, |node| {
        let rows = rows
            .iter()
            .map(|(name, figure)| format!(", {name} {figure}"));
        node.set_value(rows.fold(title.to_owned(), |all, row| all + &row));
    });
}
