//! Matrix products, for whichever SIMD instruction set `pulp` finds at run time.

use pulp::Simd;
use unhiss::dsp::training::{LayerInput, SIMD_WIDTH};

/// A matrix whose rows may overlap, which makes a product with it a convolution.
#[derive(Clone, Copy, Default)]
pub struct Rows<'a> {
    /// Starts with the first row.
    pub values: &'a [f32],
    /// From one row's start to the next's.
    pub stride: usize,
    /// Numbers in a row.
    pub len: usize,
}

impl<'a> Rows<'a> {
    /// A layer's `input`, out of the activations of the step before or of this one.
    #[inline(always)]
    pub fn of(input: &LayerInput, past: &'a [f32], present: &'a [f32]) -> Self {
        Self {
            values: &(if input.is_past { past } else { present })[input.start..],
            stride: input.stride,
            len: input.len,
        }
    }
}

/// The product of `parts`, set side by side and `rows` high, and `weights`, which is `width` wide.
pub struct Product<'a> {
    /// The left matrix.
    pub parts: &'a [Rows<'a>],
    /// Its height.
    pub rows: usize,
    /// The right matrix.
    pub weights: &'a [f32],
    /// Its width.
    pub width: usize,
}

impl Product<'_> {
    /// Puts the product into `output`, whose rows are `stride` apart. Each vector there becomes
    /// `merge(itself, the product's, its column counted in vectors)`.
    #[inline(always)]
    pub fn merge_into<S: Simd>(
        &self,
        simd: S,
        output: &mut [f32],
        stride: usize,
        merge: impl Fn(S::f32s, S::f32s, usize) -> S::f32s,
    ) {
        let output = (S::as_mut_simd_f32s(output).0, stride / S::F32_LANES);
        let is_wide = self.width.is_multiple_of(2 * SIMD_WIDTH);
        // Each tile is as large as fits the unit's registers.
        match (S::F32_LANES, self.rows.is_multiple_of(8)) {
            (16, true) if is_wide => self.in_tiles::<S, 8, 2>(simd, output, merge),
            (16, true) => self.in_tiles::<S, 8, 1>(simd, output, merge),
            (16, false) => self.in_tiles::<S, 1, 1>(simd, output, merge),
            (8, true) => self.in_tiles::<S, 4, 2>(simd, output, merge),
            (8, false) => self.in_tiles::<S, 1, 2>(simd, output, merge),
            (4, true) => self.in_tiles::<S, 4, 4>(simd, output, merge),
            (4, false) => self.in_tiles::<S, 1, 4>(simd, output, merge),
            (_, true) => self.in_tiles::<S, 2, SIMD_WIDTH>(simd, output, merge),
            (_, false) => self.in_tiles::<S, 1, SIMD_WIDTH>(simd, output, merge),
        }
    }

    #[inline(always)]
    fn in_tiles<S: Simd, const HIGH: usize, const WIDE: usize>(
        &self,
        simd: S,
        (output, pitch): (&mut [S::f32s], usize),
        merge: impl Fn(S::f32s, S::f32s, usize) -> S::f32s,
    ) {
        for top in 0..self.rows / HIGH {
            for left in 0..self.width / S::F32_LANES / WIDE {
                let (row, column) = (top * HIGH, left * WIDE);
                let tile = self.tile::<S, HIGH, WIDE>(simd, row, column);
                for (down, sums) in tile.iter().enumerate() {
                    let output = &mut output[(row + down) * pitch + column..][..WIDE];
                    for (across, &sum) in sums.iter().enumerate() {
                        output[across] = merge(output[across], sum, column + across);
                    }
                }
            }
        }
    }

    #[inline(always)]
    #[expect(
        clippy::needless_range_loop,
        reason = "plain counts unroll in every kind of build"
    )]
    fn tile<S: Simd, const HIGH: usize, const WIDE: usize>(
        &self,
        simd: S,
        row: usize,
        column: usize,
    ) -> [[S::f32s; WIDE]; HIGH] {
        let (weights, pitch) = (S::as_simd_f32s(self.weights).0, self.width / S::F32_LANES);
        let mut tile = [[simd.splat_f32s(0.0); WIDE]; HIGH];
        let mut at = column;
        for part in self.parts {
            let mut rows = [&part.values[..part.len]; HIGH];
            for down in 0..HIGH {
                rows[down] = &part.values[(row + down) * part.stride..][..part.len];
            }
            for inner in 0..part.len {
                let weights = &weights[at..at + WIDE];
                at += pitch;
                for down in 0..HIGH {
                    let value = simd.splat_f32s(rows[down][inner]);
                    for across in 0..WIDE {
                        let sum = &mut tile[down][across];
                        *sum = simd.mul_add_e_f32s(value, weights[across], *sum);
                    }
                }
            }
        }
        tile
    }
}
