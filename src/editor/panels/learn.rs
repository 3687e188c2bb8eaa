//! The Learn button, which is also its own progress bar.

use egui::{Align2, Rect, Stroke, StrokeKind, Ui, vec2};

use crate::dsp::Parameter;
use crate::editor::controls::Controls;
use crate::editor::layout::Cut;
use crate::editor::situation::{Learning, Situation};
use crate::editor::status::ENOUGH_SECONDS;
use crate::editor::theme;
use crate::editor::widgets::button::focus_ring;
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::{handling, switch, text};

const RADIUS: f32 = 7.0;

pub fn show(ui: &mut Ui, rect: Rect, controls: &mut Controls, situation: &Situation) {
    let response = handling::control(ui, rect, controls, Parameter::Learn);
    if handling::clicked_once(&response) {
        switch::toggle(controls, Parameter::Learn);
    }
    let (icon, title, detail) = wording(situation);
    ui.ctx()
        .accesskit_node_builder(response.id, |node| node.set_value(detail.as_str()));

    let painter = ui.painter();
    let accent = if response.hovered() {
        theme::ACCENT_HOVERED
    } else {
        theme::ACCENT
    };
    // The accent fills the button as the capture grows, and the text inverts as it is passed.
    let filled = match situation.learning() {
        Learning::Off => 1.0,
        Learning::LeftOn => 0.0,
        Learning::Capturing(seconds) => (seconds / ENOUGH_SECONDS).min(1.0),
    };
    let (done, to_do) = rect.split_left_right_at_fraction(filled);
    for (part, face, ink) in [
        (to_do, theme::ACCENT_DEEP, theme::TEXT),
        (done, accent, theme::WELL),
    ] {
        let painter = painter.with_clip_rect(part);
        painter.rect(
            rect,
            RADIUS,
            face,
            Stroke::new(1.0, accent),
            StrokeKind::Inside,
        );
        let mut rest = rect.shrink2(vec2(0.0, 4.0));
        icon.paint(&painter, rest.cut_left(34.0).center() + vec2(2.0, 0.0), ink);
        let first_line = rest.cut_top(19.0);
        text::paint(
            &painter,
            first_line,
            Align2::LEFT_CENTER,
            title,
            theme::strong(14.0),
            ink,
        );
        text::paint(&painter, rest, Align2::LEFT_TOP, &detail, theme::SMALL, ink);
    }
    focus_ring(painter, &response);
    handling::typed_value(ui, rect, controls, Parameter::Learn);
}

fn wording(situation: &Situation) -> (Icon, &'static str, String) {
    let stop = |icon, detail| (icon, "Stop learning", detail);
    match (situation.learning(), situation.profile_seconds) {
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
        (Learning::Capturing(seconds), _) if situation.hears_input() => {
            stop(Icon::Stop, format!("{seconds:.1} s captured: keep going"))
        }
        (Learning::Capturing(seconds), _) => {
            stop(Icon::Stop, format!("{seconds:.1} s: waiting for sound"))
        }
    }
}
