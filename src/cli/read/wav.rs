//! WAV, with its kin RF64, BW64 and RIFX.

use super::bytes::{Bytes, ChunkHeader, number};
use super::coding::{Coding, Samples};
use super::extent::{self, Claim};
use super::{Attempt, Decoder, Findings};
use crate::cli::block::Block;
use crate::cli::failure::{Failure, Result};
use crate::cli::format::{AMBISONIC_GUID_TAIL, Chunk, Depth, Endian, Format};

/// The chunks that stay true when the samples change and their timing does not: timecode, notes,
/// markers, loops, tags and Dolby's metadata.
/// Peak and overview chunks would go stale.
const KEPT_CHUNKS: [&[u8; 4]; 16] = [
    b"bext", b"iXML", b"cue ", b"LIST", b"plst", b"smpl", b"inst", b"acid", b"cart", b"axml",
    b"chna", b"_PMX", b"id3 ", b"ID3 ", b"r64m", b"dbmd",
];
const MAX_METADATA_BYTES: u64 = 16 << 20;
/// Programs that write to a pipe give a length of zero, or of about 2 or 4 GB.
const LEAST_PLACEHOLDER_BYTES: u64 = 0x7FFF_0000;
const EXTENSIBLE: u64 = 0xFFFE;

pub fn recognises(start: &[u8]) -> bool {
    let kinds: [&[u8]; 4] = [b"RIFF", b"RF64", b"BW64", b"RIFX"];
    start.len() == 12 && kinds.contains(&&start[..4]) && start.ends_with(b"WAVE")
}

/// Opens a file whose first twelve bytes, `start`, have been read.
pub fn open(
    mut bytes: Bytes,
    start: &[u8],
    is_copy_of_pipe: bool,
    findings: &mut Findings,
) -> Result<Attempt> {
    let is_pipe = bytes.remaining().is_none();
    let header = Header::read(&mut bytes, start, is_copy_of_pipe, findings)?;
    let (Some(description), Some(data)) = (header.description, header.data) else {
        return Err(Failure::damaged("it lacks a `fmt` or a `data` chunk"));
    };
    let (mut format, coding) = describe(&description, header.endian)?;
    let coding = match coding {
        Ok(coding) => coding,
        Err(codec) => return Ok(Attempt::lacks(codec)),
    };
    format.check_length(coding.frames_in(data.claimed_bytes, format.channels))?;
    format.depth = Some(coding.depth());
    format.chunks = header.chunks;
    format.frames = data.size.map(|n| coding.frames_in(n, format.channels));

    // `fact` tells how much of the last packet is sound. Any other count in it is out of date.
    let exact_frames = match (coding, format.frames) {
        (Coding::Ima { packet_bytes }, Some(frames)) => {
            let packet_frames = coding.frames_in(packet_bytes as u64, format.channels);
            header.fact.filter(|n| n.abs_diff(frames) < packet_frames)
        }
        _ => None,
    };
    bytes.go_to(data.position)?;
    let samples = Samples::new(bytes, coding, data.size, exact_frames);
    Ok(if is_pipe && header.endian == Endian::Little {
        Attempt::Opened(format, Box::new(Piped(samples)))
    } else {
        Attempt::Opened(format, Box::new(samples))
    })
}

struct Header {
    endian: Endian,
    description: Option<Vec<u8>>,
    data: Option<Data>,
    fact: Option<u64>,
    chunks: Vec<Chunk>,
}

struct Data {
    position: u64,
    claimed_bytes: u64,
    /// With none, the samples go on to the end.
    size: Option<u64>,
}

impl Header {
    /// Goes through all the chunks of a file, or those of a pipe up to its samples.
    fn read(
        bytes: &mut Bytes,
        start: &[u8],
        is_copy_of_pipe: bool,
        findings: &mut Findings,
    ) -> Result<Self> {
        let is_big = start.starts_with(b"RIFX");
        let endian = if is_big { Endian::Big } else { Endian::Little };
        let mut header = Self {
            endian,
            description: None,
            data: None,
            fact: None,
            chunks: Vec::new(),
        };
        let mut file_end = number(&start[4..8], endian) + 8;
        let mut long_size = None;
        while let Some(chunk) = bytes.next_chunk(endian)? {
            let position = bytes.position();
            let mut size = chunk.size;
            match &chunk.id {
                b"data" if header.data.is_none() => {
                    let claimed_bytes = long_size.unwrap_or(size);
                    let is_pipe = bytes.remaining().is_none();
                    let is_open_ended = (is_pipe || is_copy_of_pipe)
                        && (claimed_bytes == 0
                            || long_size.is_none() && size >= LEAST_PLACEHOLDER_BYTES);
                    if !is_open_ended {
                        let claim = Claim {
                            bytes: claimed_bytes,
                            file_end,
                            endian,
                        };
                        size = match is_pipe {
                            true => claimed_bytes,
                            false => extent::measure(bytes, &claim, findings)?,
                        };
                    }
                    header.data = Some(Data {
                        position,
                        claimed_bytes,
                        size: (!is_open_ended).then_some(size),
                    });
                    if is_pipe || is_open_ended {
                        break;
                    }
                }
                _ if !chunk.is_plausible(bytes.remaining()) && header.data.is_some() => break,
                _ if bytes.remaining().is_some_and(|n| size > n) => return Err(chunk.wrong_size()),
                b"fmt " => header.description = Some(bytes.description(&chunk, 16)?),
                b"ds64" => {
                    let sizes = bytes.description(&chunk, 16)?;
                    file_end = number(&sizes[..8], endian).saturating_add(8);
                    long_size = Some(number(&sizes[8..16], endian)).filter(|&n| n != u64::MAX);
                }
                b"fact" if size >= 4 => header.fact = Some(number(&bytes.up_to(4)?, endian)),
                // RIFX's chunks are big-endian inside, which a WAV file's may not be.
                _ if is_big => {}
                _ => keep(bytes, &chunk, &mut header.chunks, &mut findings.warnings)?,
            }
            bytes.go_to(position + size)?;
        }
        Ok(header)
    }
}

