//! Synthetic impulse responses, and convolution with them.

use realfft::RealFftPlanner;

use crate::{delayed, echo, mixed, samples_at, scaled, white};

/// A direct sound after `delay_s`, and as much energy again in reverberation, which falls by 60 dB
/// in `reverberation_s`. The gain is −5 dB.
pub fn room_response(seed: u64, delay_s: f32, reverberation_s: f32, rate: f32) -> Vec<f32> {
    let len = samples_at(reverberation_s, rate);
    let mut response = white(seed, len, 1.0);
    for (n, tap) in response.iter_mut().enumerate() {
        *tap *= 1e-3f32.powf(n as f32 / len as f32);
    }
    let size = response.iter().map(|tap| tap * tap).sum::<f32>().sqrt();
    response[0] = size;
    delayed(&scaled(&response, 0.4 / size), samples_at(delay_s, rate))
}

/// `signal` convolved with `response` by FFT, at the signal's length.
pub fn through(response: &[f32], signal: &[f32]) -> Vec<f32> {
    let len = (signal.len() + response.len()).next_power_of_two();
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(len), planner.plan_fft_inverse(len));
    let [mut product, other] = [signal, response].map(|samples| {
        let (mut frame, mut spectrum) = (samples.to_vec(), forward.make_output_vec());
        frame.resize(len, 0.0);
        forward.process(&mut frame, &mut spectrum).unwrap();
        spectrum
    });
    product
        .iter_mut()
        .zip(other)
        .for_each(|(bin, other)| *bin *= other / len as f32);
    let mut heard = inverse.make_output_vec();
    inverse.process(&mut product, &mut heard).unwrap();
    heard.truncate(signal.len());
    heard
}

/// A path for the short filters: the direct sound and two reflections, within 32 samples.
pub fn spill(source: &[f32]) -> Vec<f32> {
    let early = mixed(&echo(source, 3, 0.6), &echo(source, 11, -0.3));
    mixed(&early, &echo(source, 29, 0.1))
}
