//! Where the panels go. The bars and the controls keep their size, and the display takes the rest.
//!
//! ```text
//! header
//! essentials │ status
//!            │ display │ meters
//! spectral │ sidechain │ output
//! ```

use egui::{Rect, Vec2, vec2};

use super::theme::{GAP, MARGIN};

/// The window's size when it first opens, in logical pixels. With a host's own bars around it, it
/// fits a screen that is 768 high.
pub const DEFAULT_SIZE: Vec2 = vec2(1040.0, 620.0);
/// The smallest window that shows every control whole, in logical pixels.
pub const MIN_SIZE: Vec2 = vec2(900.0, 560.0);
/// Bounds a stored size, which may come from a damaged project.
pub const MAX_SIZE: Vec2 = vec2(3840.0, 2160.0);

const HEADER_HEIGHT: f32 = 48.0;
const STATUS_HEIGHT: f32 = 50.0;
const SECTIONS_HEIGHT: f32 = 132.0;
const METERS_WIDTH: f32 = 78.0;

/// A panel's width in the smallest window, and the fraction that it takes of any more.
struct Width(f32, f32);

const ESSENTIALS: Width = Width(236.0, 0.08);
const SIDECHAIN: Width = Width(334.0, 0.38);
const OUTPUT: Width = Width(168.0, 0.2);

/// The place of each panel.
pub struct Layout {
    pub header: Rect,
    pub essentials: Rect,
    /// The dark area that holds the status line, the display and the meters.
    pub stage: Rect,
    pub status: Rect,
    pub display: Rect,
    pub meters: Rect,
    pub spectral: Rect,
    pub sidechain: Rect,
    pub output: Rect,
}

impl Layout {
    pub fn of(window: Rect) -> Self {
        // A host may ignore the least size. The window is then cropped, and nothing overlaps.
        let window = Rect::from_min_size(window.min, window.size().max(MIN_SIZE));
        let spare = window.width() - MIN_SIZE.x;
        let width = |Width(least, fraction)| (least + fraction * spare).round();
        let mut rest = window.shrink2(vec2(MARGIN, 0.0));
        let header = rest.cut_top(HEADER_HEIGHT);
        rest.cut_bottom(MARGIN);
        let mut sections = rest.cut_bottom(SECTIONS_HEIGHT);
        rest.cut_bottom(GAP);

        let essentials = rest.cut_left(width(ESSENTIALS));
        rest.cut_left(GAP);
        let stage = rest;
        let status = rest.cut_top(STATUS_HEIGHT);
        let meters = rest.cut_right(METERS_WIDTH);

        let output = sections.cut_right(width(OUTPUT));
        sections.cut_right(GAP);
        let sidechain = sections.cut_right(width(SIDECHAIN));
        sections.cut_right(GAP);
        Self {
            header,
            essentials,
            stage,
            status,
            display: rest,
            meters,
            spectral: sections,
            sidechain,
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
    fn the_display_is_the_largest_panel_in_the_smallest_window() {
        let window = Rect::from_min_size(egui::Pos2::ZERO, MIN_SIZE);
        let layout = Layout::of(window);
        assert!(layout.display.area() > 2.0 * layout.essentials.area());
    }
}
