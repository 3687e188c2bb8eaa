//! The logarithm of the error that a simple gain rule would leave with the tracker's estimate.
//!
//! The estimate's own loss counts all bins and steps alike. This one counts them by their energy,
//! so that a take's first kick drum weighs as much as it does to a listener. With the performance
//! `S`, the noise `N` and the estimate `N̂`:
//!
//! `G = 1 / (1 + (γ₀·N̂ / (S + N))²)`, and the error is `S·(1 − G)² + N·G²`.

use std::f32::consts::LN_2;

use unhiss::dsp::training::exp2;

use super::example::{Example, Observation};

/// `γ₀`. Noise alone, rightly estimated, then falls by 20 dB.
const HALF_GAIN_SNR: f32 = 3.0;
/// Errors under these fractions of the noise and of the performance no longer matter.
const RESTS: [f32; 2] = [0.1, 3e-5];

/// The loss over that of no error, and its gradient for each of the `estimates`. Those are levels,
/// with a row for each of the example's bins.
pub fn evaluate(example: &Example, estimates: &[Vec<f32>]) -> (f32, Vec<Vec<f32>>) {
    let observations = example.bins.iter().flat_map(|bin| &bin.observations);
    let loudest = observations.fold(f32::MIN, |most, seen| most.max(seen.truth));
    let (mut total, mut rest, mut gradients) = (0.0, f32::MIN_POSITIVE, Vec::new());
    for (bin, estimates) in example.bins.iter().zip(estimates) {
        let steps = bin.observations.iter().zip(estimates).zip(&example.steps);
        let row = steps.map(|((seen, &estimate), step)| {
            let noise = f32::from(!step.is_muted) * bin.span * exp2(seen.truth - loudest);
            let (error, gradient) = error(seen, estimate);
            total += noise * error;
            rest += noise * (RESTS[0] + RESTS[1] * seen.snr);
            noise * gradient
        });
        gradients.push(row.collect::<Vec<_>>());
    }
    let all = gradients.iter_mut().flatten();
    all.for_each(|gradient| *gradient /= total + rest);
    ((total / rest).ln_1p(), gradients)
}

/// One bin's error over its noise, and the derivative by the `estimate`.
fn error(seen: &Observation, estimate: f32) -> (f32, f32) {
    let ratio = HALF_GAIN_SNR * exp2((estimate - seen.truth).clamp(-40.0, 50.0)) / (1.0 + seen.snr);
    let odds = ratio.min(1e6).powi(2);
    let (gain, loss) = (1.0 / (1.0 + odds), odds / (1.0 + odds));
    (
        seen.snr * loss * loss + gain * gain,
        4.0 * LN_2 * gain * loss * (seen.snr * loss - gain),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_derivative_is_the_slope_of_the_error() {
        for (snr, estimate) in [(0.0, -1.0), (3.0, 1.0), (1000.0, 8.0)] {
            let seen = Observation {
                snr,
                ..Observation::default()
            };
            let slope = (error(&seen, estimate + 0.01).0 - error(&seen, estimate - 0.01).0) / 0.02;
            let derivative = error(&seen, estimate).1;
            assert!((derivative / slope - 1.0).abs() < 0.02, "{snr}: {slope}");
        }
    }
}
