//! The large picture of what Unhiss hears and what it does.

mod axes;
mod curve;
mod legend;
mod spectrogram;
mod spectrum;
mod tag;

use egui::{Rect, Ui};

use super::controls::Controls;
use super::layout::Cut;
use super::theme;
use super::view_model::ViewModel;
use super::widgets::button::Button;
pub use axes::BOTTOM_DB;
use spectrogram::Spectrogram;

/// The row above the plot, for the legend and the choice of view.
pub const TOOLBAR_HEIGHT: f32 = 38.0;
const TAB_WIDTH: f32 = 92.0;
/// Room for the labels of the axes, around the plot.
const LEFT_AXIS_WIDTH: f32 = 64.0;
pub const BOTTOM_AXIS_HEIGHT: f32 = 24.0;
const CURVE_AXIS_WIDTH: f32 = 46.0;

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
    ) {
        rect.cut_left(LEFT_AXIS_WIDTH);
        rect.cut_bottom(BOTTOM_AXIS_HEIGHT);
        rect.cut_right(theme::GAP);
        let mut toolbar = rect.cut_top(TOOLBAR_HEIGHT).middle(theme::CONTROL_HEIGHT);
        self.show_tabs(ui, &mut toolbar);
        match self.view {
            View::Spectrum => {
                legend::traces(ui, toolbar, &controls.settings);
                rect.cut_right(CURVE_AXIS_WIDTH);
                let plot = axes::Plot(rect);
                plot.paint_grid(ui.painter());
                spectrum::paint(ui.painter(), plot, model);
                let pointer = spectrum::sense(ui, plot);
                curve::show(ui, plot, controls);
                spectrum::read_out(&pointer, plot, model);
            }
            View::Spectrogram => {
                legend::colour_scale(ui, toolbar);
                self.spectrogram.show(ui, rect, &model.analyser);
            }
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
