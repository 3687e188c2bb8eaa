//! The large picture of what Unhiss hears and what it does.

mod axes;
mod curve;
mod hum;
mod legend;
mod spectrogram;
mod spectrum;
mod tag;
mod zoom;

use egui::{Rect, Response, Role, Sense, Ui, WidgetInfo};

use super::controls::Controls;
use super::layout::Cut;
use super::view_model::ViewModel;
use super::widgets::button::Button;
use super::widgets::handling;
use super::{theme, units};
pub use axes::BOTTOM_DB;
use axes::Plot;
use spectrogram::Spectrogram;
pub use zoom::Zoom;

/// The row above the plot, for the legend, the zoom and the choice of view.
pub const TOOLBAR_HEIGHT: f32 = 36.0;
const TAB_WIDTH: f32 = 86.0;
/// Room for the labels of the axes, around the plot.
const LEFT_AXIS_WIDTH: f32 = 58.0;
pub const BOTTOM_AXIS_HEIGHT: f32 = 22.0;
const CURVE_AXIS_WIDTH: f32 = 44.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum View {
    #[default]
    Spectrum,
    Spectrogram,
}

#[derive(Default)]
pub struct Display {
    view: View,
    spectrogram: Spectrogram,
}

impl Display {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut rect: Rect,
        controls: &mut Controls,
        model: &ViewModel,
        zoom: &mut Zoom,
    ) {
        let zoom_before = *zoom;
        rect.cut_bottom(BOTTOM_AXIS_HEIGHT);
        rect.cut_right(4.0);
        let mut toolbar = rect.cut_top(TOOLBAR_HEIGHT).middle(theme::CONTROL_HEIGHT);
        let left_axis = rect.cut_left(LEFT_AXIS_WIDTH);
        toolbar.cut_left(theme::MARGIN);
        self.show_tabs(ui, &mut toolbar);
        toolbar.cut_right(4.0);
        zoom.show_buttons(ui, &mut toolbar);
        match self.view {
            View::Spectrum => {
                legend::traces(ui, toolbar, model);
                rect.cut_right(CURVE_AXIS_WIDTH);
                let plot = Plot { rect, zoom: *zoom };
                plot.paint_grid(ui.painter());
                spectrum::paint(ui.painter(), plot, model);
                let pointer = spectrum::sense(ui, plot);
                if let Some(hum) = model.hum() {
                    hum::show(ui, plot, hum);
                }
                curve::show(ui, plot, controls);
                spectrum::read_out(&pointer, plot, model);
                zoom_spectrum(ui, &pointer, left_axis, zoom);
            }
            View::Spectrogram => {
                legend::colour_scale(ui, toolbar, zoom.level);
                self.spectrogram.show(ui, rect, &model.analyser, zoom);
            }
        }
        if *zoom != zoom_before {
            ui.ctx().request_repaint();
        }
    }

    fn show_tabs(&mut self, ui: &Ui, toolbar: &mut Rect) {
        let tabs = [
            (
                View::Spectrum,
                "Spectrum",
                "Shows the level of each frequency as it is now.",
            ),
            (
                View::Spectrogram,
                "Spectrogram",
                "Shows the last five seconds, before and after.",
            ),
        ];
        let places = toolbar
            .cut_right(2.0 * TAB_WIDTH)
            .split_left_right_at_fraction(0.5);
        for ((view, label, help), place) in tabs.into_iter().zip([places.0, places.1]) {
            if Button::new(label, help)
                .tab(self.view == view)
                .show(ui, place)
            {
                self.view = view;
            }
        }
    }
}

/// The wheel zooms in frequency over the plot, and in level with Shift or over the level's axis.
fn zoom_spectrum(ui: &Ui, plot: &Response, level_axis: Rect, zoom: &mut Zoom) {
    const NAME: &str = "Level axis";
    let axis = ui.interact(
        level_axis,
        ui.make_persistent_id(NAME),
        Sense::CLICK | Sense::DRAG,
    );
    let [bottom, top] = [0.0, 1.0].map(|end| units::integer(axes::level_db(zoom.level, end)));
    axis.widget_info(|| WidgetInfo {
        current_text_value: Some(format!("{bottom} to {top} dB")),
        ..WidgetInfo::labeled(Role::Image, true, NAME)
    });
    let (rect, is_shifted) = (plot.rect, ui.input(|input| input.modifiers.shift));
    for (response, is_level) in [(plot, is_shifted), (&axis, true)] {
        let notches = handling::wheel_notches(response);
        match response.hover_pos() {
            Some(at) if is_level => {
                zoom.magnify_level(notches, (rect.bottom() - at.y) / rect.height())
            }
            Some(at) => zoom.magnify_frequency(notches, (at.x - rect.left()) / rect.width()),
            None => {}
        }
        zoom.follow(response, |drag| {
            [drag.x / rect.width(), -drag.y / rect.height()]
        });
    }
}
