//! The arguments of the `ffmpeg` that writes the output.
//!
//! Its input 0 is the cleaned sound, as WAV on a pipe, and input 1 is the source. No text of the
//! user's is among the arguments but file names and an attachment's name, each a word of its own.

use super::coding::Coding;
use super::source::Source;
use super::streams::{Mapped, Streams};
use crate::cli::ffmpeg::{Arguments, Stream, StreamKind, url};
use crate::cli::format::Format;
use crate::cli::write::Container;
use std::path::Path;

/// Tags that describe the old file's bytes, and not the recording.
const STALE_TAGS: [&str; 4] = [
    "major_brand",
    "minor_version",
    "compatible_brands",
    "iTunSMPB",
];
const STALE_STREAM_TAGS: [&str; 5] = ["BPS", "DURATION", "NUMBER_OF_", "_STATISTICS_", "ENCODER"];
/// The tags that have a box of their own in both MP4 and MOV, and those that have one in MP4.
const QUICKTIME_TAGS: &str = "title artist album date comment description genre copyright encoder \
                              creation_time timecode location location-eng";
const ITUNES_TAGS: &str = "album_artist composer grouping lyrics synopsis show episode_id network \
                           keywords track disc compilation media_type hd_video gapless_playback \
                           season_number episode_sort";

/// Where the streams are put in time.
#[derive(Clone, Default)]
pub struct Placement {
    /// The time of the first sample that the encoder is given.
    pub offset_s: f64,
    /// Silence to put before the cleaned sound or, if negative, how much of it to drop.
    pub lead_frames: i64,
    /// Kept streams to move, by their index in the output.
    pub moved_s: Vec<(usize, f64)>,
}

pub struct Command<'a> {
    pub container: Container,
    pub format: &'a Format,
    pub source: Option<&'a Source>,
    pub streams: &'a Streams<'a>,
    pub coding: Coding,
    pub placement: Placement,
    pub path: &'a Path,
}

impl Command<'_> {
    /// With `end_s`, only the start is written.
    pub fn arguments(&self, end_s: Option<f64>) -> Arguments {
        let mut arguments = Arguments::new();
        self.add_inputs(&mut arguments);
        for (index, mapped) in self.streams.mapped.iter().enumerate() {
            self.add_stream(&mut arguments, index, mapped);
        }
        for (index, attachment) in (self.streams.mapped.len()..).zip(&self.streams.attachments) {
            let option = format!("-metadata:s:{index}");
            arguments
                .add(["-attach".into(), url(attachment.file.path())])
                .add([&option, &format!("filename={}", attachment.name)])
                .add([&option, &format!("mimetype={}", attachment.mime_type)]);
        }
        self.add_tags(&mut arguments);
        if let Some(end_s) = end_s {
            arguments.add(["-t".into(), seconds(end_s)]);
        }
        // FLAC and Dolby Vision in MP4 count as experimental.
        arguments.add(["-strict", "experimental", "-max_muxing_queue_size", "4096"]);
        arguments
            .add(["-f", self.muxer(), "-y"])
            .add([url(self.path)]);
        arguments
    }

    fn muxer(&self) -> &'static str {
        match self.container {
            Container::M4a => "ipod",
            Container::Mkv => "matroska",
            container => container.extension(),
        }
    }

    fn add_inputs(&self, arguments: &mut Arguments) {
        arguments
            .add(["-copyts", "-itsoffset", &seconds(self.placement.offset_s)])
            .add(["-f", "wav", "-ignore_length", "1", "-i", "pipe:0"]);
        let Some(source) = self.source else { return };
        let moves_s = self.placement.moved_s.iter().map(|&(_, moved_s)| moved_s);
        for moved_s in [0.0].into_iter().chain(moves_s) {
            arguments
                .add(["-itsoffset", &seconds(moved_s - source.origin_s())])
                .add(["-fflags", "+genpts"])
                .input(&source.path);
        }
        if let Some(tags) = &self.streams.ogg_cover {
            arguments.add(["-f", "ffmetadata"]).input(tags.path());
        }
    }

    fn add_stream(&self, arguments: &mut Arguments, index: usize, mapped: &Mapped) {
        let original = match *mapped {
            Mapped::Cleaned(original) => {
                arguments.add(["-map", "0:0"]);
                self.coding.add_to(arguments, index, self.format);
                original.filter(|_| self.container.holds_video())
            }
            Mapped::Kept(stream, encoder) => {
                let moved = self.placement.moved_s.iter().position(|m| m.0 == index);
                let input = moved.map_or(1, |position| 2 + position);
                arguments.add(["-map", &format!("{input}:{}", stream.index)]);
                arguments.add([&format!("-c:{index}"), encoder]);
                Some(stream)
            }
        };
        let Some(original) = original else { return };
        let flags = original.dispositions().collect::<Vec<_>>().join("+");
        let flags = if flags.is_empty() { "0" } else { &flags };
        arguments
            .add([&format!("-disposition:{index}"), flags])
            .add([
                format!("-map_metadata:s:{index}"),
                format!("1:s:{}", original.index),
            ]);
        if matches!(mapped, Mapped::Cleaned(_)) {
            for name in stale_tags(original) {
                arguments.add([format!("-metadata:s:{index}"), format!("{name}=")]);
            }
        }
    }

    fn add_tags(&self, arguments: &mut Arguments) {
        let mut flags = String::from("+faststart");
        if let Some(source) = self.source {
            arguments.add(["-map_chapters", "1", "-map_metadata:g", "1:g"]);
            // Ogg keeps a recording's tags with its stream.
            if let (true, Some(sound)) = (
                source.media.is_read_by("ogg"),
                source.sound(self.format.track),
            ) {
                arguments.add(["-map_metadata:g", &format!("1:s:{}", sound.index)]);
            }
            if self.streams.ogg_cover.is_some() {
                arguments.add(["-map_metadata:s:0", "2:g"]);
            }
            for name in STALE_TAGS {
                arguments.add(["-metadata", &format!("{name}=")]);
            }
            if self.needs_free_form_tags(source) {
                flags += "+use_metadata_tags";
            }
        }
        if matches!(self.muxer(), "ipod" | "mp4" | "mov") {
            arguments.add(["-movflags", &flags]);
        }
    }

    /// A phone's tags need QuickTime's free form, in which FFmpeg writes no cover art.
    fn needs_free_form_tags(&self, source: &Source) -> bool {
        let itunes = match self.container {
            Container::Mp4 => ITUNES_TAGS,
            Container::Mov => "make model keywords",
            _ => return false,
        };
        let boxed = QUICKTIME_TAGS.split(' ').chain(itunes.split(' '));
        let known = boxed.chain(STALE_TAGS);
        let is_known = |name: &str| known.clone().any(|known| known.eq_ignore_ascii_case(name));
        self.streams.kept(StreamKind::Cover).next().is_none()
            && !source.media.tag_names().all(is_known)
    }
}

fn stale_tags(stream: &Stream) -> impl Iterator<Item = &str> {
    let is_stale = |name: &&str| STALE_STREAM_TAGS.iter().any(|s| name.starts_with(s));
    stream.tags().map(|(name, _)| name).filter(is_stale)
}

fn seconds(seconds: f64) -> String {
    format!("{seconds:.6}")
}
