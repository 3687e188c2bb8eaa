//! FLAC, encoded on a thread of its own while the next blocks are cleaned.

mod stream;

use super::Encoder;
use super::quantiser::Quantiser;
use crate::cli::block::Block;
use crate::cli::failure::{Failure, Result};
use crate::cli::format::{Chunk, Depth, Format};
use flac_codec::Error;
use flac_codec::metadata::VorbisComment;
use flac_codec::metadata::fields::CHANNEL_MASK;
use std::fs::File;
use std::sync::mpsc::{self, SyncSender};
use std::thread::{self, JoinHandle};
use stream::{Parameters, Stream};

const MAX_CHANNELS: usize = 8;
/// How many blocks may wait for the encoder.
const QUEUED_BLOCKS: usize = 8;

pub struct Flac {
    /// Takes interleaved samples. Closing it completes the file.
    blocks: Option<SyncSender<Vec<i32>>>,
    thread: Option<JoinHandle<Result<()>>>,
    bits: u32,
}

impl Flac {
    pub fn new(file: File, format: &Format, depth: Depth) -> Result<Self> {
        let (Depth::Integer { bits }, ..=MAX_CHANNELS) = (depth, format.channels) else {
            return Err(Failure::new(
                format!("FLAC holds integer samples in up to {MAX_CHANNELS} channels"),
                "Write WAV or AIFF",
            ));
        };
        let parameters = Parameters {
            rate_hz: format.rate_hz,
            channels: format.channels as u8,
            bits,
        };
        let tags = tags(format);
        let (blocks, queue) = mpsc::sync_channel::<Vec<i32>>(QUEUED_BLOCKS);
        let encode = move || {
            let mut stream = Stream::new(file, parameters, tags)?;
            queue.iter().try_for_each(|block| stream.write(&block))?;
            stream.finish()
        };
        Ok(Self {
            blocks: Some(blocks),
            thread: Some(thread::Builder::new().spawn(|| encode().map_err(failure))?),
            bits,
        })
    }

    fn join(&mut self) -> Result<()> {
        self.blocks = None;
        let outcome = self.thread.take().and_then(|thread| thread.join().ok());
        outcome.unwrap_or_else(|| Err(Failure::new("the FLAC encoder stopped", "Write WAV")))
    }
}

impl Encoder for Flac {
    fn write(&mut self, block: &Block, quantiser: &mut Quantiser) -> Result<()> {
        let channels = block.channels.len();
        let mut interleaved = vec![0; block.frames() * channels];
        for (channel, samples) in block.channels.iter().enumerate() {
            let frames = interleaved.chunks_exact_mut(channels);
            for (frame, &sample) in frames.zip(quantiser.quantise(samples, self.bits)) {
                frame[channel] = sample;
            }
        }
        match self.blocks.as_ref().map(|blocks| blocks.send(interleaved)) {
            Some(Ok(())) => Ok(()),
            _ => self.join(),
        }
    }

    fn finish(mut self: Box<Self>, _late_chunks: &[Chunk]) -> Result<Option<String>> {
        self.join().map(|()| None)
    }
}

/// The thread has to close the file before it can be removed on Windows.
impl Drop for Flac {
    fn drop(&mut self) {
        let _ = self.join();
    }
}

/// Without the mask's tag, a count of channels implies a layout: six are 5.1.
fn tags(format: &Format) -> VorbisComment {
    let mut tags = VorbisComment {
        fields: format.comments.clone(),
        ..VorbisComment::default()
    };
    if let (Some(mask), None) = (format.unusual_channel_mask(), tags.get(CHANNEL_MASK)) {
        tags.insert(CHANNEL_MASK, format!("{mask:#06x}"));
    }
    tags
}

fn failure(error: Error) -> Failure {
    match error {
        Error::Io(error) => error.into(),
        _ => Failure::new(
            format!("FLAC cannot hold this recording ({error})"),
            "Write WAV",
        ),
    }
}
