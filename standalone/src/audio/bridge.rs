//! Carries stereo audio from the input's clock to the output's.
//!
//! Two devices may differ in rate, and always drift. So a queue feeds an asynchronous resampler,
//! and a proportional controller steers its ratio to keep the queue at a target:
//!
//! `ratio = nominal · (1 − (mean fill − target) / SETTLING_S)`, with the fill in seconds.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::Result;
use rtrb::{Consumer, Producer, RingBuffer};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{
    Adjustable, Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction,
};

type Frame = [f32; 2];

/// The frames that are resampled at once.
const CHUNK: usize = 32;
const SINC_TAPS: usize = 128;
const CAPACITY_S: f64 = 2.0;
/// Room for late callbacks and for the controller's error. It doubles at each underrun.
const FIRST_MARGIN_S: f64 = 0.004;
const MAX_MARGIN_S: f64 = 0.128;
/// A drift of 300 ppm leaves the fill 2.4 ms off its target.
const SETTLING_S: f64 = 8.0;
const SMOOTHING_S: f64 = 1.0;
/// Five cents of pitch.
const MAX_CORRECTION: f64 = 0.003;
/// This much above the target is skipped: the controller would take too long to play it off.
const MAX_EXCESS_S: f64 = 0.05;

pub struct Sender {
    queue: Producer<Frame>,
    largest_block: Arc<AtomicUsize>,
}

pub struct Receiver {
    queue: Consumer<Frame>,
    largest_input_block: Arc<AtomicUsize>,
    largest_output_block: usize,
    input_rate: f64,
    output_rate: f64,
    resampler: Async<f32>,
    input: Vec<Frame>,
    output: [Frame; CHUNK],
    next: usize,
    /// False while the queue fills up.
    is_flowing: bool,
    margin_s: f64,
    mean_excess_s: f64,
}

pub fn new(input_rate_hz: u32, output_rate_hz: u32) -> Result<(Sender, Receiver)> {
    let (input_rate, output_rate) = (f64::from(input_rate_hz), f64::from(output_rate_hz));
    let (producer, consumer) = RingBuffer::new((CAPACITY_S * input_rate) as usize);
    let sinc = SincInterpolationParameters::new(SINC_TAPS, WindowFunction::BlackmanHarris2);
    let (ratio, leeway) = (output_rate / input_rate, 1.0 + 2.0 * MAX_CORRECTION);
    let resampler = Async::new_sinc(ratio, leeway, &sinc, CHUNK, 2, FixedAsync::Output)?;
    let largest_block = Arc::new(AtomicUsize::new(0));
    let receiver = Receiver {
        queue: consumer,
        largest_input_block: Arc::clone(&largest_block),
        largest_output_block: 0,
        input_rate,
        output_rate,
        input: vec![[0.0; 2]; resampler.input_frames_max()],
        resampler,
        output: [[0.0; 2]; CHUNK],
        next: CHUNK,
        is_flowing: false,
        margin_s: FIRST_MARGIN_S,
        mean_excess_s: 0.0,
    };
    Ok((
        Sender {
            queue: producer,
            largest_block,
        },
        receiver,
    ))
}

impl Sender {
    /// Says how many frames this callback will send.
    pub fn announce(&self, frames: usize) {
        self.largest_block.fetch_max(frames, Relaxed);
    }

    pub fn send(&mut self, left: &[f32], right: &[f32]) {
        for (&left, &right) in left.iter().zip(right) {
            // It is full only if the output has stopped, and then this would be skipped anyway.
            let _ = self.queue.push([left, right]);
        }
    }
}

impl Receiver {
    /// Steers the ratio. To be called before each callback's `frames`.
    pub fn begin_block(&mut self, frames: usize) {
        self.largest_output_block = self.largest_output_block.max(frames);
        let input_block_s = self.largest_input_block.load(Relaxed) as f64 / self.input_rate;
        let output_block_s = (self.largest_output_block + CHUNK) as f64 / self.output_rate;
        let target_s = input_block_s + output_block_s + self.margin_s;
        let mut excess_s = self.queue.slots() as f64 / self.input_rate - target_s;
        let starts = !self.is_flowing && excess_s >= 0.0;
        if starts || excess_s > MAX_EXCESS_S + input_block_s + self.margin_s {
            if let Ok(skipped) = self.queue.read_chunk((excess_s * self.input_rate) as usize) {
                skipped.commit_all();
            }
            (self.is_flowing, self.mean_excess_s, excess_s) = (true, 0.0, 0.0);
        }
        if self.is_flowing {
            let coefficient = (frames as f64 / self.output_rate / SMOOTHING_S).min(1.0);
            self.mean_excess_s += coefficient * (excess_s - self.mean_excess_s);
            let correction =
                (self.mean_excess_s / SETTLING_S).clamp(-MAX_CORRECTION, MAX_CORRECTION);
            // The correction is within the leeway, so this cannot fail.
            let _ = self
                .resampler
                .set_resample_ratio_relative(1.0 - correction, false);
        }
    }

