//! Learn, which is also its own progress bar, and what can be done with its profile.

use egui::{Align2, Rect, Stroke, StrokeKind, Ui, lerp, vec2};

use crate::dsp::ParamId;
use crate::editor::Request;
use crate::editor::controls::Controls;
use crate::editor::layout::Cut;
use crate::editor::status::ENOUGH_SECONDS;
use crate::editor::theme::{self, CONTROL_HEIGHT};
use crate::editor::view_model::{Learning, ViewModel};
use crate::editor::widgets::button::{Button, Emphasis, focus_ring};
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::{handling, switch, text};

const BUTTON_HEIGHT: f32 = 42.0;
const TIMELINE_HEIGHT: f32 = 12.0;
pub const HEIGHT: f32 = BUTTON_HEIGHT + TIMELINE_HEIGHT + CONTROL_HEIGHT;
const RADIUS: f32 = 7.0;
/// A capture's timeline spans at least this, so that it is seen to grow.
const TIMELINE_SECONDS: f32 = 4.0;

pub fn show(
    ui: &mut Ui,
    mut rect: Rect,
    controls: &mut Controls,
    model: &ViewModel,
) -> Option<Request> {
    show_button(ui, rect.cut_top(BUTTON_HEIGHT), controls, model);
    show_timeline(ui, rect.cut_top(TIMELINE_HEIGHT), model);
    show_profile_buttons(ui, rect, controls, model.profile_seconds.is_some())
}

fn show_button(ui: &mut Ui, rect: Rect, controls: &mut Controls, model: &ViewModel) {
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
    let (face, ink) = match (progress, model.profile_seconds, response.hovered()) {
        (Some(_), ..) => (theme::WELL, theme::TEXT),
        (None, None, _) => (accent, theme::WELL),
        (None, Some(_), false) => (theme::RAISED, theme::TEXT),
        (None, Some(_), true) => (theme::HOVERED, theme::TEXT),
    };
    painter.rect_filled(rect, RADIUS, face);
    if let Some(fraction) = progress {
        let done = painter.with_clip_rect(rect.split_left_right_at_fraction(fraction).0);
        done.rect_filled(rect, RADIUS, accent.gamma_multiply(0.4));
        painter.rect_stroke(rect, RADIUS, Stroke::new(1.5, accent), StrokeKind::Inside);
    }

    let mut rest = rect.shrink2(vec2(0.0, 5.0));
    let icon_ink = if face == accent || progress.is_some() {
        ink
    } else {
        accent
    };
    icon.paint(
        painter,
        rest.cut_left(32.0).center() + vec2(1.0, 0.0),
        icon_ink,
    );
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
    let kept = |seconds: f32, otherwise: String| match model.left_out_seconds() {
        Some(left_out_s) => format!("{seconds:.1} s kept, {left_out_s:.1} s left out"),
        None => otherwise,
    };
    match (model.learning(), model.profile_seconds) {
        (Learning::Off, None) => (Icon::Dot, "Learn", "Press, then play only noise".to_owned()),
        (Learning::Off, Some(seconds)) => (
            Icon::Dot,
            "Learn again",
            kept(seconds, format!("Profile: {seconds:.1} s of noise")),
        ),
        (Learning::LeftOn, _) => stop(Icon::Stop, "Not capturing".to_owned()),
        (Learning::Capturing(seconds), _) if seconds >= ENOUGH_SECONDS => stop(
            Icon::Check,
            kept(seconds, format!("{seconds:.1} s captured: enough")),
        ),
        (Learning::Capturing(seconds), _) if model.has_input() => stop(
            Icon::Stop,
            kept(seconds, format!("{seconds:.1} s captured: keep going")),
        ),
        (Learning::Capturing(seconds), _) => {
            stop(Icon::Stop, format!("{seconds:.1} s: waiting for sound"))
        }
    }
}

/// The capture from its start to its end. What was left out is amber, and stands taller.
fn show_timeline(ui: &Ui, rect: Rect, model: &ViewModel) {
    let (painter, track) = (ui.painter(), rect.middle(3.0));
    let is_learning = model.learning() != Learning::Off;
    let Some(capture) = model.capture() else {
        let has_profile = model.profile_seconds.is_some() && !is_learning;
        painter.rect_filled(
            track,
            1.5,
            if has_profile {
                theme::ACCENT
            } else {
                theme::WELL
            },
        );
        return;
    };
    let seconds = capture.kept_s + capture.left_out_s;
    let span_s = seconds.max(if is_learning {
        TIMELINE_SECONDS
    } else {
        f32::MIN_POSITIVE
    });
    let part = |from_s: f32, to_s: f32| {
        let [left, right] = [from_s, to_s].map(|time_s| lerp(track.x_range(), time_s / span_s));
        Rect::from_x_y_ranges(left..=right, track.y_range())
    };
    painter.rect_filled(track, 1.5, theme::WELL);
    painter.rect_filled(part(0.0, seconds), 1.5, theme::ACCENT);
    let mut spans = Vec::new();
    for span in capture.left_out_spans() {
        painter.rect_filled(part(span.start, span.end).middle(7.0), 1.5, theme::WARNING);
        spans.push(format!("{:.1} to {:.1} s", span.start, span.end));
    }
    let value = match spans.is_empty() {
        true => "Nothing left out".to_owned(),
        false => format!("Left out: {}", spans.join(", ")),
    };
    let help =
        format!("{value}. Amber marks what was not the noise: a word, a cough, a closed gate.");
    text::readout(ui, rect, "Capture", &value, &help);
}

fn show_profile_buttons(
    ui: &Ui,
    row: Rect,
    controls: &mut Controls,
    has_profile: bool,
) -> Option<Request> {
    let [save, load, clear] = row.columns();
    let pressed = |place, label: &str, icon, enabled, help| {
        let name = format!("{label} profile");
        let button = Button::new(label, help).named(&name).icon(icon);
        button
            .emphasis(Emphasis::Quiet)
            .enabled(enabled)
            .show(ui, place)
    };
    let help = "Writes the profile to a .unhiss file, for other projects and the command line.";
    let save = pressed(save, "Save", Icon::Save, has_profile, help);
    let help = "Reads a profile from a .unhiss file.";
    let load = pressed(load, "Load", Icon::Folder, true, help);
    let help = "Throws the profile away; Undo brings it back.";
    if pressed(clear, "Clear", Icon::Cross, has_profile, help) {
        controls.clear_profile();
    }
    save.then_some(Request::SaveProfile)
        .or(load.then_some(Request::LoadProfile))
}
