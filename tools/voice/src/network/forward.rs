//! The forward pass.

use std::array;

use bytemuck::cast_slice;
use unhiss::dsp::training::{Layer, LayerKind, SIMD_WIDTH, nearest, sigmoid, to_activation};

use super::product::{Left, Product};
use super::weights::LayerWeights;
use super::{ACTIVATION_UNIT, BLOCK, GATE_UNIT, State, Tape, WEIGHT_UNIT, Weights, store};

impl Tape<'_> {
    /// Runs the first `steps` steps, whose features are set, and moves `state` on.
    pub fn forward(&mut self, weights: &Weights, state: &mut State, steps: usize) {
        let layers = &self.topology.layers;
        for (layer, state) in layers.iter().zip(&state.0) {
            store(state, &mut self.activations[layer.output.clone()]);
        }
        for first in (0..steps).step_by(BLOCK) {
            for ((layer, weights), state) in layers.iter().zip(&weights.0).zip(&mut state.0) {
                self.forward_block(layer, weights, state, first);
            }
        }
    }

    fn forward_block(
        &mut self,
        layer: &Layer,
        weights: &LayerWeights,
        state: &mut [f32],
        first: usize,
    ) {
        let (width, len, step_len) = (layer.width, layer.sums.len(), self.step_len);
        // A layer of one row takes the block's steps as its rows, for all but its recurrent input.
        let is_single = layer.rows == 1;
        let add_inputs = |sums: &mut [f32], activations: &[i16], is_past: bool| {
            if !is_past {
                let biases = weights.biases.as_chunks::<SIMD_WIDTH>().0.iter().cycle();
                sums.as_chunks_mut()
                    .0
                    .iter_mut()
                    .zip(biases)
                    .for_each(|(line, biases)| *line = *biases);
            }
            let inputs = layer.inputs.iter().zip(&weights.inputs);
            for (input, matrices) in inputs.filter(|(input, _)| input.is_past == is_past) {
                let stride = if is_single { step_len } else { input.stride };
                let product = Product {
                    left: Left::Rows(activations[input.start..].as_chunks().0, stride / 2),
                    right: cast_slice(&matrices.forward),
                    rows: sums.len() / width,
                    depth: input.len / 2,
                    width,
                    scale: ACTIVATION_UNIT * WEIGHT_UNIT,
                };
                product.add_to(sums, width);
            }
        };
        if is_single {
            add_inputs(
                &mut self.sums[..BLOCK * len],
                &self.activations[(first + 1) * step_len..],
                false,
            );
        }
        for step in first..first + BLOCK {
            let sums = &mut self.sums[if is_single { (step - first) * len } else { 0 }..][..len];
            let (past, present) = self.activations[step * step_len..].split_at_mut(step_len);
            if !is_single {
                add_inputs(sums, present, false);
            }
            add_inputs(sums, past, true);
            match layer.kind {
                LayerKind::Linear => self.outputs[step * len..][..len].copy_from_slice(sums),
                LayerKind::Relu => relu(sums, &mut present[layer.output.clone()]),
                LayerKind::Gru => gru_step(layer, sums, state, present),
            }
        }
    }
}

fn relu(sums: &[f32], outputs: &mut [i16]) {
    for (output, &sum) in outputs.iter_mut().zip(sums) {
        *output = to_activation(sum).max(0);
    }
}

/// `h ← h + z·(c − h)`, with `z = σ(a)` and `c = 2σ(b) − 1`. Keeps `z` and `c` in place of the sums.
fn gru_step(layer: &Layer, sums: &mut [f32], state: &mut [f32], present: &mut [i16]) {
    sums.iter_mut().for_each(|sum| *sum = sigmoid(*sum));
    let lines = layer.width / 2 / SIMD_WIDTH;
    let rows = sums
        .as_chunks_mut::<SIMD_WIDTH>()
        .0
        .chunks_exact_mut(2 * lines);
    for (gates, states) in rows.zip(
        state
            .as_chunks_mut::<SIMD_WIDTH>()
            .0
            .chunks_exact_mut(lines),
    ) {
        let (updates, candidates) = gates.split_at_mut(lines);
        for ((z, c), h) in updates.iter().zip(candidates).zip(states) {
            *c = c.map(|c| 2.0 * c - 1.0);
            *h = array::from_fn(|at| h[at] + z[at] * (c[at] - h[at]));
        }
    }
    for (kept, gate) in present[layer.sums.clone()].iter_mut().zip(sums) {
        *kept = nearest(*gate / GATE_UNIT) as i16;
    }
    store(state, &mut present[layer.output.clone()]);
}
