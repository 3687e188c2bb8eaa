//! Matrix products of int16 numbers, on the product's own multiply-accumulate kernels.

use std::array;

use bytemuck::{Pod, cast};
use unhiss::dsp::training::{Job, Kernel, Pair, PairWeights, SIMD_WIDTH};

/// The left matrix of a product. Its entries are pairs of numbers that are neighbours along the sum.
#[derive(Clone, Copy)]
pub enum Left<'a> {
    /// Row after row, this many pairs apart.
    Rows(&'a [Pair], usize),
    /// Column after column, this many pairs apart.
    Columns(&'a [Pair], usize),
}

/// `scale · left × right`, where the product of two pairs is their dot product.
pub struct Product<'a> {
    pub left: Left<'a>,
    /// `depth` rows of `width` pairs.
    pub right: &'a [PairWeights],
    pub rows: usize,
    pub depth: usize,
    pub width: usize,
    pub scale: f32,
}

impl Product<'_> {
    /// Adds it to `sums`, whose rows start `stride` apart.
    pub fn add_to(self, sums: &mut [f32], stride: usize) {
        Kernel::fastest().run(Addition {
            product: self,
            sums,
            stride,
        });
    }
}

struct Addition<'a> {
    product: Product<'a>,
    sums: &'a mut [f32],
    stride: usize,
}

impl Job for Addition<'_> {
    #[inline(always)]
    fn run<S: Pod, const HIGH: usize>(
        self,
        multiply_accumulate: impl Fn(S, Pair, &PairWeights) -> S,
    ) {
        match self.product.rows.is_multiple_of(HIGH) {
            true => self.add_tiles::<S, HIGH>(multiply_accumulate),
            false => self.add_tiles::<S, 1>(multiply_accumulate),
        }
    }
}

impl Addition<'_> {
    /// Works in tiles of `HIGH` rows by `SIMD_WIDTH` columns, which stay in registers.
    #[inline(always)]
    fn add_tiles<S: Pod, const HIGH: usize>(
        self,
        multiply_accumulate: impl Fn(S, Pair, &PairWeights) -> S,
    ) {
        let Product {
            left,
            right,
            rows,
            depth,
            width,
            scale,
        } = self.product;
        let lines = width / SIMD_WIDTH;
        for line in 0..lines {
            let right = &right[line..][..(depth - 1) * lines + 1];
            for top in (0..rows).step_by(HIGH) {
                let mut tile = [S::zeroed(); HIGH];
                match left {
                    Left::Rows(pairs, stride) => {
                        let mut rows: [&[Pair]; HIGH] = [&[]; HIGH];
                        for (down, row) in rows.iter_mut().enumerate() {
                            *row = &pairs[(top + down) * stride..][..depth];
                        }
                        for k in 0..depth {
                            let right = &right[k * lines];
                            for down in 0..HIGH {
                                tile[down] = multiply_accumulate(tile[down], rows[down][k], right);
                            }
                        }
                    }
                    Left::Columns(pairs, stride) => {
                        let pairs = &pairs[top..];
                        for k in 0..depth {
                            let (column, right) =
                                (&pairs[k * stride..k * stride + HIGH], &right[k * lines]);
                            for down in 0..HIGH {
                                tile[down] = multiply_accumulate(tile[down], column[down], right);
                            }
                        }
                    }
                }
                for (down, tile) in tile.into_iter().enumerate() {
                    let start = (top + down) * self.stride + line * SIMD_WIDTH;
                    let (sums, tile) = (
                        &mut self.sums[start..start + SIMD_WIDTH],
                        cast::<S, [i32; SIMD_WIDTH]>(tile),
                    );
                    let added: [f32; SIMD_WIDTH] =
                        array::from_fn(|at| sums[at] + scale * tile[at] as f32);
                    sums.copy_from_slice(&added);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_layouts_give_the_sums_of_the_definition() {
        let value = |n: usize| [(n * n % 13) as i16 - 6, (n % 7) as i16 - 3];
        let pairs: Vec<Pair> = (0..256).map(value).collect();
        let right: Vec<_> = (0..10)
            .map(|line| PairWeights(array::from_fn(|at| value(line * SIMD_WIDTH + at))))
            .collect();
        let (depth, width, stride) = (5, 2 * SIMD_WIDTH, 3 * SIMD_WIDTH);
        for rows in [1, 8] {
            for (left, [down, along]) in [
                (Left::Rows(&pairs, 9), [9, 1]),
                (Left::Columns(&pairs, 9), [1, 9]),
            ] {
                let mut sums = vec![1.0; rows * stride];
                Product {
                    left,
                    right: &right,
                    rows,
                    depth,
                    width,
                    scale: 0.5,
                }
                .add_to(&mut sums, stride);
                for (at, sum) in sums.into_iter().enumerate() {
                    let (i, j) = (at / stride, at % stride);
                    let terms =
                        (0..depth).map(|k| (value(i * down + k * along), value(k * width + j)));
                    let wanted: i16 = terms.map(|(a, b)| a[0] * b[0] + a[1] * b[1]).sum();
                    assert_eq!(
                        sum,
                        1.0 + if j < width {
                            0.5 * f32::from(wanted)
                        } else {
                            0.0
                        }
                    );
                }
            }
        }
    }
}