    /// Silence, while there is nothing to play.
    pub fn next_frame(&mut self) -> Frame {
        if self.next == CHUNK {
            self.next = 0;
            if self.resample_chunk().is_none() {
                self.output.fill([0.0; 2]);
            }
        }
        self.next += 1;
        self.output[self.next - 1]
    }

    fn resample_chunk(&mut self) -> Option<()> {
        let input = self.input.get_mut(..self.resampler.input_frames_next())?;
        if self.is_flowing && self.queue.slots() < input.len() {
            self.is_flowing = false;
            self.margin_s = (2.0 * self.margin_s).min(MAX_MARGIN_S);
        }
        input.fill_with(|| match self.is_flowing {
            true => self.queue.pop().unwrap_or_default(),
            false => [0.0; 2],
        });
        let input = InterleavedSlice::new(input.as_flattened(), 2, input.len()).ok()?;
        let mut output =
            InterleavedSlice::new_mut(self.output.as_flattened_mut(), 2, CHUNK).ok()?;
        self.resampler
            .process_into_buffer(&input, &mut output, None)
            .ok()
            .map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use test_signals::{level_db, roughness, sine};

    /// A tone through the bridge, between devices whose callbacks come by their own clocks. The
    /// input stalls during `stall_s`, and then catches up. Returns the output and the last fill.
    fn carried(
        rates: [u32; 2],
        blocks: [usize; 2],
        drift: f64,
        stall_s: [f64; 2],
    ) -> (Vec<f32>, f64) {
        let (mut sender, mut receiver) = new(rates[0], rates[1]).unwrap();
        let tone = sine(100.0, 40.0, rates[0] as f32, 0.5);
        let mut output = Vec::new();
        for (index, block) in tone.chunks_exact(blocks[0]).enumerate() {
            let due_s = ((index + 1) * blocks[0]) as f64 / f64::from(rates[0]) * (1.0 + drift);
            let now_s = if (stall_s[0]..stall_s[1]).contains(&due_s) {
                stall_s[1]
            } else {
                due_s
            };
            while (output.len() as f64) < now_s * f64::from(rates[1]) {
                receiver.begin_block(blocks[1]);
                output.extend((0..blocks[1]).map(|_| receiver.next_frame()[1]));
            }
            sender.announce(block.len());
            sender.send(block, block);
        }
        (output, receiver.queue.slots() as f64 / f64::from(rates[0]))
    }

    #[test]
    fn other_rates_and_drifting_clocks_give_no_click_and_no_growing_delay() {
        for (rates, blocks, drift) in [
            ([48_000, 48_000], [256, 256], 300e-6),
            ([48_000, 48_000], [64, 64], -300e-6),
            ([44_100, 48_000], [441, 128], 300e-6),
            ([48_000, 16_000], [128, 160], -300e-6),
        ] {
            let (output, fill_s) = carried(rates, blocks, drift, [0.0; 2]);
            let settled = &output[rates[1] as usize..];
            let of_the_tone = roughness(&sine(100.0, 1.0, rates[1] as f32, 0.5));
            assert!(
                roughness(settled) < 1.5 * of_the_tone,
                "{rates:?}: {}",
                roughness(settled)
            );
            assert!(
                (level_db(settled) + 9.03).abs() < 0.1 && fill_s < 0.03,
                "{rates:?}: {fill_s}"
            );
        }
    }

    #[test]
    fn after_a_stall_the_sound_returns_with_little_delay() {
        let (output, fill_s) = carried([48_000; 2], [256; 2], 0.0, [5.0, 6.0]);
        assert!(level_db(&output[250_000..280_000]) < -200.0);
        assert!(roughness(&output[300_000..]) < 2e-4 && level_db(&output[300_000..]) > -9.2);
        assert!(fill_s < 0.03, "{fill_s}");
    }
}
