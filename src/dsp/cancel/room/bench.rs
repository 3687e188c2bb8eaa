//! Transforms and scratch space, which the steps use in turn.

use std::f32::consts::PI;

use rustfft::FftPlanner;

use super::geometry::Geometry;
use super::spectrum::Spectrum;
use super::transform::Transform;

pub struct Bench {
    /// Of a frame, of its low bins, and of two head blocks.
    pub full: Transform,
    pub low: Transform,
    pub head: Transform,
    /// A Hann window of a partition's length.
    pub window: Vec<f32>,
    pub spectrum: Spectrum,
    pub row: Vec<f32>,
}

impl Bench {
    pub fn new(geometry: Geometry, planner: &mut FftPlanner<f32>) -> Self {
        let hann = |n| {
            (PI * (n as f32 + 0.5) / geometry.partition as f32)
                .sin()
                .powi(2)
        };
        Self {
            full: Transform::new(planner, geometry.frame()),
            low: Transform::new(planner, 2 * (geometry.low_bins() - 1)),
            head: Transform::new(planner, 2 * geometry.head_block()),
            window: (0..geometry.partition).map(hann).collect(),
            spectrum: Spectrum::new(geometry.bins()),
            row: vec![0.0; geometry.bins()],
        }
    }
}
