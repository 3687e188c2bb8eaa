//! The lines above the display: what the plugin is doing, and what to do about it.

use egui::{Align2, CornerRadius, Rect, Stroke, Ui, vec2};

use crate::editor::controls::Controls;
use crate::editor::labels;
use crate::editor::layout::Cut;
use crate::editor::status::{Message, Remedy, Tone};
use crate::editor::theme::{self, GAP, MARGIN};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::text;

const ICON_WIDTH: f32 = 14.0;
const BUTTON_HEIGHT: f32 = 21.0;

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
    text::readout(ui, rect, "Status", &message.text(), &message.text());
    // The lamp, for those who cannot see it.
    ui.ctx()
        .accesskit_node_builder(ui.make_persistent_id("Status"), |node| {
            node.set_state_description(format!("{:?}", message.tone))
        });

    let mut rest = rect.shrink2(vec2(MARGIN, 4.0));
    let advice = (!message.advice.is_empty()).then(|| rest.cut_bottom(theme::LINE_HEIGHT));
    icon.paint(painter, rest.cut_left(ICON_WIDTH).center(), icon_ink);
    rest.cut_left(GAP);
    if let Some(mut line) = advice {
        line.cut_left(ICON_WIDTH + GAP);
        text::paint(
            painter,
            line,
            Align2::LEFT_TOP,
            &message.advice,
            theme::BODY,
            theme::LABEL,
        );
    }
    if let Some(remedy) = message.remedy {
        let label = label(remedy);
        let width = text::width(painter, &label, theme::BODY) + 2.0 * GAP;
        let button = Button::new(&label, "Makes this change for you. Undo takes it back.");
        if button.show(ui, rest.cut_right(width).middle(BUTTON_HEIGHT)) {
            match remedy {
                Remedy::Set(parameter, value) => controls.set(parameter, value),
                Remedy::RestoreProfile => controls.restore_profile(),
                Remedy::ClearProfile => controls.clear_profile(),
            }
        }
        rest.cut_right(GAP);
    }
    let covered = text::paint(
        painter,
        rest,
        Align2::LEFT_CENTER,
        &message.headline,
        theme::LARGE,
        ink,
    );
    rest.cut_left(covered.width() + GAP);
    // The Sidechain section says the same, so this may go where there is no room.
    if text::width(painter, &message.aside, theme::BODY) <= rest.width() {
        text::paint(
            painter,
            rest,
            Align2::RIGHT_CENTER,
            &message.aside,
            theme::BODY,
            theme::LABEL,
        );
    }
}

fn label(remedy: Remedy) -> String {
    match remedy {
        Remedy::Set(parameter, value) => {
            format!(
                "Set {} to {}",
                parameter.spec().name,
                labels::value(parameter, value)
            )
        }
        Remedy::RestoreProfile => "Restore the old profile".to_owned(),
        Remedy::ClearProfile => "Clear this profile".to_owned(),
    }
}
