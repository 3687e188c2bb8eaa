//! FLAC.

use super::Encoder;
use super::quantiser::Quantiser;
use crate::cli::block::Block;
use crate::cli::failure::{Failure, Result};
use crate::cli::format::{Chunk, Depth, Format};
use flac_codec::Error;
use flac_codec::encode::{FlacSampleWriter, Options};
use flac_codec::metadata::VorbisComment;
use flac_codec::metadata::fields::CHANNEL_MASK;
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::rc::Rc;

const MAX_CHANNELS: usize = 8;

pub struct Flac {
    writer: FlacSampleWriter<SharedFile>,
    file: SharedFile,
    bits: u32,
    interleaved: Vec<i32>,
}

impl Flac {
    pub fn new(file: File, format: &Format, depth: Depth) -> Result<Self> {
        let (Depth::Integer { bits }, ..=MAX_CHANNELS) = (depth, format.channels) else {
            return Err(Failure::new(
                format!("FLAC holds integer samples in up to {MAX_CHANNELS} channels"),
                "Write WAV or AIFF",
            ));
        };
        let mut tags = VorbisComment {
            fields: format.comments.clone(),
            ..VorbisComment::default()
        };
        if let (Some(mask @ 1..), 3.., None) =
            (format.channel_mask, format.channels, tags.get(CHANNEL_MASK))
        {
            tags.insert(CHANNEL_MASK, format!("{mask:#06x}"));
        }
        let options = Options::default().comment(tags);
        let file = SharedFile(Rc::new(BufWriter::with_capacity(1 << 16, file).into()));
        let channels = format.channels as u8;
        let writer =
            FlacSampleWriter::new(file.clone(), options, format.rate_hz, bits, channels, None);
        Ok(Self {
            writer: writer.map_err(failure)?,
            file,
            bits,
            interleaved: Vec::new(),
        })
    }
}

impl Encoder for Flac {
    fn write(&mut self, block: &Block, quantiser: &mut Quantiser) -> Result<()> {
        let channels = block.channels.len();
        self.interleaved.resize(block.frames() * channels, 0);
        for (channel, samples) in block.channels.iter().enumerate() {
            let frames = self.interleaved.chunks_exact_mut(channels);
            for (frame, &sample) in frames.zip(quantiser.quantise(samples, self.bits)) {
                frame[channel] = sample;
            }
        }
        self.writer.write(&self.interleaved).map_err(failure)
    }

    fn finish(mut self: Box<Self>, _late_chunks: &[Chunk]) -> Result<()> {
        match self.writer.finalize() {
            // The header that was written first, with no length, makes a valid empty file.
            Ok(()) | Err(Error::NoSamples) => Ok(self.file.flush()?),
            Err(error) => Err(failure(error)),
        }
    }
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

/// The encoder neither flushes its file nor gives it back, so a full disk would go unseen.
#[derive(Clone)]
struct SharedFile(Rc<RefCell<BufWriter<File>>>);

impl Write for SharedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().flush()
    }
}

impl Seek for SharedFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.borrow_mut().seek(position)
    }
}
