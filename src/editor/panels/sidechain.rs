//! The canceller. All but its step size stays shut away until there is a use for it.

use egui::{Align2, Rect, Role, Sense, Ui, WidgetInfo, remap_clamp};

use super::impulse;
use super::section::{self, Section};
use crate::dsp::{Canceller, Config, ParamId};
use crate::editor::controls::Controls;
use crate::editor::layout::Cut;
use crate::editor::theme::{self, GAP};
use crate::editor::view_model::{NOTICEABLE_DB, ViewModel};
use crate::editor::widgets::button::{Button, focus_ring};
use crate::editor::widgets::icon::Icon;
use crate::editor::widgets::meter::Reading;
use crate::editor::widgets::{knob, menu, switch, text};
use crate::editor::{Session, units};

const TITLE: &str = "Sidechain";
const TITLE_WIDTH: f32 = 88.0;
/// The fraction of the body that the readings take.
const READINGS_FRACTION: f32 = 0.35;
/// The ends of the two meters.
const QUIETEST_DB: f32 = -72.0;
const MOST_CANCELLED_DB: f32 = 40.0;

/// Whether the section is open. It opens by itself, and only a click shuts it.
#[derive(Default)]
pub struct Disclosure {
    is_open: bool,
    has_sounded: bool,
    had_settings: bool,
}

impl Disclosure {
    fn update(&mut self, is_clicked: bool, is_sounding: bool, settings: &Config) -> bool {
        // These are not to work out of sight.
        let has_settings =
            settings.uses(ParamId::Taps) || settings.freeze || settings.lookahead_ms > 0.0;
        self.is_open |= (is_sounding && !self.has_sounded) || (has_settings && !self.had_settings);
        self.is_open ^= is_clicked;
        self.has_sounded |= is_sounding;
        self.had_settings = has_settings;
        self.is_open
    }
}

pub fn show(
    ui: &mut Ui,
    rect: Rect,
    controls: &mut Controls,
    model: &ViewModel,
    session: &Session,
) {
    let Section { mut top, mut body } = Section::untitled(ui, rect);
    let is_open = show_title(ui, top.cut_left(TITLE_WIDTH), model, session);
    let readings = body.cut_right((READINGS_FRACTION * body.width()).round());
    body.cut_right(GAP);
    let [step, length, lookahead] = body.columns();
    knob::show(ui, step, controls, ParamId::Step);
    if !is_open {
        return show_summary(ui, top, length.union(readings), model);
    }
    let is_textbook = controls.settings.uses(ParamId::Taps);
    knob::show(
        ui,
        length,
        controls,
        if is_textbook {
            ParamId::Taps
        } else {
            ParamId::Tail
        },
    );
    knob::show(ui, lookahead, controls, ParamId::Lookahead);

    let is_on = controls.settings.canceller != Canceller::Off;
    let canceller = top.cut_left(76.0);
    menu::show(
        ui,
        canceller,
        controls,
        ParamId::Canceller,
        model.sample_rate(),
    );
    let forget = top.cut_right(56.0);
    top.cut_right(GAP);
    switch::show(ui, top.cut_right(72.0), controls, ParamId::Freeze);
    let help = "Throws away the room that the canceller has learned, so that it starts afresh.";
    if Button::new("Forget", help).enabled(is_on).show(ui, forget) {
        controls.forget();
    }
    show_readings(ui, readings, model, is_on);
}

/// The title opens and shuts the section. Returns whether it is open.
fn show_title(ui: &Ui, mut rect: Rect, model: &ViewModel, session: &Session) -> bool {
    const NAME: &str = "Sidechain section";
    let response = ui.interact(rect, ui.make_persistent_id(NAME), Sense::click());
    let is_open = (session.state().sidechain).update(
        response.clicked(),
        model.has_sidechain(),
        &model.settings,
    );
    response.widget_info(|| WidgetInfo::selected(Role::DisclosureTriangle, true, is_open, NAME));
    let help = "Before anything else, whatever the sidechain predicts is subtracted.";
    text::explain(&response, TITLE, help, "Click to open or shut the section.");
    let painter = ui.painter();
    focus_ring(painter, &response);
    let icon = if is_open { Icon::Down } else { Icon::Right };
    let ink = if response.hovered() {
        theme::ACCENT
    } else {
        theme::LABEL
    };
    icon.paint(painter, rect.cut_left(12.0).center(), ink);
    rect.cut_left(4.0);
    text::title(painter, rect, Align2::LEFT_CENTER, TITLE);
    is_open
}

/// A performer who hardly pauses hides the depth, and "0 dB" would then be untrue.
fn depth(model: &ViewModel) -> String {
    if model.is_cancelling() && model.cancelled_db < NOTICEABLE_DB {
        "Yes".to_owned()
    } else {
        format!("{} dB", units::integer(model.cancelled_db))
    }
}

fn show_summary(ui: &Ui, top: Rect, mut body: Rect, model: &ViewModel) {
    let state = match model.settings.canceller {
        Canceller::Off => "Off".to_owned(),
        _ if model.has_sidechain() => {
            format!("Cancelled: {}", depth(model))
        }
        _ => "No signal".to_owned(),
    };
    text::caption(ui.painter(), top, Align2::RIGHT_CENTER, &state);
    body.cut_left(GAP);
    let hint =
        "To cancel a backing track or a loudspeaker, route it to the sidechain input in your host.";
    text::paint_wrapped(ui.painter(), body, hint, theme::SMALL, theme::FAINT);
}

fn show_readings(ui: &Ui, rect: Rect, model: &ViewModel, is_on: bool) {
    let level = Reading {
        caption: "Level",
        name: "Sidechain level",
        help: "The peak level that arrives on the sidechain input.",
        figure: if model.has_sidechain() {
            units::level(model.sidechain_db)
        } else {
            "No signal".to_owned()
        },
        fraction: remap_clamp(model.sidechain_db, QUIETEST_DB..=0.0, 0.0..=1.0),
        ink: theme::LABEL,
    };
    let cancelled = Reading {
        caption: "Cancelled",
        name: "Cancelled",
        help: "How much quieter the canceller makes the signal: the recent best, which shows in pauses.",
        figure: depth(model),
        fraction: model.cancelled_db / MOST_CANCELLED_DB,
        ink: theme::ACCENT,
    };
    for (index, row) in section::rows(rect, 3).enumerate() {
        match index {
            0 => level.show(ui, row, true),
            1 => cancelled.show(ui, row, is_on),
            _ => impulse::show(ui, row, model, is_on),
        }
    }
}
