//! Linear prediction (LPC) of a signal from its own past, by the covariance method.
//!
//! Least squares is best where the error is white. Filtering both inputs with the error's
//! prediction-error filter leaves the path between them as it is, and lets the short filter learn
//! from the frequencies that the performer leaves free.

pub const ORDER: usize = 4;
const LEN: usize = ORDER + 1;

/// A prediction-error filter and the power that it leaves.
pub struct Whitening {
    /// Oldest sample's first, in the order of a history.
    pub taps: [f32; LEN],
    pub power: f64,
}

/// The covariance of a signal's last few samples, over the recent past.
#[derive(Clone, Copy, Default)]
pub struct LpcWhitener {
    /// Row and column `ORDER` are the newest sample.
    covariance: [[f64; LEN]; LEN],
}

impl LpcWhitener {
    /// Takes a run of samples into means that move by `coefficient` for each. Nothing is assumed
    /// about what came before it, so runs need not join up.
    pub fn update(&mut self, samples: &[f32], coefficient: f64) {
        let count = samples.len().saturating_sub(ORDER);
        let product = |a: usize, b: usize| f64::from(samples[a]) * f64::from(samples[b]);
        let kept = (1.0 - coefficient * count as f64).max(0.0);
        for lag in (0..LEN).filter(|_| count > 0) {
            let mut sum: f64 = (0..count).map(|n| product(n, n + lag)).sum();
            for row in 0..LEN - lag {
                if row > 0 {
                    sum += product(count + row - 1, count + row - 1 + lag)
                        - product(row - 1, row - 1 + lag);
                }
                let mean = kept * self.covariance[row][row + lag] + coefficient * sum;
                (
                    self.covariance[row][row + lag],
                    self.covariance[row + lag][row],
                ) = (mean, mean);
            }
        }
    }

    /// The best filter, had the signal white noise of `floor` times its power besides.
    pub fn fit(&self, floor: f64) -> Whitening {
        let mut matrix = self.covariance;
        let noise = floor * (matrix[0][0] + matrix[ORDER][ORDER]) / 2.0 + 1e-60;
        (0..LEN).for_each(|index| matrix[index][index] += noise);
        for pivot in 0..ORDER {
            let (row, per_pivot) = (matrix[pivot], 1.0 / matrix[pivot][pivot].max(noise));
            for below in &mut matrix[pivot + 1..] {
                let factor = below[pivot] * per_pivot;
                below
                    .iter_mut()
                    .zip(row)
                    .for_each(|(value, above)| *value -= factor * above);
            }
        }
        let mut taps = [1.0; LEN];
        for row in (0..ORDER).rev() {
            let later: f64 = (row + 1..LEN)
                .map(|column| matrix[row][column] * taps[column])
                .sum();
            taps[row] = -later / matrix[row][row].max(noise);
        }
        Whitening {
            taps: taps.map(|tap| tap as f32),
            power: matrix[ORDER][ORDER].max(noise),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_tones_are_predicted_to_within_the_floor() {
        let tones = |n: usize| (0.4 * n as f32).sin() + (1.3 * n as f32).sin();
        let mut whitener = LpcWhitener::default();
        whitener.update(&(0..400).map(tones).collect::<Vec<_>>(), 0.002);
        let whitening = whitener.fit(1e-6);
        let left: f32 = whitening
            .taps
            .iter()
            .zip(400..)
            .map(|(tap, n)| tap * tones(n))
            .sum();
        assert!(
            left.abs() < 1e-3 && whitening.power < 1e-4,
            "{left} {}",
            whitening.power
        );
    }
}
