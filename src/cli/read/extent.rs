//! How far the samples of a WAV or AIFF file really go.
//!
//! A recorder writes the lengths into the header last, or now and then. If it dies first, they are
//! zero, a huge placeholder, or out of date.

use super::Findings;
use super::bytes::Bytes;
use crate::cli::format::Endian;
use std::io;

/// Tags that programs append to a file without a thought for its header.
const TRAILERS: [&[u8]; 3] = [b"ID3", b"TAG", b"APETAGEX"];
/// Zeros up to this many fill a disk's sector or cluster, and are not a recording.
const MAX_PADDING_BYTES: u64 = 65_536;
/// Fewer stray bytes than this are not a recording either.
const MIN_RECORDING_BYTES: usize = 256;

/// What the header says of the samples that start at the present position.
pub struct Claim {
    pub bytes: u64,
    /// Where the outermost chunk says that the file ends.
    pub file_end: u64,
    pub endian: Endian,
}

/// How many bytes of samples there are in a file. Leaves the position anywhere.
pub fn measure(bytes: &mut Bytes, claim: &Claim, findings: &mut Findings) -> io::Result<u64> {
    let present = bytes.remaining().unwrap_or(claim.bytes);
    if claim.bytes > present {
        findings.warnings.push(CUT_SHORT.into());
    } else if goes_on(bytes, claim, present)? {
        findings.warnings.push(UNFINISHED.into());
    } else {
        return Ok(claim.bytes);
    }
    Ok(present)
}

pub const CUT_SHORT: &str = "the file is shorter than its header says, so it was cut short or \
                             never finished. What is there was read";
const UNFINISHED: &str = "the header's length is too short, as when a recorder dies before it \
                          writes it. All that is there was read";

/// Whether more samples follow those that the header claims.
fn goes_on(bytes: &mut Bytes, claim: &Claim, present: u64) -> io::Result<bool> {
    let (end, file_end) = (bytes.position() + claim.bytes, bytes.position() + present);
    if claim.bytes > 0 && claim.file_end >= file_end {
        return Ok(false);
    }
    bytes.go_to(end)?;
    let chunk = bytes.next_chunk(claim.endian)?;
    if chunk.is_some_and(|chunk| chunk.is_plausible(bytes.remaining())) {
        return Ok(false);
    }
    bytes.go_to(end)?;
    let rest = bytes.up_to(MAX_PADDING_BYTES)?;
    if claim.bytes == 0 {
        return Ok(!rest.is_empty());
    }
    let after_pad = rest.strip_prefix(&[0]).unwrap_or(&rest);
    let is_tag = TRAILERS.iter().any(|tag| after_pad.starts_with(tag));
    let is_padding = bytes.remaining() == Some(0) && rest.iter().all(|&byte| byte == 0);
    Ok(rest.len() >= MIN_RECORDING_BYTES && !is_tag && !is_padding)
}
