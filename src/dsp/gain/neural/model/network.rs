//! A network's weights, which are shared, and its state, which is not.

use std::ops::Range;

use super::forward::{Forward, Stage, to_activation};
use super::int16_kernels::Kernel;
use super::topology::Topology;
use super::weights;
use crate::dsp::math::vectorized;

/// A topology with its weights, laid out for the kernels.
pub struct Model {
    stages: Vec<Stage>,
    /// Where the features go among the activations, and how many those are.
    features: Range<usize>,
    activations: usize,
}

impl Model {
    /// `None` if the weights `file` is of another version or for another topology.
    pub fn new(topology: Topology, file: &[u8]) -> Option<Self> {
        let weights = weights::parse(file, &topology)?;
        let layers = topology.layers.into_iter();
        Some(Self {
            stages: layers.map(|layer| Stage::new(layer, &weights)).collect(),
            features: topology.features,
            activations: topology.activations,
        })
    }
}

/// One stream's run of a model. A step is [`encode`](Self::encode) and then
/// [`decode`](Self::decode); or, to cut it up in another way, [`run`](Self::run) for each range of
/// layers in turn.
pub struct Network {
    model: &'static Model,
    kernel: Kernel,
    /// For the caller to fill before a step.
    pub features: Vec<f32>,
    activations: Vec<i16>,
    unrounded: Vec<Vec<f32>>,
}

impl Network {
    /// Runs `model` with the fastest kernel that this processor has.
    pub fn new(model: &'static Model) -> Self {
        Self::with_kernel(model, Kernel::fastest())
    }

    /// Runs `model` with `kernel`.
    pub fn with_kernel(model: &'static Model, kernel: Kernel) -> Self {
        let stages = model.stages.iter().enumerate();
        let is_last = |at| at + 1 == model.stages.len();
        Self {
            model,
            kernel,
            features: vec![0.0; model.features.len()],
            activations: vec![0; model.activations],
            unrounded: (stages.map(|(at, stage)| vec![0.0; stage.unrounded(is_last(at))]))
                .collect(),
        }
    }

    /// Forgets the past.
    pub fn reset(&mut self) {
        self.activations.fill(0);
        self.unrounded.iter_mut().for_each(|kept| kept.fill(0.0));
    }

    /// Goes on from the state of another run of the same model.
    pub fn copy_from(&mut self, other: &Self) {
        self.activations.copy_from_slice(&other.activations);
        for (kept, others) in self.unrounded.iter_mut().zip(&other.unrounded) {
            kept.copy_from_slice(others);
        }
    }

    /// How many layers there are, not counting the features.
    pub fn layers(&self) -> usize {
        self.model.stages.len()
    }

    /// Takes the features, and runs the first half of the layers.
    pub fn encode(&mut self) {
        self.run(0..self.layers() / 2);
    }

    /// Runs the second half, and gives the output.
    pub fn decode(&mut self) -> &[f32] {
        self.run(self.layers() / 2..self.layers());
        self.output()
    }

    /// Runs some of the layers. A range that starts at 0 takes the features first.
    pub fn run(&mut self, layers: Range<usize>) {
        if layers.start == 0 {
            let inputs = &mut self.activations[self.model.features.clone()];
            vectorized! {
                for (input, &feature) in inputs.iter_mut().zip(&self.features) {
                    *input = to_activation(feature);
                }
            }
        }
        self.kernel.run(Forward {
            stages: &self.model.stages[layers.clone()],
            activations: &mut self.activations,
            unrounded: &mut self.unrounded[layers],
        });
    }

    /// What the last layer gave when it last ran.
    pub fn output(&self) -> &[f32] {
        &self.unrounded[self.layers() - 1]
    }
}
