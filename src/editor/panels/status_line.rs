//! The line above the display that says what the plugin is doing.

use egui::{Align2, CornerRadius, Rect, Stroke, Ui, vec2};

use crate::editor::controls::Controls;
use crate::editor::labels;
use crate::editor::layout::Cut;
use crate::editor::status::{Message, Remedy, Tone};
use crate::editor::theme::{self, GAP, MARGIN};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::text;

pub fn show(ui: &Ui, rect: Rect, controls: &mut Controls, message: &Message) {
    let painter = ui.painter();
    let (icon, icon_ink, ink) = match message.tone {
        Tone::Working => (Icon::Dot, theme::ACCENT, theme::TEXT),
        Tone::Idle => (Icon::Ring, theme::LABEL, theme::TEXT),
        Tone::Done => (Icon::Check, theme::ACCENT, theme::TEXT),
        Tone::Warning => (Icon::Warning, theme::WARNING, theme::WARNING),
    };
    if message.tone == Tone::Warning {
        let top_corners = CornerRadius {
            sw: 0,
            se: 0,
            ..theme::PANEL_RADIUS.into()
        };
        painter.rect_filled(rect, top_corners, theme::WARNING.gamma_multiply(0.08));
    }
    painter.hline(rect.x_range(), rect.bottom(), Stroke::new(1.0, theme::GRID));
    let mut row = rect.shrink2(vec2(MARGIN, 0.0));
    icon.paint(painter, row.cut_left(14.0).center(), icon_ink);
    row.cut_left(GAP);
    let remedy = message
        .remedy
        .as_ref()
        .map(|remedy| (remedy, label(remedy)));
    let button_width = remedy.as_ref().map_or(0.0, |(_, label)| {
        text::width(painter, label, theme::BODY) + 2.0 * MARGIN
    });
    let aside = text::paint(
        painter,
        row,
        Align2::RIGHT_CENTER,
        &message.aside,
        theme::LARGE,
        theme::LABEL,
    );
    row.cut_right(aside.width() + button_width + GAP);
    let needed =
        [&message.headline, &message.advice].map(|words| text::width(painter, words, theme::LARGE));
    let whole = message.text();
    let is_cut = needed[0] + GAP + needed[1] > row.width();
    let help = if is_cut {
        &whole
    } else {
        "What Unhiss is doing, and why."
    };
    text::readout(ui, rect, "Status", &whole, help);
    for (words, ink) in [(&message.headline, ink), (&message.advice, theme::LABEL)] {
        if !words.is_empty() && row.width() > 0.0 {
            let covered = text::paint(painter, row, Align2::LEFT_CENTER, words, theme::LARGE, ink);
            row.cut_left(covered.width().round() + GAP);
        }
    }
    if let Some((remedy, label)) = remedy {
        let place = Rect::from_x_y_ranges(row.left()..=row.left() + button_width, row.y_range());
        if Button::new(&label, "Makes this change for you.")
            .show(ui, place.middle(theme::CONTROL_HEIGHT))
        {
            controls.set(remedy.parameter, remedy.value);
        }
    }
}

fn label(remedy: &Remedy) -> String {
    format!(
        "Set {} to {}",
        remedy.parameter.spec().name,
        labels::value(remedy.parameter, remedy.value)
    )
}
