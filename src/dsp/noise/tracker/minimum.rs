//! Each bin's least value over a span of time (minimum statistics; Martin, 2001).

use crate::dsp::math::{lower, vectorized};
use crate::dsp::stft::Rows;

/// The span is cut into `PARTS`, and the oldest part is dropped whole. So the minimum is over
/// the whole span at most, and over one part less at least.
pub struct SlidingMinimum<const PARTS: usize> {
    parts: Rows<PARTS>,
    overall: Rows<1>,
    part_s: f32,
    newest: usize,
    newest_s: f32,
}

impl<const PARTS: usize> SlidingMinimum<PARTS> {
    pub fn new(span_s: f32) -> Self {
        Self {
            parts: Rows::new(),
            overall: Rows::new(),
            part_s: span_s / PARTS as f32,
            newest: 0,
            newest_s: 0.0,
        }
    }

    pub fn reset(&mut self, bins: usize) {
        self.parts.reset(bins, f32::MAX);
        self.overall.reset(bins, f32::MAX);
        (self.newest, self.newest_s) = (0, 0.0);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.parts.copy_from(&other.parts);
        self.overall.copy_from(&other.overall);
        (self.newest, self.newest_s) = (other.newest, other.newest_s);
    }

    /// Takes in the values of a step of `step_s` seconds. None may be negative.
    pub fn add(&mut self, values: &[f32], step_s: f32) {
        let (parts, [overall]) = (self.parts.split(), self.overall.split());
        if self.newest_s >= self.part_s {
            self.newest_s %= self.part_s;
            self.newest = (self.newest + 1) % PARTS;
            parts[self.newest].fill(f32::MAX);
            overall.fill(f32::MAX);
            parts.iter().for_each(|part| lower_all(overall, part));
        }
        self.newest_s += step_s;
        lower_all(parts[self.newest], values);
        lower_all(overall, values);
    }

    /// Forgets all that came before `values`.
    pub fn restart_at(&mut self, values: &[f32]) {
        self.reset(values.len());
        self.add(values, 0.0);
    }

    pub fn minimum(&self) -> &[f32] {
        self.overall.row(0)
    }
}

fn lower_all(least: &mut [f32], values: &[f32]) {
    vectorized! {
        for (least, &value) in least.iter_mut().zip(values) {
            lower(least, value);
        }
    }
}
