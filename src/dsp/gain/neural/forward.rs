//! Runs layers of the network, in fixed point.

use std::ops::Range;

use bytemuck::{Pod, cast};

use super::layers::{Kind, Layer};
use super::units::{Job, LINE, Pair, PairWeights};
use super::weights::WEIGHT_BITS;
use crate::dsp::math::{max, min, nearest, sigmoid};

/// An activation counts steps of 2⁻¹⁰, and so stops at ±32.
const ACTIVATION_BITS: u32 = 10;
/// Room for the sums of a band of rows, small enough to stay in the nearest cache.
const BAND_SUMS: usize = 2048;

/// `value` as an activation.
#[inline(always)]
pub fn to_activation(value: f32) -> i16 {
    let steps = value * (1 << ACTIVATION_BITS) as f32;
    nearest(min(max(steps, i16::MIN.into()), i16::MAX.into())) as i16
}

#[inline(always)]
fn from_sum(sum: i32) -> f32 {
    sum as f32 / (1 << (ACTIVATION_BITS + WEIGHT_BITS)) as f32
}

/// A layer, with its weights in the order in which they are used.
pub struct Stage {
    layer: Layer,
    /// For each line of columns, the weights of each pair that a row reads.
    weights: Vec<PairWeights>,
    biases: Vec<[i32; LINE]>,
}

impl Stage {
    /// `weights` are those of all layers.
    pub fn new(layer: Layer, weights: &[i16]) -> Self {
        let rows: Vec<_> = weights[layer.weights.clone()].chunks(layer.width).collect();
        let (pairs, biases) = rows.as_chunks::<2>();
        let line_weights = |left: usize| {
            let column = move |pair: [&[i16]; 2], at: usize| pair.map(|row| row[left + at]);
            let line = move |&pair| PairWeights(std::array::from_fn(|at| column(pair, at)));
            pairs.iter().map(line)
        };
        let lines = (0..layer.width).step_by(LINE);
        let to_sums = |line: &[i16; LINE]| line.map(|bias| i32::from(bias) << ACTIVATION_BITS);
        Self {
            weights: lines.flat_map(line_weights).collect(),
            biases: biases[0].as_chunks().0.iter().map(to_sums).collect(),
            layer,
        }
    }

    /// Numbers in its output, if it keeps them unrounded: a gated layer's memory would not creep
    /// otherwise, and the last layer's output is wanted so.
    pub fn unrounded(&self, is_last: bool) -> usize {
        match self.layer.kind == Kind::Gated || is_last {
            true => self.layer.output.len(),
            false => 0,
        }
    }

    /// Writes the weighted sums of `rows`, which are a multiple of `HIGH`.
    #[inline(always)]
    fn weigh<S: Pod, const HIGH: usize>(
        &self,
        weigh: &impl Fn(S, Pair, &PairWeights) -> S,
        activations: &[i16],
        rows: Range<usize>,
        sums: &mut [[i32; LINE]],
    ) {
        let lines = self.biases.len();
        for (top, sums) in rows.step_by(HIGH).zip(sums.chunks_exact_mut(HIGH * lines)) {
            let mut unused = &self.weights[..];
            for (line, &biases) in self.biases.iter().enumerate() {
                let mut tile: [S; HIGH] = [cast(biases); HIGH];
                for input in &self.layer.inputs {
                    let weights;
                    (weights, unused) = unused.split_at(input.len / 2);
                    let mut pairs: [&[Pair]; HIGH] = [&[]; HIGH];
                    for down in 0..HIGH {
                        let row = &activations[input.start + (top + down) * input.stride..];
                        pairs[down] = &row.as_chunks().0[..weights.len()];
                    }
                    for at in 0..weights.len() {
                        for down in 0..HIGH {
                            tile[down] = weigh(tile[down], pairs[down][at], &weights[at]);
                        }
                    }
                }
                for down in 0..HIGH {
                    sums[down * lines + line] = cast(tile[down]);
                }
            }
        }
    }