/// Adds the chunk whose body comes next to `kept`, if it is one to keep.
fn keep(
    bytes: &mut Bytes,
    chunk: &ChunkHeader,
    kept: &mut Vec<Chunk>,
    warnings: &mut Vec<String>,
) -> Result<()> {
    const MAX_CHUNKS: usize = 256;
    if !KEPT_CHUNKS.contains(&&chunk.id) || kept.len() == MAX_CHUNKS {
        return Ok(());
    }
    let held: usize = kept.iter().map(|chunk| chunk.body.len()).sum();
    if held as u64 + chunk.size > MAX_METADATA_BYTES {
        let (name, limit) = (chunk.id.escape_ascii(), MAX_METADATA_BYTES >> 20);
        warnings.push(format!(
            "its `{name}` chunk is left out: the limit for metadata is {limit} MB"
        ));
    } else {
        let body = bytes.up_to(chunk.size)?;
        kept.push(Chunk { id: chunk.id, body });
    }
    Ok(())
}

/// The format and the coding that a `fmt` chunk gives, or the name of a codec not decoded here.
fn describe(body: &[u8], endian: Endian) -> Result<(Format, std::result::Result<Coding, String>)> {
    let field = |at: usize, bytes: usize| number(&body[at..at + bytes], endian);
    let mut format = Format::new(field(4, 4) as u32, field(2, 2) as usize)?;
    let (mut tag, frame_bytes, bits) = (field(0, 2), field(12, 2) as usize, field(14, 2) as usize);
    if tag == EXTENSIBLE && body.len() >= 28 {
        format.channel_mask = Some(field(20, 4) as u32);
        format.is_ambisonic = body[26..].starts_with(AMBISONIC_GUID_TAIL);
        tag = field(24, 4) & 0xFFFF;
    }
    // A sample may sit in more bytes than its bits need, and some writers get the frame size wrong.
    let least = bits.div_ceil(8);
    let slot = frame_bytes / format.channels;
    let is_padded = frame_bytes.is_multiple_of(format.channels) && least > 2 && slot == least + 1;
    let coding = match (tag, if is_padded { slot } else { least }) {
        (1, 1) => Coding::Unsigned8,
        (1, bytes @ 2..=4) => {
            let bits = 8 * bytes as u32;
            Coding::Linear(Depth::Integer { bits }, endian)
        }
        (3, 4) => Coding::Linear(Depth::Float32, endian),
        (3, 8) => Coding::Linear(Depth::Float64, endian),
        (1, 5..=8) => return Ok((format, Err(format!("{bits}-bit integer PCM")))),
        (1 | 3, _) => return Err(Failure::damaged(format!("it claims {bits} bits a sample"))),
        (6, _) => Coding::ALaw,
        (7, _) => Coding::MuLaw,
        (0x11, _) if bits == 4 && format.channels <= 2 && slot >= 8 && slot.is_multiple_of(4) => {
            let packet_bytes = slot * format.channels;
            Coding::Ima { packet_bytes }
        }
        (0x11, _) => return Ok((format, Err("this kind of IMA ADPCM".into()))),
        (0x31, _) => return Ok((format, Err("GSM 6.10".into()))),
        _ => return Ok((format, Err(format!("WAV codec {tag:#06x}")))),
    };
    Ok((format, Ok(coding)))
}

/// The samples on a pipe, and then the metadata that follows them.
struct Piped(Samples);

impl Decoder for Piped {
    fn decode(&mut self, queue: &mut Block, findings: &mut Findings) -> Result<bool> {
        if self.0.decode(queue, findings)? {
            return Ok(true);
        }
        let bytes = &mut self.0.bytes;
        while let Some(chunk) = bytes.next_chunk(Endian::Little)? {
            if !chunk.is_plausible(None) {
                let warning = "the pipe holds more than its header says; the rest was not read";
                findings.warnings.push(warning.into());
                break;
            }
            let end = bytes.position() + chunk.size;
            let kept = &mut findings.late_chunks;
            keep(bytes, &chunk, kept, &mut findings.warnings)?;
            bytes.go_to(end)?;
        }
        Ok(false)
    }
}
