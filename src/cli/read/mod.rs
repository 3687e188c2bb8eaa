//! Reading audio files, by their content.
//!
//! WAV and AIFF are parsed here, because Symphonia reads neither RF64 nor RIFX, hides the metadata
//! chunks and trusts a dead recorder's header. It gets all the rest, and what it cannot decode
//! goes to `ffmpeg`.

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
mod wav;

use super::block::Block;
use super::failure::{About, Failure, Result};
use super::format::{Chunk, Format};
pub use input::Input;
use resample::Resampled;
use std::fs::File;
use std::io::Read;
use std::path::Path;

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
    /// The file may well be sound, but this reader lacks its codec, named if it is known.
    Unsupported(Option<String>),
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
    pub fn delayed(mut self, frames: i64) -> Result<Self> {
        let count = frames.unsigned_abs() as usize;
        if frames >= 0 {
            self.queue.resize(count);
        } else {
            self.read(&mut Block::new(self.format.channels), count)?;
        }
        Ok(self)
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
        Attempt::Unsupported(None)
    };
    let codec = match attempt {
        Attempt::Opened(format, decoder) => return Ok((format, decoder)),
        Attempt::Unsupported(_) if is_pipe => {
            return Err(Failure::new(
                "a pipe has to carry WAV with PCM or float samples",
                "Name the file itself, or feed the pipe with `ffmpeg -i FILE -f wav -`",
            ));
        }
        Attempt::Unsupported(codec) => codec,
    };
    let attempt = if start.starts_with(flac::SIGNATURE) {
        flac::open(input.path(), findings)?
    } else {
        compressed::open(input.path(), findings)?
    };
    match attempt {
        Attempt::Opened(format, decoder) => Ok((format, decoder)),
        Attempt::Unsupported(named) => ffmpeg::open(input.path(), codec.or(named)),
    }
}

/// Whether a file that was found in a folder is meant as audio, by its name or its first bytes.
pub fn looks_like_audio(path: &Path) -> bool {
    const EXTENSIONS: &str = "3gp aac ac3 aif aifc aiff amr ape au bwf caf flac m4a m4b mka mp2 \
                              mp3 mp4 oga ogg opus rf64 w64 wav wave webm wma wv";
    const SIGNATURES: [&[u8]; 4] = [flac::SIGNATURE, b"OggS", b"caff", b"ID3"];
    let extension = path.extension().unwrap_or_default();
    let mut known = EXTENSIONS.split_whitespace();
    let mut start = [0; 12];
    known.any(|known| extension.eq_ignore_ascii_case(known))
        || File::open(path).is_ok_and(|mut file| file.read_exact(&mut start).is_ok())
            && (wav::recognises(&start)
                || aiff::recognises(&start)
                || SIGNATURES.iter().any(|known| start.starts_with(known))
                || start[4..].starts_with(b"ftypM4A")
                || matches!(start, [0xFF, 0xF1 | 0xF3 | 0xF9 | 0xFB, ..]))
}
