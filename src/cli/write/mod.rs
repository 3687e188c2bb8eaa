//! Writing WAV, FLAC and AIFF.

mod aiff;
mod flac;
mod output;
mod pcm;
mod quantiser;
mod wav;

use super::block::Block;
use super::failure::{About, Failure, Result};
use super::format::{Chunk, Depth, Format};
use output::Sink;
pub use output::{Output, write_whole};
use quantiser::Quantiser;
use std::path::Path;

/// A kind of file that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Wav,
    Flac,
    Aiff,
}

impl Container {
    pub fn named(extension: &str) -> Option<Self> {
        match extension.to_ascii_lowercase().as_str() {
            "wav" | "wave" | "bwf" | "rf64" => Some(Self::Wav),
            "flac" => Some(Self::Flac),
            "aif" | "aiff" | "aifc" => Some(Self::Aiff),
            _ => None,
        }
    }

    pub fn of(path: &Path) -> Option<Self> {
        Self::named(path.extension()?.to_str()?)
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Flac => "flac",
            Self::Aiff => "aiff",
        }
    }

    /// The depth nearest to `wanted` that programs can read from this container.
    fn depth(self, wanted: Option<Depth>) -> Depth {
        match (self, wanted) {
            (Self::Flac, Some(depth @ Depth::Integer { bits: ..=24 })) => depth,
            (Self::Flac, _) | (Self::Aiff, None) => Depth::Integer { bits: 24 },
            (_, Some(Depth::Integer { bits })) => Depth::Integer {
                bits: bits.next_multiple_of(8),
            },
            (_, Some(float)) => float,
            // A lossy decoder's peaks can pass full scale.
            (Self::Wav, None) => Depth::Float32,
        }
    }
}

/// One container's way of storing samples.
trait Encoder {
    fn write(&mut self, block: &Block, quantiser: &mut Quantiser) -> Result<()>;

    /// Completes the file. `late_chunks` is metadata that was not known when it was begun.
    fn finish(self: Box<Self>, late_chunks: &[Chunk]) -> Result<()>;
}

/// A recording that is being written. Unless it is finished, nothing of it stays on the disk.
pub struct Writer {
    // The encoder holds the file open, and Windows wants it closed before it is removed.
    encoder: Box<dyn Encoder>,
    pending: output::Pending,
    quantiser: Quantiser,
    name: String,
    warnings: Vec<String>,
}

impl Writer {
    /// Begins a file like the one that `format` describes, or with `depth` in place of its own.
    pub fn create(
        output: &Output,
        container: Container,
        format: &Format,
        depth: Option<Depth>,
    ) -> Result<Self> {
        let wanted = depth.or(format.depth);
        let written = container.depth(wanted);
        let mut warnings = Vec::new();
        if wanted.is_some_and(|wanted| wanted.bytes() > written.bytes()) {
            if depth.is_some() {
                let cure = "Use --bits 24, or write WAV or AIFF";
                return Err(Failure::new("FLAC is written with up to 24 bits", cure).about(output));
            }
            warnings.push("written with 24 bits, the most that FLAC players read".into());
        }
        let (sink, pending) = output.begin().about(output)?;
        let encoder: Box<dyn Encoder> = match (container, sink) {
            (Container::Wav, sink) => Box::new(wav::Wav::new(sink, format, written).about(output)?),
            (Container::Flac, Sink::File(file)) => {
                Box::new(flac::Flac::new(file, format, written).about(output)?)
            }
            (Container::Aiff, Sink::File(file)) => {
                Box::new(aiff::Aiff::new(file, format, written).about(output)?)
            }
            (_, Sink::Pipe(_)) => {
                let cure = "Write to a file, or let ffmpeg convert the pipe";
                return Err(Failure::new("only WAV can go down a pipe", cure).about(output));
            }
        };
        Ok(Self {
            encoder,
            pending,
            quantiser: Quantiser::new(),
            name: output.to_string(),
            warnings,
        })
    }

    pub fn write(&mut self, block: &Block) -> Result<()> {
        let written = self.encoder.write(block, &mut self.quantiser);
        written.about(&self.name)
    }

    /// Puts the file in its place, and returns what the user should be warned of.
    pub fn finish(mut self, late_chunks: &[Chunk]) -> Result<Vec<String>> {
        self.encoder.finish(late_chunks).about(&self.name)?;
        self.pending.commit().about(&self.name)?;
        self.warnings.extend(self.quantiser.clipping_warning());
        let named = |warning| format!("{}: {warning}", self.name);
        Ok(self.warnings.iter().map(named).collect())
    }
}
