//! Carries the loss's slopes back through one step of the network.

use pulp::{Simd, WithSimd};
use unhiss::dsp::analysis::Floats;
use unhiss::dsp::gain::neural::LINE;
use unhiss::dsp::gain::neural::layers::{Kind, Layer, Plan};

use crate::matrix::{Product, Rows};

/// The weights, with the matrix of each input of each layer transposed in its place.
pub fn transpose(plan: &Plan, weights: &[f32], transposed: &mut Floats) {
    for layer in &plan.layers {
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

/// One step backwards, to be dispatched to a vector unit.
pub struct Backward<'a> {
    pub plan: &'a Plan,
    pub transposed: &'a [f32],
    /// The activations of the step before, and of this one.
    pub past: &'a [f32],
    pub present: &'a [f32],
    /// The slopes in the past's activations, to be added to.
    pub past_slopes: &'a mut [f32],
    /// The slopes that the loss and the next step gave this one. They are left at zero.
    pub slopes: &'a mut [f32],
    /// The slopes in the weights, to be added to.
    pub gradient: &'a mut [f32],
}

impl WithSimd for Backward<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        for (depth, layer) in self.plan.layers.iter().enumerate().rev() {
            self.undo_activation(layer);
            let (earlier_slopes, rest) = self.slopes.split_at_mut(layer.sums.start);
            let sum_slopes = &rest[..layer.sums.len()];
            let mut start = layer.weights.start;
            for input in &layer.inputs {
                let matrix = start..start + input.len * layer.width;
                start = matrix.end;
                let read = Rows::of(input, self.past, self.present);
                correlate(
                    simd,
                    read,
                    sum_slopes,
                    layer.width,
                    &mut self.gradient[matrix.clone()],
                );
                if depth == 0 {
                    continue;
                }
                let target = if input.is_past {
                    &mut *self.past_slopes
                } else {
                    &mut *earlier_slopes
                };
                let product = Product {
                    parts: &[Rows {
                        values: sum_slopes,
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
                    |slope, sum, _| simd.add_f32s(slope, sum),
                );
            }
            let biases = S::as_mut_simd_f32s(&mut self.gradient[start..layer.weights.end]).0;
            let sum_slopes = S::as_simd_f32s(sum_slopes).0;
            for (column, bias) in biases.iter_mut().enumerate() {
                let mut sum = *bias;
                for &slope in sum_slopes[column..]
                    .iter()
                    .step_by(layer.width / S::F32_LANES)
                {
                    sum = simd.add_f32s(sum, slope);
                }
                *bias = sum;
            }
            self.slopes[layer.sums.start..layer.output.end].fill(0.0);
        }
    }
}

impl Backward<'_> {
    /// From the slopes in a layer's output to those in its sums.
    #[inline(always)]
    fn undo_activation(&mut self, layer: &Layer) {
        let sums = &self.present[layer.sums.clone()];
        match layer.kind {
            Kind::Linear => {}
            Kind::Rectified => {
                for (slope, &sum) in self.slopes[layer.sums.clone()].iter_mut().zip(sums) {
                    *slope = if sum > 0.0 { *slope } else { 0.0 };
                }
            }
            Kind::Gated => {
                let (sum_slopes, slopes) = self.slopes.split_at_mut(layer.output.start);
                let sum_slopes = sum_slopes[layer.sums.clone()].as_chunks_mut::<LINE>().0;
                let (sums, slopes) = (sums.as_chunks::<LINE>().0, slopes.as_chunks::<LINE>().0);
                let states = self.past[layer.output.clone()].as_chunks::<LINE>().0;
                let past_slopes = self.past_slopes[layer.output.clone()]
                    .as_chunks_mut::<LINE>()
                    .0;
                let half = layer.width / 2 / LINE;
                for row in 0..layer.rows {
                    for line in row * half..(row + 1) * half {
                        let at = line + row * half;
                        let (opens, proposals) = (sums[at], sums[at + half]);
                        let (slopes, states, mut kept) =
                            (slopes[line], states[line], past_slopes[line]);
                        let (mut open_slopes, mut proposal_slopes) = ([0.0; LINE], [0.0; LINE]);
                        for n in 0..LINE {
                            let (opened, proposal) = (slopes[n] * opens[n], proposals[n]);
                            let change = 2.0 * proposal - 1.0 - states[n];
                            kept[n] += slopes[n] - opened;
                            open_slopes[n] = opened * (1.0 - opens[n]) * change;
                            proposal_slopes[n] = opened * 2.0 * proposal * (1.0 - proposal);
                        }
                        (sum_slopes[at], sum_slopes[at + half]) = (open_slopes, proposal_slopes);
                        past_slopes[line] = kept;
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
