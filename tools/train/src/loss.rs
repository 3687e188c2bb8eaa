//! The loss of the output waveform, segment by segment, and its gradient.
//!
//! It has four terms. The logarithm of the squared error keeps the waveform; the error of the
//! magnitudes' square roots keeps quiet detail over the whole band; and the two measures of
//! [`PerceptualLoss`] weigh what is left as an ear would.

use std::f32::consts::PI;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::perceptual_loss::{BIN_HZ, Disturbance, PerceptualLoss};
use crate::signal::{Filter, filter, power};

/// The weight of each term, in the order of [`Terms`].
const SPEECH_WEIGHTS: Terms = [0.5, 2.0, 0.1, 0.031];
const MUSIC_WEIGHTS: Terms = [1.2, 3.0, 0.03, 0.01];

/// Squared error, squared error of the roots, and the two disturbances squared.
pub type Terms = [f32; 4];

struct LossFrame {
    start: usize,
    clean: Vec<Complex32>,
    output: Vec<Complex32>,
    /// How the error of the roots changes with each bin's power.
    root_gradients: Vec<f32>,
    disturbances: [Disturbance; 2],
}

pub struct Loss {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    /// Scaled so that the powers of a spectrum's bins add up to the signal's.
    window: Vec<f32>,
    perceptual_loss: PerceptualLoss,
    weights: Terms,
    /// The take's power and its noise's.
    pub powers: [f32; 2],
    /// Where the next frame starts.
    position: usize,
    /// Each term, summed over the segments so far.
    totals: Terms,
    segments: f32,
    /// The loss of the scene so far.
    total: f32,
}

impl Loss {
    /// For a take that is `noisy` and should become `clean`, under gains no lower than `floor`.
    pub fn new(rate: f32, clean: &[f32], noisy: &[f32], floor: f32, is_speech: bool) -> Self {
        let mut planner = RealFftPlanner::new();
        let len = (rate / BIN_HZ) as usize;
        let scale = (16.0f32 / 3.0).sqrt() / len as f32;
        let window = (0..len).map(|n| scale * (PI * n as f32 / len as f32).sin().powi(2));
        let pairs = noisy.iter().zip(clean);
        let mut samples: Vec<f32> = pairs.map(|(noisy, clean)| noisy - clean).collect();
        // A take has a power of about 1, unless its pauses have left nothing of it.
        let powers = [power(clean).max(1e-3), power(&samples)];
        let audible = [
            Filter::high_pass(100.0 / rate),
            Filter::low_pass(8e3 / rate),
        ];
        filter(&mut samples, audible);
        let residue_power = 1.5 * floor.powi(2) * power(&samples);
        samples.copy_from_slice(clean);
        let (low, high) = (350.0 / rate, 3250.0 / rate);
        filter(
            &mut samples,
            [Filter::high_pass(low), Filter::low_pass(high)],
        );
        Self {
            forward: planner.plan_fft_forward(len),
            inverse: planner.plan_fft_inverse(len),
            window: window.collect(),
            perceptual_loss: PerceptualLoss::new(
                len / 2 + 1,
                power(&samples) + 0.02 * powers[0] + 1e-9,
                residue_power,
            ),
            weights: if is_speech {
                SPEECH_WEIGHTS
            } else {
                MUSIC_WEIGHTS
            },
            powers,
            position: 0,
            totals: [0.0; 4],
            segments: 0.0,
            total: 0.0,
        }
    }

    /// Each term's mean over the segments so far.
    pub fn means(&self) -> Terms {
        self.totals.map(|total| total / self.segments)
    }

    /// The mean loss of a segment so far.
    pub fn mean(&self) -> f32 {
        self.total / self.segments
    }

