//! Which container a file is, by its first bytes.
//!
//! MP3 and ADTS have no signature but a sync word, which turns up by chance in quiet PCM and for
//! real inside MPEG's own containers. So they are known by a chain of frames, each of which starts
//! where the last one ends.

use super::bytes::Bytes;
use super::{aiff, wav};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// A stream that was cut from a longer one may start this far into the file.
const SEARCHED_BYTES: usize = 1 << 16;
/// Frames in a chain that opens the file, and bytes in one that does not. The second is more than
/// any container puts in one packet.
const OPENING_FRAMES: usize = 3;
const LATER_BYTES: usize = 1 << 16;
/// A shorter chain that runs to the end needs this many frames.
const LATER_FRAMES: usize = 8;

/// The containers that Symphonia is asked to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signature {
    Wav,
    Flac,
    Ogg,
    Caf,
    Matroska,
    Mp4,
    MpegAudio,
    Adts,
}

impl Signature {
    pub fn of(path: &Path) -> io::Result<Option<Self>> {
        let mut bytes = Bytes::file(File::open(path)?)?;
        skip_id3_tags(&mut bytes)?;
        let start = bytes.up_to(4 * SEARCHED_BYTES as u64)?;
        let is_whole = bytes.remaining() == Some(0);
        let boxes: [&[u8]; 6] = [b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip"];
        Ok(match start.get(..4).unwrap_or_default() {
            _ if start.get(..12).is_some_and(wav::recognises) => Some(Self::Wav),
            b"fLaC" => Some(Self::Flac),
            b"OggS" => Some(Self::Ogg),
            b"caff" => Some(Self::Caf),
            b"\x1A\x45\xDF\xA3" => Some(Self::Matroska),
            b"RIFF" | b"riff" | b"FORM" => None,
            _ if start.get(4..8).is_some_and(|name| boxes.contains(&name)) => Some(Self::Mp4),
            _ if has_chain(&start, is_whole, mpeg_frame_bytes) => Some(Self::MpegAudio),
            _ if has_chain(&start, is_whole, adts_frame_bytes) => Some(Self::Adts),
            _ => None,
        })
    }
}

/// ID3v2: ten bytes that end in a size of four 7-bit digits, and perhaps a footer as long.
fn skip_id3_tags(bytes: &mut Bytes) -> io::Result<()> {
    loop {
        let start = bytes.position();
        let [b'I', b'D', b'3', _, _, flags, size @ ..] = &bytes.up_to(10)?[..] else {
            return bytes.go_to(start);
        };
        let size = size.iter().fold(0, |n, &digit| n << 7 | u64::from(digit));
        bytes.go_to(start + 10 + size + if flags & 0x10 == 0 { 0 } else { 10 })?;
    }
}

fn has_chain(bytes: &[u8], is_whole: bool, frame_bytes: fn(&[u8]) -> Option<usize>) -> bool {
    let padding = bytes.iter().take_while(|&&byte| byte == 0).count();
    (padding..bytes.len().min(padding + SEARCHED_BYTES)).any(|start| {
        let (mut end, mut frames) = (start, 0);
        while end - start < LATER_BYTES
            && let Some(length) = bytes.get(end..).and_then(frame_bytes)
        {
            (end, frames) = (end + length, frames + 1);
        }
        let rest = bytes.get(end..).unwrap_or_default();
        let is_tag = rest.starts_with(b"TAG") || rest.starts_with(b"APETAGEX");
        let reaches_end = is_whole && (rest.len() < 8 || is_tag);
        match start == padding {
            true => frames >= OPENING_FRAMES || frames > 0 && reaches_end,
            false => end - start >= LATER_BYTES || frames >= LATER_FRAMES && reaches_end,
        }
    })
}

/// The length of the MPEG-1, 2 or 2.5 audio frame whose header opens `bytes`.
fn mpeg_frame_bytes(bytes: &[u8]) -> Option<usize> {
    let &[0xFF, kind @ 0xE0..=0xFF, rates, _, ..] = bytes else {
        return None;
    };
    let (version, layer) = (kind >> 3 & 3, 4 - (kind >> 1 & 3));
    let halvings = [Some(2), None, Some(1), Some(0)][usize::from(version)]?;
    let rate_hz: usize = *[44_100, 48_000, 32_000].get(usize::from(rates >> 2 & 3))? >> halvings;
    // Bit rates in units of 8 kbit/s.
    let (frames, bit_rates): (usize, [usize; 14]) = match (halvings, layer) {
        (_, 4) => return None,
        (0, 1) => (384, [4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56]),
        (0, 2) => (1152, [4, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 48]),
        (0, _) => (1152, [4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40]),
        (_, 1) => (384, [4, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22, 24, 28, 32]),
        (_, 2) => (1152, [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20]),
        (_, _) => (576, [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20]),
    };
    let bytes_per_s = 1000 * bit_rates.get(usize::from(rates >> 4).checked_sub(1)?)?;
    let slot_bytes = if layer == 1 { 4 } else { 1 };
    let slots = frames * bytes_per_s / rate_hz / slot_bytes + usize::from(rates >> 1 & 1);
    Some(slots * slot_bytes)
}

/// The length of the ADTS frame whose header opens `bytes`.
fn adts_frame_bytes(bytes: &[u8]) -> Option<usize> {
    let &[0xFF, 0xF0 | 0xF1 | 0xF8 | 0xF9, rate, a, b, c, _, ..] = bytes else {
        return None;
    };
    let length = usize::from(a & 3) << 11 | usize::from(b) << 3 | usize::from(c >> 5);
    (length > 7 && rate >> 2 & 15 <= 12).then_some(length)
}

/// Whether a file is meant as audio, by its name or its first bytes.
pub fn looks_like_audio(path: &Path) -> bool {
    const EXTENSIONS: &str = "3gp aac ac3 aif aifc aiff amr ape au bwf caf flac m4a m4b mka mp2 \
                              mp3 mp4 oga ogg opus rf64 w64 wav wave webm wma wv";
    const SIGNATURES: [&[u8]; 4] = [b"fLaC", b"OggS", b"caff", b"ID3"];
    let mut start = [0; 12];
    has_extension(path, EXTENSIONS)
        || File::open(path).is_ok_and(|mut file| file.read_exact(&mut start).is_ok())
            && (wav::recognises(&start)
                || aiff::recognises(&start)
                || SIGNATURES.iter().any(|known| start.starts_with(known))
                || start[4..].starts_with(b"ftypM4A")
                || matches!(start, [0xFF, 0xF1 | 0xF3 | 0xF9 | 0xFB, ..]))
}

/// Whether a file is meant as video, by its name.
pub fn looks_like_video(path: &Path) -> bool {
    const EXTENSIONS: &str = "avi flv m2ts m4v mkv mov mpeg mpg mts mxf ogv vob wmv";
    has_extension(path, EXTENSIONS)
}

fn has_extension(path: &Path, extensions: &str) -> bool {
    let extension = path.extension().unwrap_or_default();
    let mut known = extensions.split_whitespace();
    known.any(|known| extension.eq_ignore_ascii_case(known))
}

/// Whether a file is text, a picture or a document, which it is no use to offer to `ffmpeg`.
pub fn is_document(path: &Path) -> bool {
    const SIGNATURES: [&[u8]; 5] = [b"\xFF\xD8\xFF", b"\x89PNG", b"GIF8", b"%PDF", b"PK\x03\x04"];
    let read = || Bytes::file(File::open(path)?)?.up_to(2048);
    let is_text = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
    read().is_ok_and(|start| {
        start.iter().all(is_text) || SIGNATURES.iter().any(|known| start.starts_with(known))
    })
}
