//! Backpropagation through time.

use std::array;

use bytemuck::{cast_slice, cast_slice_mut};
use unhiss::dsp::training::{Layer, LayerKind, Pair, SIMD_WIDTH, nearest};

use super::product::{Left, Product};
use super::weights::LayerWeights;
use super::{ACTIVATION_UNIT, BLOCK, GATE_UNIT, State, Tape, WEIGHT_UNIT, Weights};

/// The count that a gradient's largest value is scaled to. It leaves the sums of some hundreds of
/// products room in 32 bits.
const LARGEST_COUNT: f32 = 4095.0;

impl Tape<'_> {
    /// Adds to `gradient` that of the `steps` steps just run, whose output gradients are set.
    pub fn backward(&mut self, weights: &Weights, steps: usize, gradient: &mut [f32]) {
        let layers = &self.topology.layers;
        let mut carried = State::new(self.topology);
        for first in (0..steps).step_by(BLOCK).rev() {
            for ((layer, weights), carried) in
                layers.iter().zip(&weights.0).zip(&mut carried.0).rev()
            {
                let unit = self.backward_block(layer, weights, carried, first);
                self.add_weight_gradient(layer, first, unit, &mut gradient[layer.weights.clone()]);
            }
        }
    }

    /// Finds the gradient in the layer's sums, and passes it on to the layer's inputs. `carried` is
    /// a GRU's gradient in its state. Gives a unit that suits the whole block's.
    fn backward_block(
        &mut self,
        layer: &Layer,
        weights: &LayerWeights,
        carried: &mut [f32],
        first: usize,
    ) -> f32 {
        let (width, len, step_len) = (layer.width, layer.sums.len(), self.step_len);
        let (is_single, features) = (layer.rows == 1, self.topology.features.start);
        let [counts, _] = &mut self.operands;
        let mut pass_on =
            |sums: &[f32], unit: f32, gradients: &mut [f32], carried: Option<&mut [f32]>| {
                // A row of zeros on either side stands for the neighbours that are not there.
                let counts: &mut [i16] = &mut cast_slice_mut(counts)[..sums.len() + 2 * width];
                counts[..width].fill(0);
                counts[width + sums.len()..].fill(0);
                let inverse = unit.recip();
                counts[width..]
                    .iter_mut()
                    .zip(sums)
                    .for_each(|(count, sum)| *count = nearest(sum * inverse) as i16);
                let mut carried = carried;
                for (input, matrices) in layer.inputs.iter().zip(&weights.inputs) {
                    let reach = input.len / input.stride / 2;
                    let start = input.start + reach * input.stride;
                    let product = Product {
                        left: Left::Rows(counts[(1 - reach) * width..].as_chunks().0, width / 2),
                        right: cast_slice(&matrices.backward),
                        rows: sums.len() / width,
                        depth: (1 + 2 * reach) * width / 2,
                        width: input.stride,
                        scale: unit * WEIGHT_UNIT,
                    };
                    match (input.is_past, &mut carried) {
                        (true, Some(carried)) => product.add_to(carried, input.stride),
                        (false, _) if start != features && !gradients.is_empty() => {
                            product.add_to(
                                &mut gradients[start..],
                                if is_single { step_len } else { input.stride },
                            );
                        }
                        _ => {}
                    }
                }
            };
        let mut block_unit = 0.0f32;
        for count in (0..BLOCK).rev() {
            let sums = &mut self.sums[count * len..][..len];
            let (past, present) = self.activations[(first + count) * step_len..].split_at(step_len);
            let gradients = &mut self.gradients[count * step_len..];
            let outputs = &mut gradients[layer.output.clone()];
            match layer.kind {
                LayerKind::Linear => {
                    sums.copy_from_slice(&self.output_gradients[(first + count) * len..][..len])
                }
                LayerKind::Relu => through_relu(&present[layer.output.clone()], outputs, sums),
                LayerKind::Gru => through_gru(layer, [past, present], outputs, carried, sums),
            }
            outputs.fill(0.0);
            let largest = sums
                .iter()
                .map(|sum| sum.abs().to_bits())
                .max()
                .unwrap_or(0);
            let unit = f32::from_bits(largest) / LARGEST_COUNT + 1e-30;
            block_unit = block_unit.max(unit);
            // A layer of one row passes the whole block on at once, but for its recurrent input.
            pass_on(
                sums,
                unit,
                if is_single { &mut [] } else { gradients },
                Some(carried),
            );
        }
        if is_single {
            pass_on(
                &self.sums[..BLOCK * len],
                block_unit,
                &mut self.gradients,
                None,
            );
        }
        block_unit
    }

    /// These sums run over rows and steps, so their pairs are of two steps.
    fn add_weight_gradient(
        &mut self,
        layer: &Layer,
        first: usize,
        unit: f32,
        mut gradient: &mut [f32],
    ) {
        let (width, len, inverse) = (layer.width, layer.sums.len(), unit.recip());
        let [paired_sums, paired_inputs] = &mut self.operands;
        let paired_sums = pair_steps(&self.sums, len, len, paired_sums, |sum| {
            nearest(sum * inverse) as i16
        });
        for input in &layer.inputs {
            let matrix = gradient
                .split_off_mut(..input.len * width)
                .expect("a row for each input");
            let start = (first + usize::from(!input.is_past)) * self.step_len + input.start;
            let span = (layer.rows - 1) * input.stride + input.len;
            let inputs = pair_steps(
                &self.activations[start..],
                self.step_len,
                span,
                paired_inputs,
                |count| count,
            );
            // Without neighbours, one pair of steps runs on into the next as further rows.
            let joined = if input.len == input.stride {
                (128 / layer.rows).clamp(1, BLOCK / 2)
            } else {
                1
            };
            for (left, right) in inputs
                .chunks(joined * span)
                .zip(paired_sums.chunks(joined * len))
            {
                let product = Product {
                    left: Left::Columns(left, input.stride),
                    right: cast_slice(right),
                    rows: input.len,
                    depth: joined * layer.rows,
                    width,
                    scale: unit * ACTIVATION_UNIT,
                };
                product.add_to(matrix, width);
            }
        }
        let lines = self.sums[..BLOCK * len].as_chunks::<SIMD_WIDTH>().0;
        for (line, biases) in gradient
            .as_chunks_mut::<SIMD_WIDTH>()
            .0
            .iter_mut()
            .enumerate()
        {
            let rows = lines[line..].iter().step_by(width / SIMD_WIDTH);
            *biases = rows.fold(*biases, |total, row| {
                array::from_fn(|at| total[at] + row[at])
            });
        }
    }
}

