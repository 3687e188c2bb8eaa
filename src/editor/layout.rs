//! Where the panels go. The bars and the controls keep their height, and the display takes the rest.

use egui::{Rect, Vec2, vec2};

use super::theme::{GAP, MARGIN};

/// The window's size when it first opens, in logical pixels.
pub const DEFAULT_SIZE: Vec2 = vec2(1080.0, 740.0);
/// The smallest window that shows every control whole, in logical pixels.
pub const MIN_SIZE: Vec2 = vec2(940.0, 620.0);
/// Bounds a stored size, which may come from a damaged project.
pub const MAX_SIZE: Vec2 = vec2(3840.0, 2160.0);

const HEADER_HEIGHT: f32 = 60.0;
const STATUS_HEIGHT: f32 = 36.0;
const SECTIONS_HEIGHT: f32 = 202.0;
const METERS_WIDTH: f32 = 84.0;
/// Room between two sections for the arrow that shows the signal's way.
pub const SECTION_GAP: f32 = 14.0;
/// Fractions of the width that the Sidechain and Output sections take.
const SIDECHAIN_FRACTION: f32 = 0.365;
const OUTPUT_FRACTION: f32 = 0.19;

/// The place of each panel.
pub struct Layout {
    pub header: Rect,
    /// The dark area that holds the status line, the display and the meters.
    pub stage: Rect,
    pub status: Rect,
    pub display: Rect,
    pub meters: Rect,
    pub sidechain: Rect,
    pub spectral: Rect,
    pub output: Rect,
}

impl Layout {
    pub fn of(window: Rect) -> Self {
        // A host may ignore the least size. The window is then cropped, and nothing overlaps.
        let window = Rect::from_min_size(window.min, window.size().max(MIN_SIZE));
        let mut rest = window.shrink2(vec2(MARGIN, 0.0));
        let header = rest.cut_top(HEADER_HEIGHT);
        rest.cut_bottom(MARGIN);
        let mut sections = rest.cut_bottom(SECTIONS_HEIGHT);
        rest.cut_bottom(GAP);

        let stage = rest;
        let status = rest.cut_top(STATUS_HEIGHT);
        let meters = rest.cut_right(METERS_WIDTH);

        let width = sections.width();
        let sidechain = sections.cut_left((width * SIDECHAIN_FRACTION).round());
        let output = sections.cut_right((width * OUTPUT_FRACTION).round());
        Self {
            header,
            stage,
            status,
            display: rest,
            meters,
            sidechain,
            spectral: sections.shrink2(vec2(SECTION_GAP, 0.0)),
            output,
        }
    }
}

/// Lays out by cutting strips off a rectangle, which keeps what is left.
pub trait Cut {
    fn cut_left(&mut self, width: f32) -> Rect;
    fn cut_right(&mut self, width: f32) -> Rect;
    fn cut_top(&mut self, height: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32) -> Rect;
    /// The middle strip of this height.
    fn middle(self, height: f32) -> Rect;
    /// The central strip of at most this width.
    fn centre_strip(self, width: f32) -> Rect;
    /// `N` equal columns, [`GAP`] apart.
    fn columns<const N: usize>(self) -> [Rect; N];
}

impl Cut for Rect {
    fn cut_left(&mut self, width: f32) -> Rect {
        let strip;
        (strip, *self) = self.split_left_right_at_x(self.left() + width);
        strip
    }

    fn cut_right(&mut self, width: f32) -> Rect {
        let strip;
        (*self, strip) = self.split_left_right_at_x(self.right() - width);
        strip
    }

    fn cut_top(&mut self, height: f32) -> Rect {
        let strip;
        (strip, *self) = self.split_top_bottom_at_y(self.top() + height);
        strip
    }

    fn cut_bottom(&mut self, height: f32) -> Rect {
        let strip;
        (*self, strip) = self.split_top_bottom_at_y(self.bottom() - height);
        strip
    }

    fn middle(self, height: f32) -> Rect {
        Rect::from_center_size(self.center(), vec2(self.width(), height))
    }

    fn centre_strip(self, width: f32) -> Rect {
        Rect::from_center_size(self.center(), vec2(width.min(self.width()), self.height()))
    }

    fn columns<const N: usize>(self) -> [Rect; N] {
        let pitch = (self.width() + GAP) / N as f32;
        let edge = |index: usize| (self.left() + pitch * index as f32).round();
        std::array::from_fn(|index| {
            Rect::from_x_y_ranges(edge(index)..=edge(index + 1) - GAP, self.y_range())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_display_takes_most_of_the_default_window() {
        let window = Rect::from_min_size(egui::Pos2::ZERO, DEFAULT_SIZE);
        let layout = Layout::of(window);
        assert!(layout.display.union(layout.meters).area() > 0.5 * window.area());
    }
}
