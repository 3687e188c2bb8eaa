//! The network with its shipped weights and its state.

use std::sync::LazyLock;

use super::forward::Forward;
use super::layers::{Layer, Plan};
use super::matrix::Aligned;
use super::weights::{SHIPPED, decode};
use crate::dsp::math::vector_unit;

struct Model {
    plan: Plan,
    weights: Aligned,
}

/// Shared by all instances. [`Network::default`] fills it, so the audio thread never does.
static MODEL: LazyLock<Model> = LazyLock::new(|| {
    let plan = Plan::default();
    let weights = decode(SHIPPED, &plan).expect("the shipped weights are for this network");
    Model { plan, weights }
});

/// A step is `begin`, `descend` and `ascend`, in that order; the last two are about equal work.
pub struct Network {
    model: &'static Model,
    past: Aligned,
    present: Aligned,
}

impl Default for Network {
    fn default() -> Self {
        let model = &*MODEL;
        Self {
            model,
            past: Aligned::zeros(model.plan.activations),
            present: Aligned::zeros(model.plan.activations),
        }
    }
}

impl Network {
    /// Forgets the past.
    pub fn reset(&mut self) {
        self.present.fill(0.0);
    }

    /// Starts a step, and gives the place for its features.
    pub fn begin(&mut self) -> &mut [f32] {
        std::mem::swap(&mut self.past, &mut self.present);
        &mut self.present[self.model.plan.features.clone()]
    }

    /// Runs the first half of the layers.
    pub fn descend(&mut self) {
        self.run(self.halves().0);
    }

    /// Runs the second half, and gives the output.
    pub fn ascend(&mut self) -> &[f32] {
        self.run(self.halves().1);
        &self.present[self.model.plan.output.clone()]
    }

    fn halves(&self) -> (&'static [Layer], &'static [Layer]) {
        let layers = &self.model.plan.layers;
        layers.split_at(layers.len() / 2)
    }

    fn run(&mut self, layers: &[Layer]) {
        vector_unit().dispatch(Forward {
            layers,
            weights: &self.model.weights,
            past: &self.past,
            present: &mut self.present,
        });
    }
}
