//! The optimiser: Adam, in the eigenvectors of each layer's gradients (SOAP; Vyas and others, 2024).

use pulp::{Arch, Simd, WithSimd};
use unhiss::dsp::training::{AlignedBuffer, Layer, SIMD_WIDTH};

use crate::matrix::{Product, Rows};
use crate::signal::dispatch;

const MOMENTUM: f32 = 0.95;
const MEMORY: f32 = 0.99;
const DECAY: f32 = 0.02;
const STEPS_PER_BASIS: u32 = 20;

/// Both of its sides are multiples of `SIMD_WIDTH`.
struct Matrix {
    values: AlignedBuffer,
    width: usize,
}

impl Matrix {
    fn zeros(height: usize, width: usize) -> Self {
        let values = AlignedBuffer::new(height * width);
        Self { values, width }
    }

    fn height(&self) -> usize {
        self.values.len() / self.width
    }

    fn transposed(&self) -> Self {
        let mut result = Self::zeros(self.width, self.height());
        for (column, row) in result.values.chunks_exact_mut(result.width).enumerate() {
            for (value, source) in row.iter_mut().zip(self.values.chunks_exact(self.width)) {
                *value = source[column];
            }
        }
        result
    }

    fn times(&self, right: &Self) -> Self {
        Arch::new().dispatch(Times(self, right))
    }

    fn approach(&mut self, target: &Self, memory: f32) {
        for (value, target) in self.values.iter_mut().zip(target.values.iter()) {
            *value = target + memory * (*value - target);
        }
    }
}

struct Times<'a>(&'a Matrix, &'a Matrix);

impl WithSimd for Times<'_> {
    type Output = Matrix;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Matrix {
        let Self(left, right) = self;
        let mut result = Matrix::zeros(left.height(), right.width);
        let product = Product {
            parts: &[Rows {
                values: &left.values,
                stride: left.width,
                len: left.width,
            }],
            rows: left.height(),
            weights: &right.values,
            width: right.width,
        };
        product.merge_into(simd, &mut result.values, right.width, |_, sum, _| sum);
        result
    }
}

/// One side of a layer's matrix: the covariance of the gradient along it, and its eigenvectors.
struct Side {
    covariance: Matrix,
    /// The eigenvectors, as rows and as columns.
    rows: Matrix,
    columns: Matrix,
}

impl Side {
    fn new(size: usize) -> Self {
        let mut rows = Matrix::zeros(size, size);
        rows.values
            .iter_mut()
            .step_by(size + 1)
            .for_each(|one| *one = 1.0);
        Self {
            covariance: Matrix::zeros(size, size),
            columns: rows.transposed(),
            rows,
        }
    }

    /// One round of orthogonal iteration. A ridge keeps unused directions apart.
    fn refine(&mut self) {
        let size = self.rows.width;
        let trace: f32 = self.covariance.values.iter().step_by(size + 1).sum();
        let mut next = self.rows.times(&self.covariance);
        for (next, row) in next.values.iter_mut().zip(self.rows.values.iter()) {
            *next = *next / (trace + 1e-30) + 1e-6 * row;
        }
        dispatch(
            #[inline(always)]
            || orthonormalise(&mut next),
        );
        (self.columns, self.rows) = (next.transposed(), next);
    }
}

/// Gram and Schmidt's method on the rows, twice over, because once leaves too much in `f32`.
#[inline(always)]
fn orthonormalise(matrix: &mut Matrix) {
    let size = matrix.width;
    for at in 0..size {
        let (done, rest) = matrix.values.split_at_mut(at * size);
        let row = &mut rest[..size];
        for other in done.chunks_exact(size).chain(done.chunks_exact(size)) {
            let along = dot(row, other);
            row.iter_mut()
                .zip(other)
                .for_each(|(value, other)| *value -= along * other);
        }
        let scale = (dot(row, row) + 1e-30).sqrt().recip();
        row.iter_mut().for_each(|value| *value *= scale);
    }
}

#[inline(always)]
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; SIMD_WIDTH];
    for (a, b) in a
        .as_chunks::<SIMD_WIDTH>()
        .0
        .iter()
        .zip(b.as_chunks::<SIMD_WIDTH>().0)
    {
        for n in 0..SIMD_WIDTH {
            sums[n] += a[n] * b[n];
        }
    }
    sums.iter().sum()
}

/// The optimiser of one layer, whose biases count as one more row of its matrix.
pub struct Soap {
    inputs: Side,
    outputs: Side,
    momentum: Matrix,
    /// The mean square of the gradient, in the eigenvectors.
    spread: Matrix,
    steps: u32,
}

impl Soap {
    pub fn new(layer: &Layer) -> Self {
        let height = (layer.weights.len() / layer.width).next_multiple_of(SIMD_WIDTH);
        Self {
            inputs: Side::new(height),
            outputs: Side::new(layer.width),
            momentum: Matrix::zeros(height, layer.width),
            spread: Matrix::zeros(height, layer.width),
            steps: 0,
        }
    }

    pub fn step(&mut self, weights: &mut [f32], gradients: &[f32], rate: f32) {
        let mut gradient = Matrix::zeros(self.momentum.height(), self.momentum.width);
        gradient.values[..gradients.len()].copy_from_slice(gradients);
        let transposed = gradient.transposed();
        self.inputs
            .covariance
            .approach(&gradient.times(&transposed), MEMORY);
        self.outputs
            .covariance
            .approach(&transposed.times(&gradient), MEMORY);
        if self.steps < STEPS_PER_BASIS || self.steps.is_multiple_of(STEPS_PER_BASIS) {
            self.inputs.refine();
            self.outputs.refine();
        }
        self.steps += 1;

        self.momentum.approach(&gradient, MOMENTUM);
        let turned = |matrix| self.inputs.rows.times(matrix).times(&self.outputs.columns);
        let (mut squares, mut step) = (turned(&gradient), turned(&self.momentum));
        squares.values.iter_mut().for_each(|value| *value *= *value);
        self.spread.approach(&squares, MEMORY);
        let filled = |memory: f32| 1.0 - memory.powi(self.steps as i32);
        let scale = filled(MEMORY).sqrt() / filled(MOMENTUM);
        for (step, spread) in step.values.iter_mut().zip(self.spread.values.iter()) {
            *step = (*step * scale / (spread.sqrt() + 1e-8)).clamp(-2.0, 2.0);
        }
        let step = self.inputs.columns.times(&step).times(&self.outputs.rows);
        for (weight, step) in weights.iter_mut().zip(step.values.iter()) {
            // The weights file holds ±8.
            *weight = (*weight - rate * (step + DECAY * *weight)).clamp(-7.99, 7.99);
        }
    }
}
