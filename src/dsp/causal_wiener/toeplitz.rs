//! Solves the Wiener–Hopf equations.

/// The `w` for which `Σⱼ r[|i − j|]·w[j] = p[i]`, by Levinson's recursion (1947). None unless `r`
/// is an autocorrelation.
pub fn solve<const N: usize>(r: &[f64; N], p: &[f64; N]) -> Option<[f64; N]> {
    // The prediction-error filter of each order, and the power that it leaves.
    let (mut predictor, mut power) = ([0.0; N], r[0]);
    let mut w = [0.0; N];
    predictor[0] = 1.0;
    for order in 0..N {
        let (mut mismatch, mut missing) = (0.0, p[order]);
        for ((predictor, w), r) in predictor.iter().zip(&w).zip(r[1..=order].iter().rev()) {
            mismatch += predictor * r;
            missing -= w * r;
        }
        let (reflection, before) = (-mismatch / power, predictor);
        for (tap, mirrored) in predictor.iter_mut().zip(before[..=order].iter().rev()) {
            *tap += reflection * mirrored;
        }
        power *= 1.0 - reflection * reflection;
        if !power.is_finite() || power <= 0.0 {
            return None;
        }
        let step = missing / power;
        for (w, mirrored) in w.iter_mut().zip(predictor[..=order].iter().rev()) {
            *w += step * mirrored;
        }
    }
    Some(w)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_filter_that_made_the_cross_correlation() {
        let r: [f64; 8] =
            std::array::from_fn(|lag| 0.9f64.powi(lag as i32) * (0.7 * lag as f64).cos());
        let wanted = [0.5, -0.25, 0.0, 1.0, 0.1, 0.0, -0.7, 0.3];
        let p = std::array::from_fn(|i| (0..8usize).map(|j| r[j.abs_diff(i)] * wanted[j]).sum());
        let w = solve(&r, &p).unwrap();
        assert!(
            w.iter()
                .zip(wanted)
                .all(|(w, wanted)| (w - wanted).abs() < 1e-9),
            "{w:?}"
        );
    }

    #[test]
    fn refuses_what_is_no_autocorrelation() {
        assert_eq!(solve(&[1.0, 2.0], &[1.0, 0.0]), None);
        assert_eq!(solve(&[0.0, 0.0], &[1.0, 0.0]), None);
    }
}
