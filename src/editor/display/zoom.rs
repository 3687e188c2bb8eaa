//! Which part of the display's axes is in view, and the ways to change it.

use egui::{CursorIcon, Rect, Response, Ui};

use crate::editor::layout::Cut;
use crate::editor::widgets::button::{Button, Emphasis};
use crate::editor::widgets::icon::Icon;

/// The least of each axis that can be in view: two octaves, and 30 dB. The traces have no finer
/// detail to show.
const MIN_FREQUENCY_FRACTION: f32 = 0.2;
const MIN_LEVEL_FRACTION: f32 = 0.25;
/// Magnification by a notch of the wheel, and by a button.
const PER_NOTCH: f32 = 1.15;
const PER_CLICK: f32 = 1.5;
const BUTTON_WIDTH: f32 = 24.0;

/// A part of an axis that runs from 0 to 1.
#[derive(Clone, Copy, PartialEq)]
pub struct Span {
    start: f32,
    length: f32,
}

impl Default for Span {
    fn default() -> Self {
        Self {
            start: 0.0,
            length: 1.0,
        }
    }
}

impl Span {
    /// Where a position on the axis lies in the view, which also runs from 0 to 1.
    pub fn to_view(self, position: f32) -> f32 {
        (position - self.start) / self.length
    }

    /// The inverse of [`to_view`](Self::to_view).
    pub fn to_axis(self, fraction: f32) -> f32 {
        self.start + fraction * self.length
    }

    /// Moves the view by a fraction of itself.
    fn pan(&mut self, fraction: f32) {
        self.start = self.to_axis(fraction).clamp(0.0, 1.0 - self.length);
    }

    /// What lies at `anchor` in the view stays there.
    fn magnify(&mut self, factor: f32, anchor: f32, min_length: f32) {
        if factor == 1.0 {
            return;
        }
        let position = self.to_axis(anchor);
        let length = (self.length / factor).max(min_length);
        // Zooming in and out again ends at exactly the whole axis.
        self.length = if length > 0.999 { 1.0 } else { length };
        self.start = position;
        self.pan(-anchor);
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Zoom {
    pub frequency: Span,
    pub level: Span,
}

impl Zoom {
    pub fn magnify_frequency(&mut self, notches: i32, anchor: f32) {
        let factor = PER_NOTCH.powi(notches);
        (self.frequency).magnify(factor, anchor, MIN_FREQUENCY_FRACTION);
    }

    pub fn magnify_level(&mut self, notches: i32, anchor: f32) {
        let factor = PER_NOTCH.powi(notches);
        self.level.magnify(factor, anchor, MIN_LEVEL_FRACTION);
    }

    /// Lets a drag move the view, by `[frequency, level]` for each point that it covers, and a
    /// double-click show everything.
    pub fn follow(&mut self, response: &Response, to_fractions: impl Fn(egui::Vec2) -> [f32; 2]) {
        if response.dragged() && *self != Self::default() {
            response.ctx.set_cursor_icon(CursorIcon::Grabbing);
            let [frequency, level] = to_fractions(response.drag_delta());
            self.frequency.pan(-frequency);
            self.level.pan(-level);
        }
        if response.double_clicked() {
            *self = Self::default();
        }
    }

    /// Takes the buttons' room from the right of `toolbar`.
    pub fn show_buttons(&mut self, ui: &Ui, toolbar: &mut Rect) {
        let is_zoomed = *self != Self::default();
        let mut row = toolbar.cut_right(3.0 * BUTTON_WIDTH);
        let mut pressed = |name, icon, enabled, help| {
            let button = Button::new("", help).named(name).icon(icon);
            (button.emphasis(Emphasis::Quiet).enabled(enabled)).show(ui, row.cut_left(BUTTON_WIDTH))
        };
        let help = "Over the plot, the wheel zooms in frequency, and with Shift in level. Drag to move the view.";
        let steps = -i32::from(pressed("Zoom out", Icon::Minus, is_zoomed, help))
            + i32::from(pressed("Zoom in", Icon::Plus, true, help));
        if steps != 0 {
            let factor = PER_CLICK.powi(steps);
            self.frequency.magnify(factor, 0.5, MIN_FREQUENCY_FRACTION);
            self.level.magnify(factor, 0.5, MIN_LEVEL_FRACTION);
        }
        let help = "Shows all frequencies and levels. So does a double-click on the plot.";
        if pressed("Reset zoom", Icon::Frame, is_zoomed, help) {
            *self = Self::default();
        }
    }
}
