//! Reading audio files, by their content.
//!
//! WAV and AIFF are parsed here, because Symphonia reads neither RF64 nor RIFX, hides the metadata
//! chunks and trusts a dead recorder's header. It gets the containers that [`signature`] knows
//! and the codings that [`support`] lists. All the rest goes to `ffmpeg`.

mod adapters;
mod aiff;
mod bytes;
mod coding;
mod compressed;
mod extent;
mod ffmpeg;
mod flac;
mod input;
mod mp4;
mod resample;
mod signature;
mod support;
mod wav;

use super::block::Block;
use super::failure::{About, Failure, Result};
use super::format::{Chunk, Depth, Format, Track};
use adapters::{Delayed, Gated, Routed};
pub use adapters::{Gate, Routing};
pub use input::Input;
use resample::Resampled;
use signature::Signature;
pub use signature::{is_document, looks_like_audio, looks_like_video};

/// One way of getting samples out of a file.
trait Decoder {
    /// Appends some more frames to `queue`. Returns false once there are no more to come.
    fn decode(&mut self, queue: &mut Block, findings: &mut Findings) -> Result<bool>;
}

/// What comes to light while a file is read.
#[derive(Default)]
pub struct Findings {
    pub warnings: Vec<String>,
    /// Metadata that follows the samples on a pipe, and so was not known at the start.
    pub late_chunks: Vec<Chunk>,
}

/// What one of the readers makes of a file.
enum Attempt {
    Opened(Format, Box<dyn Decoder>),
    /// The file may well be sound, but this reader cannot be trusted with it.
    Unsupported(Handover),
}

/// What a reader has found out of a file that it leaves to `ffmpeg`.
#[derive(Default)]
struct Handover {
    /// The coding's name, for a user who lacks `ffmpeg`.
    codec: Option<String>,
    depth: Option<Depth>,
    track: Option<Track>,
}

impl Attempt {
    fn lacks(codec: String) -> Self {
        Self::Unsupported(Handover {
            codec: Some(codec),
            ..Handover::default()
        })
    }
}

/// An open recording.
pub struct Reader {
    pub name: String,
    pub format: Format,
    pub findings: Findings,
    decoder: Box<dyn Decoder>,
    queue: Block,
    ended: bool,
}

impl Reader {
    pub fn open(input: &Input) -> Result<Self> {
        let mut findings = Findings::default();
        let (format, decoder) = open(input, &mut findings).about(input)?;
        Ok(Self {
            name: input.to_string(),
            queue: Block::new(format.channels),
            format,
            findings,
            decoder,
            ended: false,
        })
    }

    /// The same recording at another sample rate, with the same timing.
    pub fn resampled(mut self, rate_hz: u32) -> Result<Self> {
        if rate_hz != self.format.rate_hz {
            let decoder = Resampled::new(self.decoder, &self.format, rate_hz).about(&self.name)?;
            self.decoder = Box::new(decoder);
            self.format.rate_hz = rate_hz;
            self.format.frames = None;
        }
        Ok(self)
    }

    /// Starts the recording `frames` later, after silence, or earlier, by dropping its start.
    pub fn delayed(mut self, frames: i64) -> Self {
        if frames != 0 {
            let source = self.decoder;
            self.decoder = Box::new(Delayed { source, frames });
        }
        self
    }

    pub fn gated(mut self, gate: &Gate) -> Self {
        self.decoder = Box::new(Gated {
            source: self.decoder,
            gate: gate.clone(),
            position: 0,
        });
        self
    }

    /// The same recording with other channels.
    pub fn routed(mut self, routing: &Routing) -> Self {
        self.decoder = Box::new(Routed {
            source: self.decoder,
            routing: routing.clone(),
            decoded: Block::new(self.format.channels),
        });
        self.format.channels = routing.len();
        self.queue = Block::new(routing.len());
        self
    }

    /// Fills `block` with the next `frames`, or fewer at the end, and returns how many.
    pub fn read(&mut self, block: &mut Block, frames: usize) -> Result<usize> {
        while self.queue.frames() < frames && !self.ended {
            let more = self.decoder.decode(&mut self.queue, &mut self.findings);
            self.ended = !more.about(&self.name)?;
        }
        Ok(block.take_from(&mut self.queue, frames))
    }

    /// The warnings so far, each with the file's name.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let warnings = self.findings.warnings.iter();
        warnings.map(|warning| format!("{}: {warning}", self.name))
    }
}

fn open(input: &Input, findings: &mut Findings) -> Result<(Format, Box<dyn Decoder>)> {
    if let track @ Some(_) = input.timed_track() {
        let handover = Handover {
            track,
            ..Handover::default()
        };
        return ffmpeg::open(input, handover);
    }
    let mut bytes = input.open()?;
    let is_pipe = bytes.remaining().is_none();
    let start = bytes.up_to(12)?;
    if start.is_empty() {
        return Err(Failure::new(
            "there is nothing in it, not even a header",
            "Check the program that wrote it",
        ));
    }
    let attempt = if wav::recognises(&start) {
        wav::open(bytes, &start, input.is_copy_of_pipe(), findings)?
    } else if aiff::recognises(&start) && !is_pipe {
        aiff::open(bytes, &start, findings)?
    } else {
        Attempt::Unsupported(Handover::default())
    };
    let codec = match attempt {
        Attempt::Opened(mut format, decoder) => {
            format.track = Some(Track::choose(input.track(), 0, 1)?);
            return Ok((format, decoder));
        }
        Attempt::Unsupported(_) if is_pipe => {
            return Err(Failure::new(
                "a pipe has to carry WAV with PCM or float samples",
                "Name the file itself, or feed the pipe with `ffmpeg -i FILE -f wav -`",
            ));
        }
        Attempt::Unsupported(handover) => handover.codec,
    };
    let attempt = match Signature::of(input.path())? {
        Some(Signature::Flac) => flac::open(input, findings)?,
        Some(signature) => compressed::open(input, signature, findings)?,
        None => Attempt::Unsupported(Handover::default()),
    };
    match attempt {
        Attempt::Opened(format, decoder) => Ok((format, decoder)),
        Attempt::Unsupported(mut handover) => {
            handover.codec = codec.or(handover.codec);
            ffmpeg::open(input, handover)
        }
    }
}