    /// Turns the `sums` of some rows into their `outputs`, and into their `unrounded` ones if the
    /// stage keeps those.
    #[inline(always)]
    fn activate(&self, sums: &[[i32; LINE]], outputs: &mut [i16], unrounded: &mut [f32]) {
        if self.layer.kind == Kind::Gated {
            remember(self.biases.len(), sums, unrounded.as_chunks_mut().0);
            for (output, &state) in outputs.iter_mut().zip(&*unrounded) {
                *output = to_activation(state);
            }
        } else if unrounded.is_empty() {
            let is_rectified = self.layer.kind == Kind::Rectified;
            let least = if is_rectified { 0 } else { i16::MIN };
            for (output, sum) in outputs.iter_mut().zip(sums.as_flattened()) {
                let steps = sum.wrapping_add(1 << (WEIGHT_BITS - 1)) >> WEIGHT_BITS;
                *output = (steps.clamp(i16::MIN.into(), i16::MAX.into()) as i16).max(least);
            }
        } else {
            for (output, &sum) in unrounded.iter_mut().zip(sums.as_flattened()) {
                *output = from_sum(sum);
            }
        }
    }
}

/// Moves each state on. Of a row's `lines` of sums, the first half opens and the second proposes.
#[inline(always)]
fn remember(lines: usize, sums: &[[i32; LINE]], states: &mut [[f32; LINE]]) {
    let mut gates = [0.0; BAND_SUMS];
    for (gate, &sum) in gates.iter_mut().zip(sums.as_flattened()) {
        *gate = sigmoid(from_sum(sum));
    }
    let rows = gates.as_chunks::<LINE>().0.chunks_exact(lines);
    for (gates, states) in rows.zip(states.chunks_exact_mut(lines / 2)) {
        let (opens, proposals) = gates.split_at(lines / 2);
        for ((open, proposal), state) in opens.iter().zip(proposals).zip(states) {
            let mut next = *state;
            for (at, state) in next.iter_mut().enumerate() {
                *state += open[at] * (2.0 * proposal[at] - 1.0 - *state);
            }
            *state = next;
        }
    }
}

/// Some layers of one step.
pub struct Forward<'a> {
    /// The layers to run. Those before them have run.
    pub stages: &'a [Stage],
    /// The outputs of all layers. A gated one reads its own before it overwrites them.
    pub activations: &'a mut [i16],
    /// For each of the stages, as many numbers as [`Stage::unrounded`] says.
    pub unrounded: &'a mut [Vec<f32>],
}

impl Job for Forward<'_> {
    #[inline(always)]
    fn run<S: Pod, const HIGH: usize>(self, weigh: impl Fn(S, Pair, &PairWeights) -> S) {
        let mut band = [[0; LINE]; BAND_SUMS / LINE];
        for (stage, unrounded) in self.stages.iter().zip(self.unrounded) {
            let Layer { rows, width, .. } = stage.layer;
            let height = rows.min(1 << (BAND_SUMS / width).ilog2());
            let (sums, output) = (&mut band[..height * width / LINE], &stage.layer.output);
            let (bands, mut unrounded) = (rows / height, &mut unrounded[..]);
            let (len, unrounded_len) = (output.len() / bands, unrounded.len() / bands);
            for count in 0..bands {
                let rows = count * height..(count + 1) * height;
                match height.is_multiple_of(HIGH) {
                    true => stage.weigh::<S, HIGH>(&weigh, self.activations, rows, sums),
                    false => stage.weigh::<S, 1>(&weigh, self.activations, rows, sums),
                }
                let outputs = &mut self.activations[output.start + count * len..][..len];
                let kept;
                (kept, unrounded) = unrounded.split_at_mut(unrounded_len);
                stage.activate(sums, outputs, kept);
            }
        }
    }
}
