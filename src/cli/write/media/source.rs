//! The input, as the file that a picture, other tracks and tags are copied from.

use crate::cli::failure::{About, Result};
use crate::cli::ffmpeg::{Media, Stream, StreamKind};
use crate::cli::format::Track;
use crate::cli::read::Input;
use crate::cli::write::Container;
use std::path::PathBuf;

pub struct Source {
    pub path: PathBuf,
    pub media: Media,
}

impl Source {
    /// The source for an output of this kind, if it has one. Where the sound has to stay in step
    /// with other tracks, `input` is changed to follow its timestamps.
    pub fn find(input: &mut Input, container: Container) -> Result<Option<Self>> {
        if !container.needs_ffmpeg() || !input.can_be_read_again() {
            return Ok(None);
        }
        let media = match Media::probe(input.path()) {
            Ok(media) => media,
            // FFmpeg refuses some WAV and AIFF files that are read here. They have no picture.
            Err(_) if input.is_wav_or_aiff() => return Ok(None),
            Err(failure) => return Err(failure.about(input)),
        };
        let is_timed = |stream: &&Stream| stream.kind != StreamKind::Cover;
        if container.holds_video() && media.streams.iter().filter(is_timed).count() > 1 {
            let mut tracks = media.of_kind(StreamKind::Audio);
            let count = tracks.clone().count();
            let default = tracks.position(|track| track.dispositions().any(|d| d == "default"));
            let track = Track::choose(input.track(), default.unwrap_or(0), count).about(&input)?;
            input.follow_timestamps(track);
        }
        let path = input.path().into();
        Ok(Some(Self { path, media }))
    }

    /// The stream that is cleaned.
    pub fn sound(&self, track: Option<Track>) -> Option<&Stream> {
        let index = track.map_or(0, |track| track.index);
        self.media.of_kind(StreamKind::Audio).nth(index)
    }

    /// The time that becomes the output's zero. A broadcast's clock starts anywhere.
    pub fn origin_s(&self) -> f64 {
        match self.media.is_read_by("mov") || self.media.is_read_by("matroska") {
            true => 0.0,
            // An offset of exactly the start has FFmpeg move on to the first stream that it copies.
            false => self.media.number("start_time").map_or(0.0, |s| s - 2e-6),
        }
    }
}
