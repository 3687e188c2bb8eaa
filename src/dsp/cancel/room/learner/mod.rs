//! A main channel's work of one hop, in steps small enough to share out over short blocks.

mod plan;
mod steps;

use super::calm::Calm;
use super::filter::Filter;
use super::finder::{Finder, Finding};
use super::geometry::{Geometry, PerBand};
use super::innovation::Innovation;
use super::leftover::Leftover;
use super::levels::Levels;
use super::spectrum::Spectrum;
use super::watch::Watch;
pub use plan::{Hop, is_whitened};
pub use steps::Context;

/// What the measurements of this hop ask of every partition.
#[derive(Clone, Copy, Default)]
struct Orders {
    /// Whether there is sound in both inputs to learn from.
    learns: bool,
    /// And whether there is nothing left to learn from it.
    is_done: bool,
    is_proven: bool,
    /// The factor by which the path has changed, and its power gain before that.
    fade: Option<(f32, PerBand)>,
    reopens: bool,
    turns: bool,
    /// How long it is since a partition was last reviewed.
    review_s: f32,
}

pub struct Learner {
    geometry: Geometry,
    pub filter: Filter,
    pub leftover: Leftover,
    pub finding: Finding,
    levels: Levels,
    innovation: Innovation,
    watch: Watch,
    finder: Finder,
    orders: Orders,
    /// The transform of this hop's change of delay.
    turn: Spectrum,
    calm: Calm,
    has_to_reopen: bool,
}

impl Learner {
    pub fn new(geometry: Geometry, sources: usize) -> Self {
        Self {
            geometry,
            filter: Filter::new(geometry, sources),
            leftover: Leftover::new(geometry),
            finding: Finding::default(),
            levels: Levels::default(),
            innovation: Innovation::new(geometry),
            watch: Watch::new(geometry),
            finder: Finder::new(geometry, sources),
            orders: Orders::default(),
            turn: Spectrum::new(geometry.bins()),
            calm: Calm::default(),
            has_to_reopen: false,
        }
    }

    pub fn reset(&mut self) {
        self.leftover.reset();
        self.innovation.reset();
        self.watch.reset();
        self.finder.reset();
        // A proven filter is as proven after a reset.
        let is_proven = self.orders.is_proven;
        (self.orders, self.has_to_reopen) = (
            Orders {
                is_proven,
                ..Orders::default()
            },
            false,
        );
    }

    pub fn rewind(&mut self) {
        self.watch.drift.rewind();
    }

    pub fn forget(&mut self) {
        self.reset();
        self.orders = Orders::default();
        self.filter.forget();
        self.finder.forget();
        (self.finding, self.levels, self.calm) = Default::default();
        self.watch.forget();
    }
}
