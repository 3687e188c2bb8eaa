//! The Wiener–Hopf equations, solved.

/// Added to the diagonal, as a fraction of it. It bounds the gain in bands that the reference
/// leaves empty, 90 dB under its level.
const REGULARISATION: f64 = 1e-9;
const MAX_ITERATIONS: usize = 16;
/// The iteration ends once the error that is left to remove is this fraction of the first.
const TOLERANCE: f64 = 1e-14;

/// The filter `w` that minimises `Σ (d[n] − wᵀx[n])²` over the recording's samples.
///
/// The Toeplitz matrix `R` of `r_xx` also counts the rows `E` in which the filter runs on past the
/// end, over the reference's `last` samples. So the exact equations are `(R − EᵀE)·w = r_xd`.
/// Conjugate gradients solve them in a few steps, with `R⁻¹` as the preconditioner.
pub fn filter(mut r_xx: Vec<f64>, r_xd: Vec<f64>, last: &[f64]) -> Vec<f64> {
    let mut filter = vec![0.0; r_xx.len()];
    if r_xx[0] <= 0.0 {
        return filter;
    }
    r_xx[0] *= 1.0 + REGULARISATION;
    let mut residual = r_xd;
    let mut direction = levinson(&r_xx, &residual);
    let mut error = dot(&residual, &direction);
    let negligible = TOLERANCE * error;
    for _ in 0..MAX_ITERATIONS {
        let product = multiply(&r_xx, last, &direction);
        let curvature = dot(&direction, &product);
        if !(error > negligible && curvature > 0.0) {
            break;
        }
        add_scaled(&mut filter, error / curvature, &direction);
        add_scaled(&mut residual, -error / curvature, &product);
        let mut next = levinson(&r_xx, &residual);
        let next_error = dot(&residual, &next);
        add_scaled(&mut next, next_error / error, &direction);
        (direction, error) = (next, next_error);
    }
    filter
}

/// `(R − EᵀE)·w`. Row `i` of `E` has the samples of `last`, newest first, from column `i + 1` on.
fn multiply(r_xx: &[f64], last: &[f64], w: &[f64]) -> Vec<f64> {
    let taps = w.len();
    let both_ways: Vec<f64> = r_xx[1..].iter().rev().chain(r_xx).copied().collect();
    let row = |i: usize| dot(&both_ways[taps - 1 - i..], w);
    let mut product: Vec<f64> = (0..taps).map(row).collect();
    let newest_first: Vec<f64> = last.iter().rev().copied().collect();
    for first in 1..taps {
        let output = dot(&w[first..], &newest_first);
        add_scaled(&mut product[first..], -output, &newest_first);
    }
    product
}

/// Solves `R·w = b` for the symmetric Toeplitz `R` whose first row is `r`, by the Levinson–Durbin
/// recursion. If rounding makes `R` singular at some order, the higher taps stay zero.
fn levinson(r: &[f64], b: &[f64]) -> Vec<f64> {
    let reversed: Vec<f64> = r.iter().rev().copied().collect();
    // The prediction error filter of the order so far, and the power that it leaves.
    let (mut predictor, mut power) = (vec![1.0], r[0]);
    let mut w = vec![0.0; r.len()];
    w[0] = b[0] / power;
    for order in 1..r.len() {
        let row = &reversed[r.len() - 1 - order..][..order];
        let reflection = -dot(&predictor, row) / power;
        if reflection.abs() >= 1.0 {
            break;
        }
        predictor.push(0.0);
        let mut backward: Vec<f64> = predictor.iter().rev().copied().collect();
        let earlier = predictor.clone();
        add_scaled(&mut predictor, reflection, &backward);
        add_scaled(&mut backward, reflection, &earlier);
        power *= 1.0 - reflection * reflection;
        let step = (b[order] - dot(&w, row)) / power;
        add_scaled(&mut w, step, &backward);
    }
    w
}

/// Over the shorter of the two.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_scaled(sum: &mut [f64], gain: f64, other: &[f64]) {
    for (sum, other) in sum.iter_mut().zip(other) {
        *sum += gain * other;
    }
}
