//! One step of the network in floating point, which keeps what the backward pass needs.

use pulp::{Simd, WithSimd};
use unhiss::dsp::training::{Layer, LayerKind, SIMD_WIDTH, sigmoid};

use crate::matrix::{Product, Rows};

/// The most inputs of any layer.
const MOST_INPUTS: usize = 4;

/// One step, to be dispatched to a SIMD instruction set.
pub struct Forward<'a> {
    /// All layers.
    pub layers: &'a [Layer],
    /// All weights.
    pub weights: &'a [f32],
    /// The activations of the step before.
    pub past: &'a [f32],
    /// The activations of this step.
    pub present: &'a mut [f32],
}

impl WithSimd for Forward<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for layer in self.layers {
            let (earlier, rest) = self.present.split_at_mut(layer.sums.start);
            let (sums, rest) = rest.split_at_mut(layer.sums.len());
            let mut parts = [Rows::default(); MOST_INPUTS];
            for (part, input) in parts.iter_mut().zip(&layer.inputs) {
                *part = Rows::of(input, self.past, earlier);
            }
            let weights = &self.weights[layer.weights.clone()];
            multiply_accumulate(simd, layer, &parts[..layer.inputs.len()], weights, sums);
            if layer.kind == LayerKind::Gru {
                let output = &mut rest[layer.output.start - layer.sums.end..];
                gru_step(layer.width, sums, &self.past[layer.output.clone()], output);
            }
        }
    }
}

#[inline(always)]
fn multiply_accumulate<S: Simd>(
    simd: S,
    layer: &Layer,
    parts: &[Rows],
    weights: &[f32],
    sums: &mut [f32],
) {
    let (matrix, biases) = weights.split_at(weights.len() - layer.width);
    let biases = S::as_simd_f32s(biases).0;
    let least = simd.splat_f32s(match layer.kind {
        LayerKind::Relu => 0.0,
        LayerKind::Linear | LayerKind::Gru => f32::MIN,
    });
    let product = Product {
        parts,
        rows: layer.rows,
        weights: matrix,
        width: layer.width,
    };
    product.merge_into(
        simd,
        sums,
        layer.width,
        #[inline(always)]
        |_, sum, column| simd.max_f32s(simd.add_f32s(sum, biases[column]), least),
    );
}

/// Leaves the sigmoid of each sum in its place. A row's first half is the update gate, and its
/// second gives the candidate state.
#[inline(always)]
fn gru_step(width: usize, sums: &mut [f32], past: &[f32], output: &mut [f32]) {
    for sum in sums.iter_mut() {
        *sum = sigmoid(*sum);
    }
    let mut states = past.as_chunks::<SIMD_WIDTH>().0.iter();
    let mut outputs = output.as_chunks_mut::<SIMD_WIDTH>().0.iter_mut();
    for row in sums.chunks_exact(width) {
        let (updates, candidates) = row
            .as_chunks::<SIMD_WIDTH>()
            .0
            .split_at(width / 2 / SIMD_WIDTH);
        let gates = updates.iter().zip(candidates);
        for ((update, candidate), (state, output)) in gates.zip((&mut states).zip(&mut outputs)) {
            let mut next = *state;
            for (at, state) in next.iter_mut().enumerate() {
                *state += update[at] * (2.0 * candidate[at] - 1.0 - *state);
            }
            *output = next;
        }
    }
}

#[cfg(test)]
mod tests {
    use unhiss::dsp::training::{DESIGN, SHIPPED, Topology};

    use super::*;
    use crate::checkpoint::decode;

    /// One step as `LayerKind` states it, a number at a time, in double precision.
    fn plain_step(topology: &Topology, weights: &[f32], past: &[f32], present: &mut [f32]) {
        for layer in &topology.layers {
            let weights = &weights[layer.weights.clone()];
            let outputs = layer.output.len() / layer.rows;
            for row in 0..layer.rows {
                let parts = layer
                    .inputs
                    .iter()
                    .map(|input| Rows::of(input, past, present));
                let read = parts.flat_map(|part| &part.values[row * part.stride..][..part.len]);
                let read: Vec<f32> = read.copied().chain([1.0]).collect();
                let sum = |column: usize| -> f64 {
                    let weights = weights[column..].iter().step_by(layer.width);
                    read.iter()
                        .zip(weights)
                        .map(|(&x, &w)| f64::from(x) * f64::from(w))
                        .sum()
                };
                let gate = |column| 1.0 / (1.0 + (-sum(column)).exp());
                for column in 0..outputs {
                    let at = layer.output.start + row * outputs + column;
                    let state = f64::from(past[at]);
                    present[at] = match layer.kind {
                        LayerKind::Linear => sum(column),
                        LayerKind::Relu => sum(column).max(0.0),
                        LayerKind::Gru => {
                            state + gate(column) * (2.0 * gate(outputs + column) - 1.0 - state)
                        }
                    } as f32;
                }
            }
        }
    }

    /// The output after a few steps on scattered features.
    fn output(topology: &Topology, step: impl Fn(&[f32], &mut [f32])) -> Vec<f32> {
        let (mut past, mut present) = (
            vec![0.0; topology.activations],
            vec![0.0; topology.activations],
        );
        for turn in 1..=4 {
            std::mem::swap(&mut past, &mut present);
            for (n, feature) in present[topology.features.clone()].iter_mut().enumerate() {
                *feature = ((n * n * turn) as f32).sin();
            }
            step(&past, &mut present);
        }
        present[topology.output.clone()].to_vec()
    }

    fn holds_to_the_plain_statement(simd: impl Simd) {
        let topology = Topology::new(DESIGN);
        let (layers, weights) = (&topology.layers, &*decode(SHIPPED, &topology).unwrap());
        let wanted = output(&topology, |past, present| {
            plain_step(&topology, weights, past, present)
        });
        let got = output(&topology, |past, present| {
            simd.vectorize(Forward {
                layers,
                weights,
                past,
                present,
            })
        });
        assert!(wanted.iter().any(|value| value.abs() > 0.5));
        for (got, wanted) in got.iter().zip(wanted) {
            assert!(
                (got - wanted).abs() < 1e-3 * (1.0 + wanted.abs()),
                "{got} for {wanted} on {simd:?}"
            );
        }
    }

    #[test]
    fn this_processors_vector_unit_gives_the_plain_result() {
        struct Check;
        impl WithSimd for Check {
            type Output = ();
            fn with_simd<S: Simd>(self, simd: S) {
                holds_to_the_plain_statement(simd);
            }
        }
        pulp::Arch::new().dispatch(Check);
    }

    #[test]
    fn the_tiles_of_every_vector_width_give_the_plain_result() {
        holds_to_the_plain_statement(pulp::Scalar);
        holds_to_the_plain_statement(pulp::Scalar128b);
        holds_to_the_plain_statement(pulp::Scalar256b);
        holds_to_the_plain_statement(pulp::Scalar512b);
    }
}
