//! A recording at another sample rate.

use super::{Decoder, Findings};
use crate::cli::block::Block;
use crate::cli::failure::{Failure, Result};
use crate::cli::format::Format;
use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};
use std::fmt::Display;

/// Long enough for a filter that is flat almost up to half the rate.
const CHUNK_FRAMES: usize = 2048;

pub struct Resampled {
    source: Box<dyn Decoder>,
    resampler: Fft<f32>,
    input: Block,
    output: Block,
    /// How much of the resampler's delay is still to be dropped.
    delay_frames: usize,
    /// Chunks still to come once the source has ended: its last, and the filter's ringing.
    closing_chunks: Option<usize>,
}

impl Resampled {
    pub fn new(source: Box<dyn Decoder>, format: &Format, rate_hz: u32) -> Result<Self> {
        let (from, to) = (format.rate_hz as usize, rate_hz as usize);
        // The filter's delay is half a chunk. With an even number of the rates' common periods in
        // a chunk, that is an integer number of frames at either rate.
        let period = from / greatest_common_divisor(from, to);
        let chunk = CHUNK_FRAMES.next_multiple_of(2 * period);
        let window = WindowFunction::BlackmanHarris2;
        let resampler =
            Fft::new_custom(from, to, chunk, 1, format.channels, window, FixedSync::Both)
                .map_err(cannot_resample)?;
        let mut output = Block::new(format.channels);
        output.resize(resampler.output_frames_max());
        Ok(Self {
            source,
            delay_frames: resampler.output_delay(),
            resampler,
            input: Block::new(format.channels),
            output,
            closing_chunks: None,
        })
    }
}

impl Decoder for Resampled {
    fn decode(&mut self, queue: &mut Block, findings: &mut Findings) -> Result<bool> {
        let needed = self.resampler.input_frames_next();
        while self.input.frames() < needed && self.closing_chunks.is_none() {
            if !self.source.decode(&mut self.input, findings)? {
                self.closing_chunks = Some(self.input.frames().div_ceil(needed) + 1);
            }
        }
        self.input.resize(self.input.frames().max(needed));
        let (channels, room) = (queue.channels.len(), self.output.frames());
        let input = SequentialSliceOfVecs::new(&self.input.channels, channels, needed)
            .map_err(cannot_resample)?;
        let mut output = SequentialSliceOfVecs::new_mut(&mut self.output.channels, channels, room)
            .map_err(cannot_resample)?;
        let (used, made) = self
            .resampler
            .process_into_buffer(&input, &mut output, None)
            .map_err(cannot_resample)?;
        self.input.discard(used);
        let dropped = self.delay_frames.min(made);
        self.delay_frames -= dropped;
        queue.append(&self.output, dropped..made);
        self.closing_chunks = self.closing_chunks.map(|left| left - 1);
        Ok(self.closing_chunks != Some(0))
    }
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    match b {
        0 => a,
        _ => greatest_common_divisor(b, a % b),
    }
}

fn cannot_resample(error: impl Display) -> Failure {
    Failure::new(
        format!("it cannot be resampled ({error})"),
        "Convert it to the input's rate first",
    )
}