    /// Evaluates what is new in `output`, and adds each sample's gradient to `gradients`.
    ///
    /// The loss is that of the whole scene so far, so a segment counts as it would in the whole.
    pub fn evaluate(&mut self, clean: &[f32], output: &[f32], gradients: &mut [f32]) -> f32 {
        let (len, mut frames, mut terms) = (self.window.len(), Vec::new(), [0.0; 4]);
        let mut scratch = self.inverse.make_scratch_vec();
        while self.position + len <= output.len() {
            frames.push(self.frame(clean, output, &mut terms, &mut scratch));
            self.position += len / 2;
        }
        if frames.is_empty() {
            return 0.0;
        }
        let count = frames.len() as f32;
        // The worst moments of a segment set its disturbance.
        let sixths = [0, 1].map(|kind| {
            let values = frames.iter().map(|frame| frame.disturbances[kind].value);
            values.map(|value| value.powi(6)).sum::<f32>() / count + 1e-6
        });
        let terms = [
            terms[0] / count,
            terms[1] / count,
            sixths[0].cbrt(),
            sixths[1].cbrt(),
        ];
        let (loss, term_gradients) = self.weigh(terms);

        let mut samples = vec![0.0; len];
        for mut frame in frames {
            let powers = &mut frame.root_gradients;
            powers
                .iter_mut()
                .for_each(|gradient| *gradient *= term_gradients[1]);
            for (kind, Disturbance { value, gradients }) in
                frame.disturbances.into_iter().enumerate()
            {
                let share = 2.0 * terms[2 + kind] / sixths[kind] * value.powi(5);
                let weight = term_gradients[2 + kind] * share;
                self.perceptual_loss
                    .spread(&gradients.map(|gradient| weight * gradient), powers);
            }
            for ((output, clean), gradient) in
                frame.output.iter_mut().zip(&frame.clean).zip(&*powers)
            {
                *output = ((*output - clean) * term_gradients[0] + *output * gradient) / count;
            }
            // Every other bin stands for its mirror image too.
            for edge in [0, len / 2] {
                frame.output[edge] = Complex32::from(2.0 * frame.output[edge].re);
            }
            let done =
                self.inverse
                    .process_with_scratch(&mut frame.output, &mut samples, &mut scratch);
            done.expect("the lengths fit");
            let windowed = samples.iter().zip(&self.window);
            for (gradient, (sample, weight)) in gradients[frame.start..].iter_mut().zip(windowed) {
                *gradient += sample * weight;
            }
        }
        loss
    }

    /// Takes in a segment's terms, and gives the loss and its gradient with respect to each of them.
    fn weigh(&mut self, terms: Terms) -> (f32, Terms) {
        let [clean, noise] = self.powers;
        // Errors far under these no longer matter.
        let rests = [0.06 * noise + 1.5e-4 * clean, 2e-3, 16.0, 64.0];
        self.segments += 1.0;
        let (mut loss, mut gradients) = (0.0, [0.0; 4]);
        for (at, term) in terms.into_iter().enumerate() {
            self.totals[at] += term;
            // One ruined opening word spoils a whole take, and has to weigh as much.
            let count = self.segments.max(if at == 0 { 4.0 } else { 1.0 });
            let mean = self.totals[at] / count + rests[at];
            let (value, gradient) = match at {
                0 => (mean.ln(), mean.recip()),
                _ => (mean.sqrt(), 0.5 / mean.sqrt()),
            };
            loss += self.weights[at] * value * count;
            gradients[at] = self.weights[at] * gradient;
        }
        self.total = loss;
        (loss, gradients)
    }

    fn frame(
        &self,
        clean: &[f32],
        output: &[f32],
        sums: &mut Terms,
        scratch: &mut [Complex32],
    ) -> LossFrame {
        let [clean, output] = [clean, output].map(|samples| {
            let windowed = samples[self.position..].iter().zip(&self.window);
            let mut windowed: Vec<f32> = windowed.map(|(sample, weight)| sample * weight).collect();
            let mut spectrum = self.forward.make_output_vec();
            let done = self
                .forward
                .process_with_scratch(&mut windowed, &mut spectrum, scratch);
            done.expect("the lengths fit");
            spectrum
        });
        let powers = |spectrum: &[Complex32]| spectrum.iter().map(Complex32::norm_sqr).collect();
        let (clean_powers, output_powers): (Vec<f32>, Vec<f32>) = (powers(&clean), powers(&output));
        let mut errors: Vec<f32> = output
            .iter()
            .zip(&clean)
            .map(|(a, b)| (a - b).norm_sqr())
            .collect();
        sums[0] += errors.iter().sum::<f32>();

        // The scale gives the roots of a usual take a power of about 1.
        let (faint, scale) = (1e-8 * self.powers[0], 0.2 / self.powers[0].sqrt());
        let mut root_gradients = vec![0.0; errors.len()];
        let outputs = errors.iter_mut().zip(&mut root_gradients);
        for ((clean, output), (error, gradient)) in
            clean_powers.iter().zip(&output_powers).zip(outputs)
        {
            let root = (output + faint).sqrt().sqrt();
            *error = root - (clean + faint).sqrt().sqrt();
            *gradient = 0.5 * scale * *error * root / (output + faint);
        }
        sums[1] += scale * power(&errors) * errors.len() as f32;
        LossFrame {
            start: self.position,
            disturbances: self.perceptual_loss.evaluate(&clean_powers, &output_powers),
            clean,
            output,
            root_gradients,
        }
    }
}
