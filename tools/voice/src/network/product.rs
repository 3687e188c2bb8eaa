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

    /// The unscaled tile that starts at row `top` and at this `line`.
    #[inline(always)]
    #[expect(
        clippy::needless_range_loop,
        reason = "`k` runs along all the rows at once"
    )]
    fn tile<S: Pod, const HIGH: usize, const WIDE: usize>(
        &self,
        top: usize,
        line: usize,
        multiply_accumulate: &impl Fn(S, Pair, &PairWeights) -> S,
    ) -> [[S; WIDE]; HIGH] {
        let (depth, lines) = (self.depth, self.width / SIMD_WIDTH);
        let right = |k: usize| &self.right[k * lines + line..k * lines + line + WIDE];
        let add = |row: &mut [S; WIDE], pair: Pair, right: &[PairWeights]| {
            for across in 0..WIDE {
                row[across] = multiply_accumulate(row[across], pair, &right[across]);
            }
        };
        let mut tile = [[S::zeroed(); WIDE]; HIGH];
        match self.left {
            Left::Rows(pairs, stride) => {
                let mut rows: [&[Pair]; HIGH] = [&[]; HIGH];
                for (down, row) in rows.iter_mut().enumerate() {
                    *row = &pairs[(top + down) * stride..][..depth];
                }
                for k in 0..depth {
                    let right = right(k);
                    for down in 0..HIGH {
                        add(&mut tile[down], rows[down][k], right);
                    }
                }
            }
            Left::Columns(pairs, stride) => {
                for k in 0..depth {
                    let (column, right) =
                        (&pairs[k * stride + top..k * stride + top + HIGH], right(k));
                    for down in 0..HIGH {
                        add(&mut tile[down], column[down], right);
                    }
                }
            }
        }
        tile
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
        let Product { rows, width, .. } = self.product;
        let fits = |lines: usize| width.is_multiple_of(lines * SIMD_WIDTH);
        match rows.is_multiple_of(HIGH) {
            // Only AVX-512, whose tiles are the highest, has the registers for several lines.
            true if HIGH == 8 && fits(4) => self.add_tiles::<S, 4, 4>(multiply_accumulate),
            true if HIGH == 8 && fits(3) => self.add_tiles::<S, 4, 3>(multiply_accumulate),
            true if HIGH == 8 && fits(2) => self.add_tiles::<S, 4, 2>(multiply_accumulate),
            true => self.add_tiles::<S, HIGH, 1>(multiply_accumulate),
            false if fits(4) => self.add_tiles::<S, 1, 4>(multiply_accumulate),
            false => self.add_tiles::<S, 1, 1>(multiply_accumulate),
        }
    }
}

impl Addition<'_> {
    /// Works in tiles of `HIGH` rows by `WIDE` lines of `SIMD_WIDTH` columns, which stay in registers.
    #[inline(always)]
    fn add_tiles<S: Pod, const HIGH: usize, const WIDE: usize>(
        self,
        multiply_accumulate: impl Fn(S, Pair, &PairWeights) -> S,
    ) {
        let product = &self.product;
        for top in (0..product.rows).step_by(HIGH) {
            for line in (0..product.width / SIMD_WIDTH).step_by(WIDE) {
                let tile = product.tile::<S, HIGH, WIDE>(top, line, &multiply_accumulate);
                for (down, row) in tile.into_iter().enumerate() {
                    let start = (top + down) * self.stride + line * SIMD_WIDTH;
                    let lines = self.sums[start..][..WIDE * SIMD_WIDTH].as_chunks_mut().0;
                    for (sums, counts) in lines.iter_mut().zip(row) {
                        let counts: [i32; SIMD_WIDTH] = cast(counts);
                        *sums = array::from_fn::<_, SIMD_WIDTH, _>(|at| {
                            sums[at] + product.scale * counts[at] as f32
                        });
                    }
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
        let right: Vec<_> = (0..20)
            .map(|line| PairWeights(array::from_fn(|at| value(line * SIMD_WIDTH + at))))
            .collect();
        let (depth, stride) = (5, 5 * SIMD_WIDTH);
        for (rows, lines) in [(1, 2), (1, 4), (8, 1), (8, 2), (8, 3), (8, 4)] {
            let width = lines * SIMD_WIDTH;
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
