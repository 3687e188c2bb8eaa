//! Runs layers of the network, in fixed point.

use std::ops::Range;

use bytemuck::{Pod, cast, cast_slice};

use super::int16_kernels::{Job, Pair, PairWeights, SIMD_WIDTH};
use super::topology::{Layer, LayerKind, MAX_WIDTH};
use super::weights::WEIGHT_BITS;
use crate::dsp::math::{max, min, nearest, sigmoid};

/// An activation counts steps of 2⁻¹⁰, and so stops at ±32.
pub const ACTIVATION_BITS: u32 = 10;
/// Room for the sums of a block of rows, small enough to stay in the nearest cache.
const BLOCK_SUMS: usize = MAX_WIDTH;
/// A kernel with registers for so many rows has them for two lines too, which then share each load
/// of an activation.
const PAIRED_HIGH: usize = 8;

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
    /// The pairs that a row reads.
    depth: usize,
    biases: Vec<[i32; SIMD_WIDTH]>,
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
        let lines = (0..layer.width).step_by(SIMD_WIDTH);
        let to_sums =
            |line: &[i16; SIMD_WIDTH]| line.map(|bias| i32::from(bias) << ACTIVATION_BITS);
        Self {
            weights: lines.flat_map(line_weights).collect(),
            depth: pairs.len(),
            biases: biases[0].as_chunks().0.iter().map(to_sums).collect(),
            layer,
        }
    }

    /// Numbers in its output, if it keeps them unrounded: a GRU layer's memory would not creep
    /// otherwise, and the last layer's output is wanted so.
    pub fn unrounded(&self, is_last: bool) -> usize {
        match self.layer.kind == LayerKind::Gru || is_last {
            true => self.layer.output.len(),
            false => 0,
        }
    }

    /// Writes the weighted sums of `rows`, which are a multiple of `HIGH`.
    #[inline(always)]
    fn multiply_accumulate<S: Pod, const HIGH: usize>(
        &self,
        multiply_accumulate: &impl Fn(S, Pair, &PairWeights) -> S,
        activations: &[i16],
        rows: Range<usize>,
        sums: &mut [[i32; SIMD_WIDTH]],
    ) {
        let lines = self.biases.len();
        for (top, sums) in rows.step_by(HIGH).zip(sums.chunks_exact_mut(HIGH * lines)) {
            let paired = if HIGH >= PAIRED_HIGH { lines & !1 } else { 0 };
            for line in (0..paired).step_by(2) {
                self.tile::<S, HIGH, 2>(multiply_accumulate, activations, top, line, sums);
            }
            for line in paired..lines {
                self.tile::<S, HIGH, 1>(multiply_accumulate, activations, top, line, sums);
            }
        }
    }

    /// Writes the sums of `HIGH` rows from `top` on, in `WIDE` lines from `left` on.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "these unroll into registers")]
    fn tile<S: Pod, const HIGH: usize, const WIDE: usize>(
        &self,
        multiply_accumulate: &impl Fn(S, Pair, &PairWeights) -> S,
        activations: &[i16],
        top: usize,
        left: usize,
        sums: &mut [[i32; SIMD_WIDTH]],
    ) {
        let mut tile = [[S::zeroed(); HIGH]; WIDE];
        for across in 0..WIDE {
            tile[across] = [cast(self.biases[left + across]); HIGH];
        }
        let mut first = left * self.depth;
        for input in &self.layer.inputs {
            let len = input.len / 2;
            let mut weights: [&[PairWeights]; WIDE] = [&[]; WIDE];
            for across in 0..WIDE {
                weights[across] = &self.weights[first + across * self.depth..][..len];
            }
            let mut pairs: [&[Pair]; HIGH] = [&[]; HIGH];
            for down in 0..HIGH {
                let row = &activations[input.start + (top + down) * input.stride..];
                pairs[down] = &row.as_chunks().0[..len];
            }
            for at in 0..len {
                for down in 0..HIGH {
                    for across in 0..WIDE {
                        let (sums, weights) = (tile[across][down], &weights[across][at]);
                        tile[across][down] = multiply_accumulate(sums, pairs[down][at], weights);
                    }
                }
            }
            first += len;
        }
        for down in 0..HIGH {
            for across in 0..WIDE {
                sums[down * self.biases.len() + left + across] = cast(tile[across][down]);
            }
        }
    }

    /// Turns the `sums` of some rows into their `outputs`, and into their `unrounded` ones if the
    /// stage keeps those.
    #[inline(always)]
    fn activate(&self, sums: &mut [[i32; SIMD_WIDTH]], outputs: &mut [i16], unrounded: &mut [f32]) {
        if self.layer.kind == LayerKind::Gru {
            gru_step(self.biases.len(), sums, unrounded.as_chunks_mut().0);
            for (output, &state) in outputs.iter_mut().zip(&*unrounded) {
                *output = to_activation(state);
            }
        } else if unrounded.is_empty() {
            let is_relu = self.layer.kind == LayerKind::Relu;
            let least = if is_relu { 0 } else { i16::MIN };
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

/// `h ← h + z·(h̃ − h)`. Of a row's `lines` of sums, the first half gives the update gate
/// `z = σ(a)`, and the second the candidate `h̃ = 2σ(b) − 1 = tanh(b/2)`.
#[inline(always)]
fn gru_step(lines: usize, sums: &mut [[i32; SIMD_WIDTH]], states: &mut [[f32; SIMD_WIDTH]]) {
    // The gates take the place of their sums.
    for sum in sums.as_flattened_mut() {
        *sum = cast(sigmoid(from_sum(*sum)));
    }
    let rows = cast_slice::<_, [f32; SIMD_WIDTH]>(sums).chunks_exact(lines);
    for (gates, states) in rows.zip(states.chunks_exact_mut(lines / 2)) {
        let (updates, candidates) = gates.split_at(lines / 2);
        for ((update, candidate), state) in updates.iter().zip(candidates).zip(states) {
            let mut next = *state;
            for (at, state) in next.iter_mut().enumerate() {
                *state += update[at] * (2.0 * candidate[at] - 1.0 - *state);
            }
            *state = next;
        }
    }
}

/// Some layers of one step.
pub struct Forward<'a> {
    /// The layers to run. Those before them have run.
    pub stages: &'a [Stage],
    /// The outputs of all layers. A GRU reads its own before it overwrites them.
    pub activations: &'a mut [i16],
    /// For each of the stages, as many numbers as [`Stage::unrounded`] says.
    pub unrounded: &'a mut [Vec<f32>],
}

impl Job for Forward<'_> {
    #[inline(always)]
    fn run<S: Pod, const HIGH: usize>(
        self,
        multiply_accumulate: impl Fn(S, Pair, &PairWeights) -> S,
    ) {
        let mut block = [[0; SIMD_WIDTH]; BLOCK_SUMS / SIMD_WIDTH];
        for (stage, unrounded) in self.stages.iter().zip(self.unrounded) {
            let Layer { rows, width, .. } = stage.layer;
            let height: usize = 1 << rows.trailing_zeros().min((BLOCK_SUMS / width).ilog2());
            let (sums, output) = (
                &mut block[..height * width / SIMD_WIDTH],
                &stage.layer.output,
            );
            let (blocks, mut unrounded) = (rows / height, &mut unrounded[..]);
            let (len, unrounded_len) = (output.len() / blocks, unrounded.len() / blocks);
            for count in 0..blocks {
                let rows = count * height..(count + 1) * height;
                match height.is_multiple_of(HIGH) {
                    true => stage.multiply_accumulate::<S, HIGH>(
                        &multiply_accumulate,
                        self.activations,
                        rows,
                        sums,
                    ),
                    false => stage.multiply_accumulate::<S, 1>(
                        &multiply_accumulate,
                        self.activations,
                        rows,
                        sums,
                    ),
                }
                let outputs = &mut self.activations[output.start + count * len..][..len];
                let kept;
                (kept, unrounded) = unrounded.split_at_mut(unrounded_len);
                stage.activate(sums, outputs, kept);
            }
        }
    }
}
