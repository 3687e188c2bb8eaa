//! One step of the network in floating point, which keeps what the way back needs.

use pulp::{Simd, WithSimd};
use unhiss::dsp::gain::neural::layers::{Kind, Layer};
use unhiss::dsp::gain::neural::{LINE, sigmoid};

use crate::matrix::{Product, Rows};

/// The most inputs of any layer.
const MOST_INPUTS: usize = 4;

/// One step, to be dispatched to a vector unit.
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
            weigh(simd, layer, &parts[..layer.inputs.len()], weights, sums);
            if layer.kind == Kind::Gated {
                let output = &mut rest[layer.output.start - layer.sums.end..];
                remember(layer.width, sums, &self.past[layer.output.clone()], output);
            }
        }
    }
}

#[inline(always)]
fn weigh<S: Simd>(simd: S, layer: &Layer, parts: &[Rows], weights: &[f32], sums: &mut [f32]) {
    let (matrix, biases) = weights.split_at(weights.len() - layer.width);
    let biases = S::as_simd_f32s(biases).0;
    let least = simd.splat_f32s(match layer.kind {
        Kind::Rectified => 0.0,
        Kind::Linear | Kind::Gated => f32::MIN,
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

/// Leaves the sigmoid of each sum in its place. A row's first half opens, its second proposes.
#[inline(always)]
fn remember(width: usize, sums: &mut [f32], past: &[f32], output: &mut [f32]) {
    for sum in sums.iter_mut() {
        *sum = sigmoid(*sum);
    }
    let mut states = past.as_chunks::<LINE>().0.iter();
    let mut outputs = output.as_chunks_mut::<LINE>().0.iter_mut();
    for row in sums.chunks_exact(width) {
        let (opens, proposals) = row.as_chunks::<LINE>().0.split_at(width / 2 / LINE);
        let gates = opens.iter().zip(proposals);
        for ((open, proposal), (state, output)) in gates.zip((&mut states).zip(&mut outputs)) {
            let mut next = *state;
            for (at, state) in next.iter_mut().enumerate() {
                *state += open[at] * (2.0 * proposal[at] - 1.0 - *state);
            }
            *output = next;
        }
    }
}

#[cfg(test)]
mod tests {
    use unhiss::dsp::gain::neural::layers::Plan;
    use unhiss::dsp::gain::neural::weights::SHIPPED;

    use super::*;
    use crate::checkpoint::decode;

    /// One step as `Kind` states it, a number at a time, in double precision.
    fn plain_step(plan: &Plan, weights: &[f32], past: &[f32], present: &mut [f32]) {
        for layer in &plan.layers {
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
                        Kind::Linear => sum(column),
                        Kind::Rectified => sum(column).max(0.0),
                        Kind::Gated => {
                            state + gate(column) * (2.0 * gate(outputs + column) - 1.0 - state)
                        }
                    } as f32;
                }
            }
        }
    }

    /// The output after a few steps on scattered features.
    fn output(plan: &Plan, step: impl Fn(&[f32], &mut [f32])) -> Vec<f32> {
        let (mut past, mut present) = (vec![0.0; plan.activations], vec![0.0; plan.activations]);
        for turn in 1..=4 {
            std::mem::swap(&mut past, &mut present);
            for (n, feature) in present[plan.features.clone()].iter_mut().enumerate() {
                *feature = ((n * n * turn) as f32).sin();
            }
            step(&past, &mut present);
        }
        present[plan.output.clone()].to_vec()
    }

    fn holds_to_the_plain_statement(simd: impl Simd) {
        let plan = Plan::default();
        let (layers, weights) = (&plan.layers, &*decode(SHIPPED, &plan).unwrap());
        let wanted = output(&plan, |past, present| {
            plain_step(&plan, weights, past, present)
        });
        let got = output(&plan, |past, present| {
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
