//! The network forwards and backwards through time, in int16.
//!
//! The forward pass has the product's own fixed point, so training allows for its rounding. The
//! backward pass scales each gradient to fit. Both run a layer at a time over a block of steps, so
//! that its weights are read once for the block, and a layer of one row is a product of matrices.

mod backward;
mod forward;
mod product;
mod weights;

use unhiss::dsp::training::{
    ACTIVATION_BITS, AlignedBuffer, LayerKind, Topology, WEIGHT_BITS, to_activation,
};

pub use weights::Weights;

/// Steps in a block. A segment has a whole number of blocks.
pub const BLOCK: usize = 16;
/// The most steps in a segment: 0.7 s. No gradient goes further back.
pub const STEPS: usize = 4 * BLOCK;

/// What a count of 1 stands for.
const ACTIVATION_UNIT: f32 = 1.0 / (1 << ACTIVATION_BITS) as f32;
const WEIGHT_UNIT: f32 = 1.0 / (1 << WEIGHT_BITS) as f32;
const GATE_UNIT: f32 = 1.0 / (1 << 14) as f32;

/// Each GRU's state, unrounded; empty for the other layers.
pub struct State(Vec<Vec<f32>>);

impl State {
    pub fn new(topology: &Topology) -> Self {
        let layers = topology.layers.iter();
        let lens = layers.map(|layer| {
            if layer.kind == LayerKind::Gru {
                layer.output.len()
            } else {
                0
            }
        });
        Self(lens.map(|len| vec![0.0; len]).collect())
    }
}

/// What the forward pass over a segment keeps for the backward pass.
pub struct Tape<'a> {
    topology: &'a Topology,
    /// From one step's activations to the next's. It is an odd number of cache lines, so that
    /// steps do not compete for cache sets.
    step_len: usize,
    /// The activations before the segment, and at each of its steps.
    activations: Vec<i16>,
    /// The last layer's output at each step, and the loss's gradient in it.
    outputs: AlignedBuffer,
    output_gradients: AlignedBuffer,
    /// The gradient in the activations of one block. All zero between blocks.
    gradients: AlignedBuffer,
    /// One layer's sums over a block, or the gradient in them.
    sums: AlignedBuffer,
    /// Room for two matrices of int16 numbers.
    operands: [AlignedBuffer; 2],
}

impl<'a> Tape<'a> {
    pub fn new(topology: &'a Topology) -> Self {
        let step_len = topology.activations.next_multiple_of(64) + 32;
        let outputs = || AlignedBuffer::new(STEPS * topology.output.len());
        let block = || AlignedBuffer::new(BLOCK * step_len);
        Self {
            topology,
            step_len,
            activations: vec![0; (STEPS + 1) * step_len],
            outputs: outputs(),
            output_gradients: outputs(),
            gradients: block(),
            sums: block(),
            operands: [block(), block()],
        }
    }

    pub fn set_features(&mut self, step: usize, features: &[f32]) {
        store(
            features,
            &mut self.activations[(step + 1) * self.step_len..][self.topology.features.clone()],
        );
    }

    pub fn output(&self, step: usize) -> &[f32] {
        let len = self.topology.output.len();
        &self.outputs[step * len..][..len]
    }

    /// For the caller to fill before the backward pass.
    pub fn output_gradient(&mut self, step: usize) -> &mut [f32] {
        let len = self.topology.output.len();
        &mut self.output_gradients[step * len..][..len]
    }
}

fn store(values: &[f32], activations: &mut [i16]) {
    for (activation, &value) in activations.iter_mut().zip(values) {
        *activation = to_activation(value);
    }
}
