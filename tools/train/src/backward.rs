//! Backpropagation through one step of the network.

use pulp::{Simd, WithSimd};
use unhiss::dsp::training::{AlignedBuffer, Layer, LayerKind, SIMD_WIDTH, Topology};

use crate::matrix::{Product, Rows};

/// The weights, with the matrix of each input of each layer transposed in its place.
pub fn transpose(topology: &Topology, weights: &[f32], transposed: &mut AlignedBuffer) {
    for layer in &topology.layers {
        let mut start = layer.weights.start;
        for input in &layer.inputs {
            for row in 0..input.len {
                for column in 0..layer.width {
                    transposed[start + column * input.len + row] =
                        weights[start + row * layer.width + column];
                }
            }
            start += input.len * layer.width;
        }
    }
}

/// One step backwards, to be dispatched to a SIMD instruction set.
pub struct Backward<'a> {
    pub topology: &'a Topology,
    pub transposed: &'a [f32],
    /// The activations of the step before, and of this one.
    pub past: &'a [f32],
    pub present: &'a [f32],
    /// The gradients of the past's activations, to be added to.
    pub past_gradients: &'a mut [f32],
    /// The gradients that the loss and the next step gave this one. They are left at zero.
    pub gradients: &'a mut [f32],
    /// The gradients of the weights, to be added to.
    pub weight_gradients: &'a mut [f32],
}

impl WithSimd for Backward<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        for (depth, layer) in self.topology.layers.iter().enumerate().rev() {
            self.undo_activation(layer);
            let (earlier_gradients, rest) = self.gradients.split_at_mut(layer.sums.start);
            let sum_gradients = &rest[..layer.sums.len()];
            let mut start = layer.weights.start;
            for input in &layer.inputs {
                let matrix = start..start + input.len * layer.width;
                start = matrix.end;
                let read = Rows::of(input, self.past, self.present);
                correlate(
                    simd,
                    read,
                    sum_gradients,
                    layer.width,
                    &mut self.weight_gradients[matrix.clone()],
                );
                if depth == 0 {
                    continue;
                }
                let target = if input.is_past {
                    &mut *self.past_gradients
                } else {
                    &mut *earlier_gradients
                };
                let product = Product {
                    parts: &[Rows {
                        values: sum_gradients,
                        stride: layer.width,
                        len: layer.width,
                    }],
                    rows: layer.rows,
                    weights: &self.transposed[matrix],
                    width: input.len,
                };
                product.merge_into(
                    simd,
                    &mut target[input.start..],
                    input.stride,
                    #[inline(always)]
                    |gradient, sum, _| simd.add_f32s(gradient, sum),
                );
            }
            let biases =
                S::as_mut_simd_f32s(&mut self.weight_gradients[start..layer.weights.end]).0;
            let sum_gradients = S::as_simd_f32s(sum_gradients).0;
            for (column, bias) in biases.iter_mut().enumerate() {
                let mut sum = *bias;
                for &gradient in sum_gradients[column..]
                    .iter()
                    .step_by(layer.width / S::F32_LANES)
                {
                    sum = simd.add_f32s(sum, gradient);
                }
                *bias = sum;
            }
            self.gradients[layer.sums.start..layer.output.end].fill(0.0);
        }
    }
}

impl Backward<'_> {
    /// From the gradients of a layer's output to those of its sums.
    #[inline(always)]
    fn undo_activation(&mut self, layer: &Layer) {
        let sums = &self.present[layer.sums.clone()];
        match layer.kind {
            LayerKind::Linear => {}
            LayerKind::Relu => {
                for (gradient, &sum) in self.gradients[layer.sums.clone()].iter_mut().zip(sums) {
                    *gradient = if sum > 0.0 { *gradient } else { 0.0 };
                }
            }
            LayerKind::Gru => {
                let (sum_gradients, gradients) = self.gradients.split_at_mut(layer.output.start);
                let sum_gradients = sum_gradients[layer.sums.clone()]
                    .as_chunks_mut::<SIMD_WIDTH>()
                    .0;
                let (sums, gradients) = (
                    sums.as_chunks::<SIMD_WIDTH>().0,
                    gradients.as_chunks::<SIMD_WIDTH>().0,
                );
                let states = self.past[layer.output.clone()].as_chunks::<SIMD_WIDTH>().0;
                let past_gradients = self.past_gradients[layer.output.clone()]
                    .as_chunks_mut::<SIMD_WIDTH>()
                    .0;
                let half = layer.width / 2 / SIMD_WIDTH;
                for row in 0..layer.rows {
                    for line in row * half..(row + 1) * half {
                        let at = line + row * half;
                        let (updates, candidates) = (sums[at], sums[at + half]);
                        let (gradients, states, mut kept) =
                            (gradients[line], states[line], past_gradients[line]);
                        let (mut update_gradients, mut candidate_gradients) =
                            ([0.0; SIMD_WIDTH], [0.0; SIMD_WIDTH]);
                        for n in 0..SIMD_WIDTH {
                            let (gated, candidate) = (gradients[n] * updates[n], candidates[n]);
                            let change = 2.0 * candidate - 1.0 - states[n];
                            kept[n] += gradients[n] - gated;
                            update_gradients[n] = gated * (1.0 - updates[n]) * change;
                            candidate_gradients[n] = gated * 2.0 * candidate * (1.0 - candidate);
                        }
                        (sum_gradients[at], sum_gradients[at + half]) =
                            (update_gradients, candidate_gradients);
                        past_gradients[line] = kept;
                    }
                }
            }
        }
    }
}

/// `total += leftᵀ·right`, where `right` and `total` are `width` wide.
#[inline(always)]
fn correlate<S: Simd>(simd: S, left: Rows, right: &[f32], width: usize, total: &mut [f32]) {
    let (right, total) = (S::as_simd_f32s(right).0, S::as_mut_simd_f32s(total).0);
    let pitch = width / S::F32_LANES;
    match S::F32_LANES {
        16 if pitch.is_multiple_of(2) => in_tiles::<S, 8, 2>(simd, left, right, pitch, total),
        16 => in_tiles::<S, 16, 1>(simd, left, right, pitch, total),
        _ => in_tiles::<S, 4, 2>(simd, left, right, pitch, total),
    }
}

#[inline(always)]
fn in_tiles<S: Simd, const HIGH: usize, const WIDE: usize>(
    simd: S,
    left: Rows,
    right: &[S::f32s],
    pitch: usize,
    total: &mut [S::f32s],
) {
    let rows = right.len() / pitch;
    for top in (0..left.len).step_by(HIGH) {
        for column in (0..pitch).step_by(WIDE) {
            let mut tile = [[simd.splat_f32s(0.0); WIDE]; HIGH];
            for row in 0..rows {
                let values = &left.values[row * left.stride + top..][..HIGH];
                let vectors = &right[row * pitch + column..][..WIDE];
                for (sums, &value) in tile.iter_mut().zip(values) {
                    for (sum, &vector) in sums.iter_mut().zip(vectors) {
                        *sum = simd.mul_add_e_f32s(simd.splat_f32s(value), vector, *sum);
                    }
                }
            }
            for (down, sums) in tile.iter().enumerate() {
                let totals = &mut total[(top + down) * pitch + column..][..WIDE];
                for (total, &sum) in totals.iter_mut().zip(sums) {
                    *total = simd.add_f32s(*total, sum);
                }
            }
        }
    }
}
