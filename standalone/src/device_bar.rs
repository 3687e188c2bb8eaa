//! The strip above the editor: the devices, the channels and the monitor switch.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use egui::{Align, Button, ComboBox, Label, Layout, RichText, Ui, UiBuilder, vec2};
use unhiss::editor::theme;

use crate::audio::{Controls, State};
use crate::routing::{Channels, Device};
use crate::store::Store;

/// In logical pixels.
pub const HEIGHT: f32 = 64.0;
const DEVICE_WIDTH: f32 = 190.0;
const CHANNELS_WIDTH: f32 = 70.0;
const DEFAULT_DEVICE: &str = "System default";
/// Devices come and go without an event in the window.
const REFRESH: Duration = Duration::from_millis(250);

pub struct DeviceBar {
    audio: Arc<Controls>,
    store: Arc<Store>,
}

impl DeviceBar {
    pub fn new(audio: Arc<Controls>, store: Arc<Store>) -> Self {
        Self { audio, store }
    }

    pub fn show(&self, ui: &mut Ui) {
        ui.ctx().request_repaint_after(REFRESH);
        ui.painter().rect_filled(ui.max_rect(), 0.0, theme::PANEL);
        style(ui);
        let inner = ui.max_rect().shrink2(vec2(theme::MARGIN, theme::GAP));
        let (top, bottom) = inner.split_top_bottom_at_y(inner.top() + theme::CONTROL_HEIGHT);
        let row = |rect| {
            UiBuilder::new()
                .max_rect(rect)
                .layout(Layout::left_to_right(Align::Center))
        };

        let mut state = self.audio.state().clone();
        ui.scope_builder(row(top), |ui| {
            let wants_rescan = menus(ui, &mut state);
            let mut shared = self.audio.state();
            shared.wants_rescan |= wants_rescan;
            shared.routing = state.routing.clone();
            drop(shared);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.monitor_switch(ui, &state);
            });
        });
        ui.scope_builder(row(bottom.translate(vec2(0.0, 3.0))), |ui| {
            self.status(ui, &state)
        });
    }

    fn monitor_switch(&self, ui: &mut Ui, state: &State) {
        let is_on = self.audio.monitor.load(SeqCst);
        let text = if is_on { "Monitor on" } else { "Monitor off" };
        let button = Button::new(text).selected(is_on).min_size(vec2(96.0, 0.0));
        let response = ui.add_enabled(state.rate_hz.is_some(), button);
        if response
            .on_hover_text("Sends the cleaned input to the output.")
            .clicked()
        {
            self.audio.monitor.store(!is_on, SeqCst);
        }
    }

    fn status(&self, ui: &mut Ui, state: &State) {
        let device_trouble = state.trouble.as_ref().map(|trouble| {
            format!(
                "{}. Plug it in, or choose another.",
                trouble.trim_end_matches('.')
            )
        });
        let text = match (
            device_trouble.or(self.store.trouble().clone()),
            state.rate_hz,
        ) {
            (Some(trouble), _) => RichText::new(trouble).color(theme::WARNING),
            (None, None) => RichText::new("Opening the devices.").color(theme::LABEL),
            (None, Some(rate_hz)) => {
                let advice = match self.audio.monitor.load(SeqCst) {
                    true => "The cleaned input is playing.",
                    false => {
                        "The output is silent. Put on headphones, then turn Monitor on: loudspeakers can feed back."
                    }
                };
                let rate_khz = f64::from(rate_hz) / 1000.0;
                RichText::new(format!("{rate_khz} kHz. {advice}")).color(theme::LABEL)
            }
        };
        ui.add(Label::new(text).truncate());
    }
}

/// Gives egui's stock menus and buttons the editor's look.
fn style(ui: &mut Ui) {
    let style = ui.style_mut();
    style.override_font_id = Some(theme::BODY);
    style.spacing.interact_size.y = theme::CONTROL_HEIGHT;
    style.spacing.button_padding.x = theme::GAP;
    let widgets = &mut style.visuals.widgets;
    for (look, fill) in [
        (&mut widgets.inactive, theme::RAISED),
        (&mut widgets.hovered, theme::HOVERED),
        (&mut widgets.active, theme::HOVERED),
        (&mut widgets.open, theme::HOVERED),
    ] {
        (look.weak_bg_fill, look.corner_radius) = (fill, theme::CONTROL_RADIUS.into());
    }
}

/// Returns whether a list of devices has just been opened.
fn menus(ui: &mut Ui, state: &mut State) -> bool {
    let routing = &mut state.routing;
    let device = |device: &Option<Device>| {
        device
            .as_ref()
            .map_or(DEFAULT_DEVICE, |d| &d.name)
            .to_owned()
    };
    let channels = || Channels::all(state.input_channels);
    let sidechain = |channels: &Option<Channels>| channels.map_or("None".into(), |c| c.to_string());

    let (earlier_input, inputs) = (routing.input.clone(), or_none(state.inputs.iter().cloned()));
    let input_opened = menu(
        ui,
        "Input",
        DEVICE_WIDTH,
        &mut routing.input,
        inputs,
        device,
    );
    if routing.input != earlier_input {
        (routing.main, routing.sidechain) = (Channels { first: 0, count: 1 }, None);
    }
    menu(
        ui,
        "Channels",
        CHANNELS_WIDTH,
        &mut routing.main,
        channels(),
        Channels::to_string,
    );
    menu(
        ui,
        "Sidechain",
        CHANNELS_WIDTH,
        &mut routing.sidechain,
        or_none(channels()),
        sidechain,
    );
    let outputs = or_none(state.outputs.iter().cloned());
    input_opened
        | menu(
            ui,
            "Output",
            DEVICE_WIDTH,
            &mut routing.output,
            outputs,
            device,
        )
}

fn or_none<T>(choices: impl Iterator<Item = T>) -> impl Iterator<Item = Option<T>> {
    [None].into_iter().chain(choices.map(Some))
}

/// Returns whether it was clicked.
fn menu<T: PartialEq>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    value: &mut T,
    choices: impl Iterator<Item = T>,
    text: impl Fn(&T) -> String,
) -> bool {
    ui.label(RichText::new(name).color(theme::LABEL));
    let menu = ComboBox::from_id_salt(name)
        .width(width)
        .truncate()
        .selected_text(text(value));
    let shown = ui.allocate_ui(vec2(width, theme::CONTROL_HEIGHT), |ui| {
        menu.height(400.0).show_ui(ui, |ui| {
            for choice in choices {
                let text = text(&choice);
                ui.selectable_value(value, choice, text);
            }
        })
    });
    shown.inner.response.clicked()
}