/// Interleaves the counts of `len` numbers of each even step of a block with those of the next step.
fn pair_steps<'a, T: Copy>(
    steps: &[T],
    step_len: usize,
    len: usize,
    buffer: &'a mut [f32],
    count: impl Fn(T) -> i16,
) -> &'a [Pair] {
    let pairs = &mut cast_slice_mut(buffer)[..BLOCK / 2 * len];
    for (pairs, both) in pairs.chunks_exact_mut(len).zip(steps.chunks(2 * step_len)) {
        for (paired, (&even, &odd)) in pairs.iter_mut().zip(both.iter().zip(&both[step_len..])) {
            *paired = (u32::from(count(even) as u16) | u32::from(count(odd) as u16) << 16).to_le();
        }
    }
    cast_slice(pairs)
}

fn through_relu(outputs: &[i16], gradients: &[f32], sums: &mut [f32]) {
    for (sum, (&output, &gradient)) in sums.iter_mut().zip(outputs.iter().zip(gradients)) {
        *sum = if (output > 0) & (output < i16::MAX) {
            gradient
        } else {
            0.0
        };
    }
}

fn through_gru(
    layer: &Layer,
    [past, present]: [&[i16]; 2],
    gradients: &[f32],
    carried: &mut [f32],
    sums: &mut [f32],
) {
    type Line = [f32; SIMD_WIDTH];
    let lines = layer.width / 2 / SIMD_WIDTH;
    let (gates, before) = (
        present[layer.sums.clone()].as_chunks().0,
        past[layer.output.clone()].as_chunks().0,
    );
    let (gradients, sums): (&[Line], &mut [Line]) =
        (gradients.as_chunks().0, sums.as_chunks_mut().0);
    let read = |counts: &[i16; SIMD_WIDTH], unit: f32| -> Line {
        array::from_fn(|at| unit * f32::from(counts[at]))
    };
    for (row, carried) in carried
        .as_chunks_mut::<SIMD_WIDTH>()
        .0
        .chunks_exact_mut(lines)
        .enumerate()
    {
        for (line, carried) in carried.iter_mut().enumerate() {
            let (state, update) = (row * lines + line, 2 * row * lines + line);
            let (z, c) = (
                read(&gates[update], GATE_UNIT),
                read(&gates[update + lines], GATE_UNIT),
            );
            let h = read(&before[state], ACTIVATION_UNIT);
            let total: Line = array::from_fn(|at| gradients[state][at] + carried[at]);
            sums[update] = array::from_fn(|at| total[at] * (c[at] - h[at]) * z[at] * (1.0 - z[at]));
            sums[update + lines] =
                array::from_fn(|at| 0.5 * total[at] * z[at] * (1.0 - c[at] * c[at]));
            *carried = array::from_fn(|at| total[at] * (1.0 - z[at]));
        }
    }
}
