//! WAV, which turns into RF64 when it outgrows 32-bit sizes.
//!
//! No library that writes WAV does RF64, pipes and foreign chunks together.

use super::Encoder;
use super::output::Sink;
use super::pcm::Pcm;
use super::quantiser::Quantiser;
use crate::cli::block::Block;
use crate::cli::failure::Result;
use crate::cli::format::{AMBISONIC_GUID_TAIL, Chunk, Depth, Endian, Format, GUID_TAIL};
use std::io::{Seek, Write};

/// The size that stands for "see `ds64`" in RF64, and for "up to the end" on a pipe.
const NO_SIZE: u32 = u32::MAX;

pub struct Wav {
    sink: Sink,
    format: Format,
    depth: Depth,
    pcm: Pcm,
    data_bytes: u64,
}

/// What is known only at the end.
#[derive(Clone, Copy)]
struct Sizes {
    file_bytes: u64,
    data_bytes: u64,
}

impl Wav {
    pub fn new(mut sink: Sink, format: &Format, depth: Depth) -> Result<Self> {
        sink.writer().write_all(&header(format, depth, None))?;
        Ok(Self {
            sink,
            format: format.clone(),
            depth,
            pcm: Pcm::new(depth, Endian::Little),
            data_bytes: 0,
        })
    }
}

impl Encoder for Wav {
    fn write(&mut self, block: &Block, quantiser: &mut Quantiser) -> Result<()> {
        let bytes = self.pcm.encode(block, quantiser);
        self.data_bytes += bytes.len() as u64;
        Ok(self.sink.writer().write_all(bytes)?)
    }

    fn finish(self: Box<Self>, late_chunks: &[Chunk]) -> Result<Option<String>> {
        let mut file = match self.sink {
            Sink::File(file) => file,
            // With no length in the header, anything after the samples would be heard.
            Sink::Pipe(mut pipe) => return Ok(pipe.flush().map(|()| None)?),
        };
        let mut trailer = vec![0; (self.data_bytes % 2) as usize];
        for chunk in late_chunks {
            push_chunk(&mut trailer, &chunk.id, &chunk.body);
        }
        file.write_all(&trailer)?;
        let sizes = Sizes {
            file_bytes: file.stream_position()?,
            data_bytes: self.data_bytes,
        };
        file.rewind()?;
        file.write_all(&header(&self.format, self.depth, Some(sizes)))?;
        Ok(None)
    }
}

/// Everything up to the first sample. Its length does not depend on `sizes`: a `JUNK` chunk keeps
/// the place of RF64's `ds64` (EBU Tech 3306).
fn header(format: &Format, depth: Depth, sizes: Option<Sizes>) -> Vec<u8> {
    let frames = |sizes: Sizes| sizes.data_bytes / (format.channels * depth.bytes()) as u64;
    let long = sizes.filter(|sizes| sizes.file_bytes - 8 >= u64::from(NO_SIZE));
    let short = |size: &dyn Fn(Sizes) -> u64| {
        let fitting = sizes.filter(|_| long.is_none());
        fitting.map_or(NO_SIZE, |s| size(s) as u32).to_le_bytes()
    };
    let kind = if long.is_some() { b"RF64" } else { b"RIFF" };
    let mut header = [*kind, short(&|sizes| sizes.file_bytes - 8), *b"WAVE"].concat();
    if let Some(sizes) = long {
        let fields = [sizes.file_bytes - 8, sizes.data_bytes, frames(sizes), 0];
        let body = fields.map(u64::to_le_bytes).concat();
        push_chunk(&mut header, b"ds64", &body[..28]);
    } else {
        push_chunk(&mut header, b"JUNK", &[0; 28]);
    }
    push_chunk(&mut header, b"fmt ", &description(format, depth));
    if depth.is_float() {
        push_chunk(&mut header, b"fact", &short(&frames));
    }
    for chunk in &format.chunks {
        push_chunk(&mut header, &chunk.id, &chunk.body);
    }
    header.extend([*b"data", short(&|sizes| sizes.data_bytes)].concat());
    header
}

fn description(format: &Format, depth: Depth) -> Vec<u8> {
    let tag: u16 = if depth.is_float() { 3 } else { 1 };
    let bits = 8 * depth.bytes() as u16;
    let frame_bytes = (format.channels * depth.bytes()) as u16;
    let mask = format.channel_mask.or((format.channels > 2).then_some(0));
    let mut body = Vec::new();
    body.extend(mask.map_or(tag, |_| 0xFFFE).to_le_bytes());
    body.extend((format.channels as u16).to_le_bytes());
    body.extend(format.rate_hz.to_le_bytes());
    body.extend((format.rate_hz * u32::from(frame_bytes)).to_le_bytes());
    body.extend(frame_bytes.to_le_bytes());
    body.extend(bits.to_le_bytes());
    if let Some(mask) = mask {
        body.extend(22_u16.to_le_bytes());
        body.extend(bits.to_le_bytes());
        body.extend(mask.to_le_bytes());
        body.extend(tag.to_le_bytes());
        body.extend(match format.is_ambisonic {
            true => AMBISONIC_GUID_TAIL,
            false => GUID_TAIL,
        });
    } else if depth.is_float() {
        body.extend(0_u16.to_le_bytes());
    }
    body
}

fn push_chunk(bytes: &mut Vec<u8>, id: &[u8; 4], body: &[u8]) {
    bytes.extend(id);
    bytes.extend((body.len() as u32).to_le_bytes());
    bytes.extend(body);
    bytes.resize(bytes.len() + body.len() % 2, 0);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::read::{Input, Reader};

    #[test]
    fn a_file_past_4_gb_becomes_rf64_in_the_same_space() {
        let (format, depth) = (Format::new(48_000, 2).unwrap(), Depth::Float32);
        let header_bytes = header(&format, depth, None).len();
        let written = |data_bytes: u64| {
            let sizes = Sizes {
                file_bytes: header_bytes as u64 + data_bytes,
                data_bytes,
            };
            header(&format, depth, Some(sizes))
        };
        assert!(written(4_294_967_000).starts_with(b"RIFF"));
        let long = written(4_294_967_288);
        assert!(long.starts_with(b"RF64") && long.ends_with(b"data\xFF\xFF\xFF\xFF"));
        assert_eq!(long.len(), header_bytes);
        assert_eq!(long[28..36], 4_294_967_288_u64.to_le_bytes());
        assert_eq!(long[36..44], 536_870_911_u64.to_le_bytes());

        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(&[long, vec![0; 80]].concat()).unwrap();
        let reader = Reader::open(&Input::new(file.path())).unwrap();
        assert_eq!(reader.format.frames, Some(10));
    }
}
