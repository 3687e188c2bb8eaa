//! The weights in int16, laid out for the products of each pass.

use bytemuck::cast_slice_mut;
use unhiss::dsp::training::{AlignedBuffer, Layer, LayerInput, Pair, Topology, nearest};

use super::WEIGHT_UNIT;

/// The matrices that join one input to a layer's sums, as pairs.
pub(super) struct Matrices {
    /// From a row's reading of the input to its sums.
    pub forward: AlignedBuffer,
    /// From the sums of all the rows that read one row of the input to that row.
    pub backward: AlignedBuffer,
}

pub(super) struct LayerWeights {
    pub inputs: Vec<Matrices>,
    pub biases: Vec<f32>,
}

pub struct Weights(pub(super) Vec<LayerWeights>);

impl Weights {
    pub fn new(topology: &Topology, values: &[f32]) -> Self {
        let layers = topology.layers.iter();
        Self(
            layers
                .map(|layer| LayerWeights::new(layer, &values[layer.weights.clone()]))
                .collect(),
        )
    }
}

impl LayerWeights {
    fn new(layer: &Layer, mut values: &[f32]) -> Self {
        let inputs = layer.inputs.iter().map(|input| {
            let matrix;
            (matrix, values) = values.split_at(input.len * layer.width);
            Matrices::new(input, layer.width, matrix)
        });
        Self {
            inputs: inputs.collect(),
            biases: values.to_vec(),
        }
    }
}

impl Matrices {
    fn new(input: &LayerInput, width: usize, matrix: &[f32]) -> Self {
        let [mut forward, mut backward] = [(); 2].map(|()| AlignedBuffer::new(matrix.len() / 2));
        let rows = cast_slice_mut(&mut forward).chunks_exact_mut(width);
        for (pairs, both) in rows.zip(matrix.chunks_exact(2 * width)) {
            for (paired, (&first, &second)) in pairs.iter_mut().zip(both.iter().zip(&both[width..]))
            {
                *paired = pair(first, second);
            }
        }
        // The first of the rows that read an input's row has it as its last neighbour.
        let neighbours = matrix.chunks_exact(input.stride * width).rev();
        let columns =
            neighbours.flat_map(|part| (0..width).step_by(2).map(move |column| &part[column..]));
        for (pairs, column) in cast_slice_mut(&mut backward)
            .chunks_exact_mut(input.stride)
            .zip(columns)
        {
            for (paired, row) in pairs.iter_mut().zip(column.chunks(width)) {
                *paired = pair(row[0], row[1]);
            }
        }
        Self { forward, backward }
    }
}

fn pair(first: f32, second: f32) -> Pair {
    [first, second].map(|weight| nearest(weight / WEIGHT_UNIT) as i16)
}
