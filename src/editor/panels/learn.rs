//! The Learn button, which is also its own progress bar.

use egui::{Align2, Rect, Stroke, StrokeKind, Ui, vec2};

use crate::dsp::ParamId;
use crate::editor::controls::Controls;
use crate::editor::layout::Cut;
use crate::editor::status::ENOUGH_SECONDS;
use crate::editor::theme;
use crate::editor::view_model::{Learning, ViewModel};
use crate::editor::widgets::button::focus_ring;
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::{handling, switch, text};

const RADIUS: f32 = 7.0;

pub fn show(ui: &mut Ui, rect: Rect, controls: &mut Controls, model: &ViewModel) {
    let response = handling::control(ui, rect, controls, ParamId::Learn);
    if handling::clicked_once(&response) {
        switch::toggle(controls, ParamId::Learn);
    }
    let (icon, title, detail) = wording(model);
    ui.ctx()
        .accesskit_node_builder(response.id, |node| node.set_value(detail.as_str()));

    let painter = ui.painter();
    let accent = if response.hovered() {
        theme::ACCENT_HOVERED
    } else {
        theme::ACCENT
    };
    let progress = match model.learning() {
        Learning::Off => None,
        Learning::LeftOn => Some(0.0),
        Learning::Capturing(seconds) => Some((seconds / ENOUGH_SECONDS).min(1.0)),
    };
    // It is dark for as long as it listens, so that it is never taken for finished.
    let (face, ink) = progress.map_or((accent, theme::WELL), |_| (theme::WELL, theme::TEXT));
    painter.rect_filled(rect, RADIUS, face);
    if let Some(fraction) = progress {
        let done = painter.with_clip_rect(rect.split_left_right_at_fraction(fraction).0);
        done.rect_filled(rect, RADIUS, accent.gamma_multiply(0.4));
        painter.rect_stroke(rect, RADIUS, Stroke::new(1.5, accent), StrokeKind::Inside);
    }

    let mut rest = rect.shrink2(vec2(0.0, 5.0));
    icon.paint(painter, rest.cut_left(34.0).center() + vec2(2.0, 0.0), ink);
    let first_line = rest.cut_top(18.0);
    text::paint(
        painter,
        first_line,
        Align2::LEFT_CENTER,
        title,
        theme::strong(14.0),
        ink,
    );
    text::paint(painter, rest, Align2::LEFT_TOP, &detail, theme::SMALL, ink);
    focus_ring(painter, &response);
    handling::typed_value(ui, rect, controls, ParamId::Learn);
}

fn wording(model: &ViewModel) -> (Icon, &'static str, String) {
    let stop = |icon, detail| (icon, "Stop learning", detail);
    match (model.learning(), model.profile_seconds) {
        (Learning::Off, None) => (Icon::Dot, "Learn", "Press, then play only noise".to_owned()),
        (Learning::Off, Some(seconds)) => (
            Icon::Dot,
            "Learn again",
            format!("Profile: {seconds:.1} s of noise"),
        ),
        (Learning::LeftOn, _) => stop(Icon::Stop, "Not capturing".to_owned()),
        (Learning::Capturing(seconds), _) if seconds >= ENOUGH_SECONDS => {
            stop(Icon::Check, format!("{seconds:.1} s captured: enough"))
        }
        (Learning::Capturing(seconds), _) if model.has_input() => {
            stop(Icon::Stop, format!("{seconds:.1} s captured: keep going"))
        }
        (Learning::Capturing(seconds), _) => {
            stop(Icon::Stop, format!("{seconds:.1} s: waiting for sound"))
        }
    }
}
