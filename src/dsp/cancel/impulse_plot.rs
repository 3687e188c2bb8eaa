//! An impulse response at the resolution of a display.

use std::ops::Range;

pub struct ImpulsePlot<'a> {
    points: &'a mut [f32],
    taps: usize,
}

impl<'a> ImpulsePlot<'a> {
    /// A blank picture of the first `taps` taps.
    pub fn new(points: &'a mut [f32], taps: usize) -> Self {
        points.fill(0.0);
        Self {
            points,
            taps: taps.max(1),
        }
    }

    /// Gives `value` to the points that these taps cover, unless they have a greater one.
    pub fn draw(&mut self, taps: Range<usize>, value: f32) {
        let point_of = |tap: usize| tap * self.points.len() / self.taps;
        let (first, end) = (point_of(taps.start), point_of(taps.end));
        for point in self.points.iter_mut().take(end.max(first + 1)).skip(first) {
            if value.abs() > point.abs() {
                *point = value;
            }
        }
    }
}
