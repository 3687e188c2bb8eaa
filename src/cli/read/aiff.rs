//! AIFF and AIFC.

use super::bytes::{Bytes, number};
use super::coding::{Coding, Samples};
use super::extent::{self, Claim};
use super::{Attempt, Findings};
use crate::cli::failure::{Failure, Result};
use crate::cli::format::Endian::{Big, Little};
use crate::cli::format::{Depth, Format, LAYOUT_AMBISONIC, LAYOUT_BY_MASK, LAYOUT_DISCRETE};

pub fn recognises(start: &[u8]) -> bool {
    start.len() == 12
        && start.starts_with(b"FORM")
        && (start.ends_with(b"AIFF") || start.ends_with(b"AIFC"))
}

/// Opens a file whose first twelve bytes, `start`, have been read.
pub fn open(mut bytes: Bytes, start: &[u8], findings: &mut Findings) -> Result<Attempt> {
    let (mut common, mut sound, mut layout) = (None, None, Vec::new());
    while let Some(chunk) = bytes.next_chunk(Big)? {
        let mut end = bytes.position() + chunk.size;
        match &chunk.id {
            b"COMM" if common.is_none() => common = Some(bytes.description(&chunk, 18)?),
            b"CHAN" => layout = bytes.up_to(chunk.size.min(8))?,
            b"SSND" if sound.is_none() => {
                // An offset to the first sample, and a block size that is of no use to a reader.
                let offset = number(&bytes.up_to(8)?, Big) >> 32;
                let first = bytes.position() + offset;
                bytes.go_to(first)?;
                let claim = Claim {
                    bytes: end.saturating_sub(first),
                    file_end: number(&start[4..8], Big) + 8,
                    endian: Big,
                };
                let size = extent::measure(&mut bytes, &claim, findings)?;
                (sound, end) = (Some((first, size)), first + size);
            }
            _ if chunk.is_plausible(bytes.remaining()) => {}
            _ if common.is_some() && sound.is_some() => break,
            _ => return Err(chunk.wrong_size()),
        }
        bytes.go_to(end)?;
    }
    let common = common.ok_or_else(|| Failure::damaged("it lacks a `COMM` chunk"))?;
    let claimed_frames = number(&common[2..6], Big);
    let (first, size) = match sound {
        Some(sound) => sound,
        None if claimed_frames == 0 => (0, 0),
        None => return Err(Failure::damaged("it lacks an `SSND` chunk")),
    };
    let rate_hz = extended_float(&common[8..18]).round() as u32;
    let mut format = Format::new(rate_hz, number(&common[..2], Big) as usize)?;
    read_layout(&layout, &mut format);
    let compression = common.get(18..22).filter(|_| start.ends_with(b"AIFC"));
    let compression = compression.unwrap_or(b"NONE");
    let Some(coding) = coding(compression, number(&common[6..8], Big) as u32)? else {
        let codec = format!("AIFC codec `{}`", compression.escape_ascii());
        return Ok(Attempt::lacks(codec));
    };
    // The count in `COMM` is often wrong. Like other readers, this one goes by the samples.
    format.frames = Some(coding.frames_in(size, format.channels));
    format.depth = Some(coding.depth());
    bytes.go_to(first)?;
    let samples = Samples::new(bytes, coding, Some(size), None);
    Ok(Attempt::Opened(format, Box::new(samples)))
}

/// Takes up a `CHAN` chunk: a layout tag and a mask. A mask cannot state any order but WAV's.
fn read_layout(chunk: &[u8], format: &mut Format) {
    let Some((tag, mask)) = chunk.split_at_checked(4) else {
        return;
    };
    let (tag, mask) = (number(tag, Big) as u32, number(mask, Big) as u32);
    format.is_ambisonic = tag == LAYOUT_AMBISONIC;
    format.channel_mask = match (tag & !0xFFFF, tag >> 16) {
        (LAYOUT_BY_MASK, _) => Some(mask),
        (LAYOUT_DISCRETE, _) => Some(0),
        // Quadraphonic; MPEG's 3.0, 4.0, 5.0, 5.1, 6.1 and 7.1 in order A; ITU's 2.1 and 2.2.
        (_, 108) => Some(0x33),
        (_, 113) => Some(0x7),
        (_, 115) => Some(0x107),
        (_, 117) => Some(0x37),
        (_, 121) => Some(0x3F),
        (_, 125) => Some(0x13F),
        (_, 126) => Some(0xFF),
        (_, 131) => Some(0x103),
        (_, 132) => Some(0x603),
        _ => None,
    };
}

fn coding(compression: &[u8], bits: u32) -> Result<Option<Coding>> {
    let integer = |bits: u32, endian| match bits {
        1..=32 => {
            let bits = bits.next_multiple_of(8);
            Ok(Coding::Linear(Depth::Integer { bits }, endian))
        }
        _ => Err(Failure::damaged(format!("it claims {bits} bits a sample"))),
    };
    Ok(Some(match &compression.to_ascii_lowercase()[..] {
        b"none" | b"twos" => integer(bits, Big)?,
        b"sowt" => integer(bits, Little)?,
        b"in24" => integer(24, Big)?,
        b"in32" => integer(32, Big)?,
        b"42ni" => integer(24, Little)?,
        b"23ni" => integer(32, Little)?,
        b"raw " => Coding::Unsigned8,
        b"fl32" => Coding::Linear(Depth::Float32, Big),
        b"fl64" => Coding::Linear(Depth::Float64, Big),
        b"alaw" => Coding::ALaw,
        b"ulaw" => Coding::MuLaw,
        b"ima4" => Coding::AppleIma,
        _ => return Ok(None),
    }))
}

/// An 80-bit float: a 16-bit exponent biased by 16383, and 64 bits with one before the point.
/// A negative number comes out as infinity, which is no sample rate either.
fn extended_float(bytes: &[u8]) -> f64 {
    let exponent = number(&bytes[..2], Big) as i32 - 16_383;
    number(&bytes[2..], Big) as f64 * 2_f64.powi(exponent - 63)
}
