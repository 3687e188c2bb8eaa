//! Writing: WAV, FLAC and AIFF here, and lossy audio and video through `ffmpeg`.

mod aiff;
mod container;
mod flac;
mod media;
mod output;
mod pcm;
mod quantiser;
mod wav;

use super::block::Block;
use super::failure::{About, Failure, Result};
use super::format::{Chunk, Depth, Format};
use super::scratch::Scratch;
pub use container::Container;
pub use media::Source;
use output::Sink;
pub use output::{Output, write_whole};
use quantiser::Quantiser;

/// What the user has asked of the output's samples.
#[derive(Clone, Copy, Default)]
pub struct Quality {
    pub depth: Option<Depth>,
    /// Bits a second.
    pub bit_rate: Option<u32>,
}

/// One container's way of storing samples.
trait Encoder {
    fn write(&mut self, block: &Block, quantiser: &mut Quantiser) -> Result<()>;

    /// Completes the file. `late_chunks` is metadata that was not known when it was begun.
    /// Returns a warning, if there is one.
    fn finish(self: Box<Self>, late_chunks: &[Chunk]) -> Result<Option<String>>;
}

/// A recording that is being written. Unless it is finished, nothing of it stays on the disk.
pub struct Writer {
    // The encoder holds the file open, and Windows wants it closed before it is removed.
    encoder: Box<dyn Encoder>,
    pending: output::Pending,
    _encoder_inputs: Vec<Scratch>,
    quantiser: Quantiser,
    name: String,
    warnings: Vec<String>,
}

impl Writer {
    /// Begins a file like the one that `format` describes, with what `source` holds besides.
    pub fn create(
        output: &Output,
        container: Container,
        format: &Format,
        quality: Quality,
        source: Option<&Source>,
    ) -> Result<Self> {
        let depth = quality.depth;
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
        let marks_ambisonics =
            container == Container::Wav || container == Container::Aiff && format.channels == 4;
        if format.is_ambisonic && !marks_ambisonics {
            let loss = "this format cannot mark the channels as Ambisonic B-format, as WAV can";
            warnings.push(loss.into());
        }
        let (sink, pending) = output.begin().about(output)?;
        let mut _encoder_inputs = Vec::new();
        let encoder: Box<dyn Encoder> = match (container, sink) {
            (Container::Wav, sink) => Box::new(wav::Wav::new(sink, format, written).about(output)?),
            (Container::Flac, Sink::File(file)) => {
                Box::new(flac::Flac::new(file, format, written).about(output)?)
            }
            (Container::Aiff, Sink::File(file)) => {
                Box::new(aiff::Aiff::new(file, format, written).about(output)?)
            }
            (_, sink) => {
                drop(sink);
                let Some(path) = pending.path() else {
                    let cure = "Write to a file, or let ffmpeg convert the pipe";
                    return Err(Failure::new("only WAV can go down a pipe", cure).about(output));
                };
                let begun = media::begin(path, container, format, quality, source).about(output)?;
                warnings.extend(begun.warnings);
                _encoder_inputs = begun.inputs;
                begun.encoder
            }
        };
        Ok(Self {
            encoder,
            pending,
            _encoder_inputs,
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
        let warning = self.encoder.finish(late_chunks).about(&self.name)?;
        self.warnings.extend(warning);
        self.pending.commit().about(&self.name)?;
        self.warnings.extend(self.quantiser.clipping_warning());
        let named = |warning| format!("{}: {warning}", self.name);
        Ok(self.warnings.iter().map(named).collect())
    }
}
