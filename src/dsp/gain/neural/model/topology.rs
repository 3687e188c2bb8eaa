//! A network's shape, and where its weights and activations lie.
//!
//! Each layer's output is a matrix with a row for each slice of the spectrum, and the same weights
//! serve all its rows: a convolution over frequency. A layer cuts whatever it reads into as many
//! rows as it has itself, so going from 256 rows to 64 joins four neighbours (a stride of 4), and
//! going back deals them out again (a sub-pixel convolution).

use std::ops::Range;

use super::int16_kernels::SIMD_WIDTH;

/// What a layer does with its weighted sums.
#[derive(Clone, Copy, PartialEq)]
pub enum LayerKind {
    /// Nothing.
    Linear,
    /// `max(x, 0)`.
    Relu,
    /// A GRU (Cho and others, 2014) with no reset gate. It also reads its last output `h`, and has
    /// two sums for each new one: `h ← (1 − z)·h + z·tanh(b/2)`, with the update gate `z = σ(a)`.
    Gru,
}

/// How a layer reads an earlier one, named by its place in the design.
#[derive(Clone, Copy)]
pub enum Read {
    /// Each row reads its own slice of the spectrum.
    Own(usize),
    /// Each row also reads the slices on either side.
    Around(usize),
}

use LayerKind::{Gru, Linear, Relu};
use Read::{Around, Own};

/// A layer's rows, its outputs in each row, its kind and its inputs. The first of a design stands
/// for the features, and reads nothing.
pub type LayerSpec = (usize, usize, LayerKind, &'static [Read]);

/// The most weighted sums in a row.
pub const MAX_WIDTH: usize = 2048;

/// Where a layer finds one of its inputs among the activations.
#[derive(Clone, Copy)]
pub struct LayerInput {
    /// The first row's start.
    pub start: usize,
    /// From one row's start to the next's.
    pub stride: usize,
    /// Numbers in a row.
    pub len: usize,
    /// Whether it is among the activations of the step before.
    pub is_past: bool,
}

/// A layer, with its places among the weights and the activations.
pub struct Layer {
    /// What it does with its sums.
    pub kind: LayerKind,
    /// Slices of the spectrum.
    pub rows: usize,
    /// Weighted sums in a row.
    pub width: usize,
    /// What it reads.
    pub inputs: Vec<LayerInput>,
    /// Its weights: a row of `width` for each number that it reads, then one of biases.
    pub weights: Range<usize>,
    /// Where the trainer keeps its sums: in its output, or in a GRU layer just before that.
    pub sums: Range<usize>,
    /// Its output.
    pub output: Range<usize>,
}

/// All layers, in the order in which they run.
pub struct Topology {
    /// The layers.
    pub layers: Vec<Layer>,
    /// Where the features go among the activations.
    pub features: Range<usize>,
    /// Where the last layer's output is.
    pub output: Range<usize>,
    /// Activations in one step.
    pub activations: usize,
    /// Weights in all.
    pub weights: usize,
}

impl Topology {
    /// Lays out a design.
    ///
    /// # Panics
    ///
    /// If a layer has a shape that the kernels cannot run.
    pub fn new(design: &[LayerSpec]) -> Self {
        let margin = margin(design);
        let mut layers: Vec<Layer> = Vec::new();
        let (mut activations, mut weights) = (margin, 0);
        for &(rows, outputs, kind, reads) in design {
            let width = if kind == Gru { 2 * outputs } else { outputs };
            assert!(reads.is_empty() || outputs.is_multiple_of(SIMD_WIDTH) && width <= MAX_WIDTH);
            let sums = activations..activations + rows * width;
            let output = match kind {
                Gru => sums.end + margin..sums.end + margin + rows * outputs,
                Linear | Relu => sums.clone(),
            };
            let input = |source: &Range<usize>, reach: usize, is_past: bool| {
                let stride = source.len() / rows;
                assert!(stride * rows == source.len() && stride.is_multiple_of(2));
                LayerInput {
                    start: source.start - reach * stride,
                    stride,
                    len: (1 + 2 * reach) * stride,
                    is_past,
                }
            };
            let earlier = reads.iter().map(|&read| match read {
                Own(layer) => input(&layers[layer].output, 0, false),
                Around(layer) => input(&layers[layer].output, 1, false),
            });
            let memory = (kind == Gru).then(|| input(&output, 0, true));
            let inputs: Vec<_> = earlier.chain(memory).collect();
            let read: usize = inputs.iter().map(|input| input.len).sum();
            let count = if read == 0 { 0 } else { (read + 1) * width };
            activations = output.end + margin;
            layers.push(Layer {
                kind,
                rows,
                width,
                inputs,
                weights: weights..weights + count,
                sums,
                output,
            });
            weights += count;
        }
        assert!(
            design[design.len() - 1].2 != Relu,
            "the output is not rectified"
        );
        Self {
            features: layers.remove(0).output,
            output: layers[layers.len() - 1].output.clone(),
            layers,
            activations,
            weights,
        }
    }
}

/// Zeros around each layer's output, for the first and last rows to read as their neighbours.
fn margin(design: &[LayerSpec]) -> usize {
    let strides = design.iter().flat_map(|&(rows, .., reads)| {
        reads.iter().map(move |&read| match read {
            Own(_) => 0,
            Around(layer) => design[layer].0 * design[layer].1 / rows,
        })
    });
    strides.fold(1, usize::max).next_multiple_of(SIMD_WIDTH)
}
