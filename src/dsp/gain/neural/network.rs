//! The network with its shipped weights and its state.

use std::ops::Range;
use std::sync::LazyLock;

use super::forward::{Forward, Stage, to_activation};
use super::layers::Plan;
use super::units::Unit;
use super::weights::{SHIPPED, counts};
use crate::dsp::math::vectorized;

struct Model {
    stages: Vec<Stage>,
    /// Where the features go among the activations, and how many those are.
    features: Range<usize>,
    activations: usize,
}

/// Shared by all instances. [`Network::default`] fills it, so the audio thread never does.
static MODEL: LazyLock<Model> = LazyLock::new(|| {
    let plan = Plan::default();
    let weights = counts(SHIPPED, &plan).expect("the shipped weights are for this network");
    let layers = plan.layers.into_iter();
    Model {
        stages: layers.map(|layer| Stage::new(layer, &weights)).collect(),
        features: plan.features,
        activations: plan.activations,
    }
});

/// A step is `descend` and then `ascend`, which are about equal work.
pub struct Network {
    model: &'static Model,
    unit: Unit,
    /// For the caller to fill before a step.
    pub features: Vec<f32>,
    activations: Vec<i16>,
    unrounded: Vec<Vec<f32>>,
}

impl Default for Network {
    fn default() -> Self {
        let model = &*MODEL;
        let stages = model.stages.iter().enumerate();
        let is_last = |at| at + 1 == model.stages.len();
        Self {
            model,
            unit: Unit::fastest(),
            features: vec![0.0; model.features.len()],
            activations: vec![0; model.activations],
            unrounded: (stages.map(|(at, stage)| vec![0.0; stage.unrounded(is_last(at))]))
                .collect(),
        }
    }
}

impl Network {
    /// Forgets the past.
    pub fn reset(&mut self) {
        self.activations.fill(0);
        self.unrounded.iter_mut().for_each(|kept| kept.fill(0.0));
    }

    /// Takes the features, and runs the first half of the layers.
    pub fn descend(&mut self) {
        let inputs = &mut self.activations[self.model.features.clone()];
        vectorized! {
            for (input, &feature) in inputs.iter_mut().zip(&self.features) {
                *input = to_activation(feature);
            }
        }
        self.run(0..self.model.stages.len() / 2);
    }

    /// Runs the second half, and gives the output.
    pub fn ascend(&mut self) -> &[f32] {
        let count = self.model.stages.len();
        self.run(count / 2..count);
        &self.unrounded[count - 1]
    }

    fn run(&mut self, stages: Range<usize>) {
        self.unit.run(Forward {
            stages: &self.model.stages[stages.clone()],
            activations: &mut self.activations,
            unrounded: &mut self.unrounded[stages],
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The output after a few steps on scattered features of about `size`.
    fn output(unit: Unit, size: f32) -> Vec<f32> {
        let mut network = Network {
            unit,
            ..Network::default()
        };
        let mut output = Vec::new();
        for turn in 1..=4 {
            for (n, feature) in network.features.iter_mut().enumerate() {
                *feature = size * ((n * n * turn) as f32).sin();
            }
            network.descend();
            output = network.ascend().to_vec();
        }
        output
    }

    #[test]
    fn every_vector_unit_gives_the_same_bits_whatever_the_features() {
        let baseline = Unit::all().next().unwrap();
        for size in [1.0, 30.0, 1e30, f32::NAN] {
            let wanted = output(baseline, size);
            assert!(wanted.iter().all(|value| value.is_finite()));
            assert!(wanted.iter().any(|value| value.abs() > 0.5));
            for unit in Unit::all() {
                assert!(output(unit, size) == wanted, "{unit:?} at {size}");
            }
        }
    }
}
