//! What Symphonia does not read of an MP4 or MOV track: its edit list, and its byte order.
//!
//! An AAC encoder puts a thousand or two samples in front and pads the end. Symphonia leaves them
//! in, which would move the sound by up to 50 ms.

use super::bytes::{Bytes, number};
use crate::cli::format::Endian::Big;
use std::fs::File;
use std::ops::Range;
use std::path::Path;

/// The frames to keep, by iTunes's gapless tag: hexadecimal fields, of which the second is the
/// encoder's delay and the fourth the recording's length.
pub fn frames_by_tag(text: &str) -> Option<Range<u64>> {
    let field = |index| u64::from_str_radix(text.split_whitespace().nth(index)?, 16).ok();
    let (delay, length) = (field(1)?, field(3)?);
    (length > 0).then_some(delay..delay.checked_add(length)?)
}

/// The facts of one track.
#[derive(Default)]
pub struct TrackHeader {
    /// The frames to keep, if the edit list has a single edit.
    pub kept: Option<Range<u64>>,
    pub has_several_edits: bool,
    /// QuickTime's PCM of 24 bits or more is big-endian, unless an `enda` box says otherwise.
    pub is_big_endian: bool,
}

/// Reads the track at `position` among all the file's tracks.
pub fn track_header(path: &Path, position: usize, rate_hz: u32) -> Option<TrackHeader> {
    let bytes = &mut Bytes::file(File::open(path).ok()?).ok()?;
    let file = 0..bytes.remaining()?;
    let movie = find(bytes, file, &[b"moov"])?;
    let mut track = find(bytes, movie.clone(), &[b"trak"])?;
    for _ in 0..position {
        track = find(bytes, track.end..movie.end, &[b"trak"])?;
    }
    let entry = body(bytes, track.clone(), &[b"mdia", b"minf", b"stbl", b"stsd"])?;
    let has_order =
        [b"in24", b"in32", b"fl32", b"fl64"].contains(&entry.get(12..16)?.try_into().ok()?);
    let is_little_endian = entry.windows(6).any(|bytes| bytes == b"enda\0\x01");

    let list = body(bytes, track.clone(), &[b"edts", b"elst"]).unwrap_or_default();
    let width = field_width(&list).unwrap_or(4);
    let edits = list
        .get(8..)
        .unwrap_or_default()
        .chunks_exact(2 * width + 4);
    // An edit that starts at −1 is a pause before the track, not a part of it.
    let edits: Vec<&[u8]> = edits.filter(|edit| edit[width] < 0x80).collect();
    Some(TrackHeader {
        kept: match edits[..] {
            [edit] => edited_frames(bytes, movie, track, edit, rate_hz),
            _ => None,
        },
        has_several_edits: edits.len() > 1,
        is_big_endian: has_order && !is_little_endian,
    })
}

fn edited_frames(
    bytes: &mut Bytes,
    movie: Range<u64>,
    track: Range<u64>,
    edit: &[u8],
    rate_hz: u32,
) -> Option<Range<u64>> {
    let (movie_scale, _) = scale_and_duration(&body(bytes, movie, &[b"mvhd"])?)?;
    let (scale, duration) = scale_and_duration(&body(bytes, track, &[b"mdia", b"mdhd"])?)?;
    let width = (edit.len() - 4) / 2;
    let frames = |ticks: u64, scale: u64| ticks as f64 * f64::from(rate_hz) / scale as f64;
    let start = frames(number(&edit[width..2 * width], Big), scale);
    let length = frames(number(&edit[..width], Big), movie_scale);
    // The edit's length is rounded to the movie's coarse ticks; the track's own is exact.
    let track_end = frames(duration, scale);
    let end = if length == 0.0 {
        f64::INFINITY
    } else if (start + length - track_end).abs() <= frames(1, movie_scale) {
        track_end
    } else {
        start + length
    };
    Some(start.round() as u64..end.round() as u64)
}

/// Version 1 of a box has 64-bit times, version 0 has 32-bit ones.
fn field_width(body: &[u8]) -> Option<usize> {
    Some(if *body.first()? == 1 { 8 } else { 4 })
}

/// Ticks a second and the length in ticks, from a movie's or a track's header.
fn scale_and_duration(header: &[u8]) -> Option<(u64, u64)> {
    let width = field_width(header)?;
    let fields = header.get(4 + 2 * width..8 + 3 * width)?;
    let scale = number(&fields[..4], Big);
    (scale > 0).then(|| (scale, number(&fields[4..], Big)))
}

/// The first bytes of the box at `path`: enough for any header.
fn body(bytes: &mut Bytes, within: Range<u64>, path: &[&[u8; 4]]) -> Option<Vec<u8>> {
    let place = find(bytes, within, path)?;
    bytes.up_to((place.end - place.start).min(256)).ok()
}

/// Where the contents of the box at `path` lie. Leaves the position at their start.
fn find(bytes: &mut Bytes, mut within: Range<u64>, path: &[&[u8; 4]]) -> Option<Range<u64>> {
    let [name, deeper @ ..] = path else {
        return Some(within);
    };
    while !within.is_empty() {
        bytes.go_to(within.start).ok()?;
        let header = bytes.up_to(8).ok()?;
        let size = match number(header.get(..4)?, Big) {
            0 => within.end - within.start,
            1 => number(&bytes.up_to(8).ok()?, Big),
            size => size,
        };
        let end = within.start.checked_add(size)?;
        if end < bytes.position() || end > within.end {
            return None;
        }
        if header.get(4..)? == *name {
            return find(bytes, bytes.position()..end, deeper);
        }
        within.start = end;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gapless_tag_gives_the_recordings_frames() {
        let tag = " 00000000 00000840 000001C0 0000000000046E00 00000000";
        assert_eq!(frames_by_tag(tag), Some(2112..2112 + 0x46E00));
        assert_eq!(frames_by_tag(" 00000000 00000840"), None);
    }
}
