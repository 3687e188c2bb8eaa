//! The matrix `P` of a recursive least-squares or Kalman filter.
//!
//! It is kept in double precision and symmetric to the bit, since rounding that is not symmetric
//! is what makes such a filter blow up after a while.

/// Only the first `rows` rows and columns that its methods are given may differ from zero.
#[derive(Clone, Copy)]
pub struct Covariance<const N: usize>([[f64; N]; N]);

impl<const N: usize> Covariance<N> {
    pub const ZERO: Self = Self([[0.0; N]; N]);

    pub fn diagonal(value: impl Fn(usize) -> f64) -> Self {
        let mut covariance = Self::ZERO;
        (0..N).for_each(|index| covariance.0[index][index] = value(index));
        covariance
    }

    pub fn row(&self, index: usize) -> &[f64; N] {
        &self.0[index]
    }

    /// `P·x`
    #[inline(always)]
    pub fn times(&self, x: &[f64; N], rows: usize) -> [f64; N] {
        let mut product = [0.0; N];
        for (row, x) in self.0.iter().zip(x).take(rows) {
            for (sum, value) in product.iter_mut().zip(row) {
                *sum += value * x;
            }
        }
        product
    }

    /// `P = growth·(P − scale·g·gᵀ)`
    #[inline(always)]
    pub fn take_outer(&mut self, g: &[f64; N], scale: f64, growth: f64, rows: usize) {
        let root = scale.sqrt();
        let scaled: [f64; N] = std::array::from_fn(|index| g[index] * root);
        for (row, own) in self.0.iter_mut().zip(&scaled).take(rows) {
            for (value, other) in row.iter_mut().zip(&scaled) {
                *value = growth * (*value - own * other);
            }
        }
    }

    /// `P += scale·g·gᵀ`
    pub fn add_outer(&mut self, g: &[f64; N], scale: f64) {
        for (row, own) in self.0.iter_mut().zip(g) {
            for (value, other) in row.iter_mut().zip(g) {
                *value += scale * (own * other);
            }
        }
    }

    pub fn add_to_diagonal(&mut self, value: f64) {
        (0..N).for_each(|index| self.0[index][index] += value);
    }
}

/// `aᵀb`, summed in an order that vectorizes; `N` is a multiple of 4.
#[inline(always)]
pub fn inner<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    let mut lanes = [0.0; 4];
    for (a, b) in a.as_chunks::<4>().0.iter().zip(b.as_chunks::<4>().0) {
        lanes = std::array::from_fn(|lane| lanes[lane] + a[lane] * b[lane]);
    }
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}
