//! The network's shape: a recurrent U-Net over frequency.
//!
//! Each layer is a matrix with a row for each stretch of the spectrum, and the same weights serve
//! all its rows. A layer cuts whatever it reads into as many rows as it has itself, so going from
//! 256 rows to 64 joins four neighbours, and going back deals them out again.

use std::ops::Range;

use super::features::FEATURES;
use super::lanes::LANES;
use super::units::LINE;

/// What a layer does with its weighted sums.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Nothing.
    Linear,
    /// `max(x, 0)`.
    Rectified,
    /// Remembers. It also reads its last output `h`, and has two sums for each new one:
    /// `h + σ(a)·(2σ(b) − 1 − h)`.
    Gated,
}

/// How a layer reads an earlier one, named by its place in `DESIGN`.
#[derive(Clone, Copy)]
enum Read {
    /// Each row reads its own stretch of the spectrum.
    Own(usize),
    /// Each row also reads the stretches on either side.
    Around(usize),
}

use Kind::{Gated, Linear, Rectified};
use Read::{Around, Own};

/// Rows, width, kind and inputs. The first entry stands for the features.
const DESIGN: &[(usize, usize, Kind, &[Read])] = &[
    (LANES, FEATURES, Linear, &[]),
    // Down: single partials, then groups of them, then formants.
    (LANES, 16, Rectified, &[Around(0)]),
    (64, 48, Rectified, &[Around(1)]),
    (64, 48, Gated, &[Own(2)]),
    (16, 64, Rectified, &[Own(3)]),
    (16, 16, Rectified, &[Own(4)]),
    // The whole spectrum at once.
    (1, 32, Rectified, &[Own(5)]),
    (1, 48, Gated, &[Own(6)]),
    (1, 256, Rectified, &[Own(7)]),
    // Up again, each level with what it saw on the way down.
    (16, 48, Gated, &[Own(4), Own(8)]),
    (16, 64, Rectified, &[Around(9)]),
    (64, 48, Rectified, &[Around(3), Own(10)]),
    (64, 64, Rectified, &[Own(11)]),
    (LANES, 16, Rectified, &[Own(0), Own(1), Own(12)]),
    (LANES, OUTPUTS, Linear, &[Own(13), Own(12)]),
];

/// Numbers that the last layer gives for a lane.
pub const OUTPUTS: usize = LINE;
/// Zeros around each layer's output, for the first and last rows to read as their neighbours.
const MARGIN: usize = 64;

/// Where a layer finds one of its inputs among the activations.
#[derive(Clone, Copy)]
pub struct Input {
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
    pub kind: Kind,
    /// Stretches of the spectrum.
    pub rows: usize,
    /// Weighted sums in a row.
    pub width: usize,
    /// What it reads.
    pub inputs: Vec<Input>,
    /// Its weights: a row of `width` for each number that it reads, then one of biases.
    pub weights: Range<usize>,
    /// Where the trainer keeps its sums: in its output, or in a gated layer just before that.
    pub sums: Range<usize>,
    /// Its output.
    pub output: Range<usize>,
}

/// All layers, in the order in which they run.
pub struct Plan {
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

impl Default for Plan {
    fn default() -> Self {
        let mut layers: Vec<Layer> = Vec::new();
        let (mut activations, mut weights) = (MARGIN, 0);
        for &(rows, outputs, kind, reads) in DESIGN {
            let width = if kind == Gated { 2 * outputs } else { outputs };
            let sums = activations..activations + rows * width;
            let output = match kind {
                Gated => sums.end + MARGIN..sums.end + MARGIN + rows * outputs,
                Linear | Rectified => sums.clone(),
            };
            let input = |source: &Range<usize>, reach: usize, is_past: bool| {
                let stride = source.len() / rows;
                Input {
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
            let memory = (kind == Gated).then(|| input(&output, 0, true));
            let inputs: Vec<_> = earlier.chain(memory).collect();
            let read: usize = inputs.iter().map(|input| input.len).sum();
            let count = if read == 0 { 0 } else { (read + 1) * width };
            activations = output.end + MARGIN;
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
        Self {
            features: layers.remove(0).output,
            output: layers[layers.len() - 1].output.clone(),
            layers,
            activations,
            weights,
        }
    }
}
