//! FIR filtering, and the gate that keeps a recording's own noise out of the target.

use std::cell::RefCell;
use std::f32::consts::{PI, TAU};

use realfft::RealFftPlanner;

use crate::signal::{add, power, scale};

/// `samples` convolved with `response`, at their own length, by overlap-add.
pub fn convolved(samples: &[f32], response: &[f32]) -> Vec<f32> {
    thread_local!(static PLANNER: RefCell<RealFftPlanner<f32>> = RefCell::default());
    let size = (3 * response.len()).next_power_of_two();
    let (forward, inverse) = PLANNER.with_borrow_mut(|planner| {
        (
            planner.plan_fft_forward(size),
            planner.plan_fft_inverse(size),
        )
    });
    let transformed = |part: &[f32]| {
        let (mut frame, mut spectrum) = (part.to_vec(), forward.make_output_vec());
        frame.resize(size, 0.0);
        forward
            .process(&mut frame, &mut spectrum)
            .expect("the lengths fit");
        (frame, spectrum)
    };
    let (gains, hop) = (transformed(response).1, size + 1 - response.len());
    let mut output = vec![0.0; samples.len()];
    for (count, part) in samples.chunks(hop).enumerate() {
        let (mut frame, mut spectrum) = transformed(part);
        spectrum
            .iter_mut()
            .zip(&gains)
            .for_each(|(bin, gain)| *bin *= gain);
        inverse
            .process(&mut spectrum, &mut frame)
            .expect("the ends are real");
        add(&mut output[count * hop..], &frame, 1.0 / size as f32);
    }
    output
}

/// A steep low-pass filter, as a resampler or a codec has: a sinc under Blackman's window. `edge`
/// is a fraction of the rate.
pub fn steep_low_pass(edge: f32) -> Vec<f32> {
    const TAPS: usize = 320;
    let tap = |n: usize| {
        let (x, turn) = (
            n as f32 + 0.5 - TAPS as f32 / 2.0,
            TAU * (n as f32 + 0.5) / TAPS as f32,
        );
        (TAU * edge * x).sin() / (PI * x) * (0.42 - 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos())
    };
    (0..TAPS).map(tap).collect()
}

/// Silences the pauses of `speech`: what lies within 6 dB of its quietest tenth and 27 dB or more
/// under its mean, from 80 ms after a sound until 20 ms before the next.
pub fn silence_pauses(speech: &mut [f32], rate: f32) {
    let block = (0.01 * rate) as usize;
    let powers: Vec<f32> = speech.chunks(block).map(power).collect();
    let mut sorted = powers.clone();
    sorted.sort_by(f32::total_cmp);
    let threshold = (4.0 * sorted[sorted.len() / 10]).min(0.002 * power(speech));
    let mut gain = 1.0;
    for (at, samples) in speech.chunks_mut(block).enumerate() {
        let near = &powers[at.saturating_sub(8)..powers.len().min(at + 3)];
        let next = if near.iter().any(|power| *power > threshold) {
            1.0
        } else {
            0.6 * gain
        };
        if next == gain {
            scale(samples, gain);
        } else {
            for (n, sample) in samples.iter_mut().enumerate() {
                *sample *= gain + (next - gain) * n as f32 / block as f32;
            }
        }
        gain = next;
    }
}
