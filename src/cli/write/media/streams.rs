//! What becomes of each of the input's streams.

use super::cover::{self, Attachment};
use super::source::Source;
use crate::cli::failure::Result;
use crate::cli::ffmpeg::{Stream, StreamKind};
use crate::cli::scratch::Scratch;
use crate::cli::write::Container;

/// The subtitle codecs that are text, and so can be converted to each other.
const TEXT_CODECS: [&str; 6] = ["subrip", "ass", "ssa", "webvtt", "mov_text", "text"];

/// One of the output's streams.
#[derive(Clone)]
pub enum Mapped<'a> {
    /// With the stream that it replaces, unless the input is a pipe.
    Cleaned(Option<&'a Stream>),
    /// With the encoder: `copy`, but for subtitles that the container holds in another form.
    Kept(&'a Stream, &'static str),
}

/// The output's contents, in the input's order.
#[derive(Default)]
pub struct Streams<'a> {
    pub mapped: Vec<Mapped<'a>>,
    pub attachments: Vec<Attachment>,
    /// Ogg's cover art, in a file of tags.
    pub ogg_cover: Option<Scratch>,
    pub warnings: Vec<String>,
}

impl<'a> Streams<'a> {
    pub fn plan(
        source: Option<&'a Source>,
        cleaned: Option<&'a Stream>,
        container: Container,
    ) -> Result<Self> {
        let mut plan = Self::default();
        if cleaned.is_none() || !container.holds_video() {
            plan.mapped.push(Mapped::Cleaned(cleaned));
        }
        let Some(source) = source else {
            return Ok(plan);
        };
        for stream in &source.media.streams {
            match (stream.kind, container) {
                (StreamKind::Cover, Container::Ogg | Container::Opus) => {
                    if plan.ogg_cover.is_none() {
                        plan.ogg_cover = Some(cover::ogg_tag(source, stream)?);
                    }
                }
                (StreamKind::Cover, Container::Mkv) => {
                    plan.attachments.push(cover::attachment(source, stream)?);
                }
                (kind, _) if kind != StreamKind::Cover && !container.holds_video() => {}
                _ if cleaned.is_some_and(|cleaned| cleaned.index == stream.index) => {
                    plan.mapped.push(Mapped::Cleaned(cleaned));
                }
                // The muxer makes timecode and chapter tracks anew, from the tags and chapters.
                (StreamKind::Data, _) if ["tmcd", "text"].contains(&stream.fourcc()) => {}
                _ => match encoder(stream, container) {
                    Some(encoder) => plan.mapped.push(Mapped::Kept(stream, encoder)),
                    None => plan.warnings.push(left_out(stream, container)),
                },
            }
        }
        Ok(plan)
    }

    pub fn cleaned_index(&self) -> usize {
        let is_cleaned = |mapped: &Mapped| matches!(mapped, Mapped::Cleaned(_));
        self.mapped.iter().position(is_cleaned).unwrap_or(0)
    }

    /// The input's streams of one kind that are kept, each with its index in the output.
    pub fn kept(&self, kind: StreamKind) -> impl Iterator<Item = (usize, &'a Stream)> {
        let mapped = self.mapped.iter().enumerate();
        mapped.filter_map(move |(index, mapped)| match *mapped {
            Mapped::Kept(stream, _) if stream.kind == kind => Some((index, stream)),
            _ => None,
        })
    }
}

/// A picture or a sound is always kept: where it does not fit, the run fails.
fn encoder(stream: &Stream, container: Container) -> Option<&'static str> {
    use Container::{M4a, Mkv, Mov, Mp3, Mp4, Webm};
    let codec = stream.codec.as_str();
    let is_text = TEXT_CODECS.contains(&codec);
    Some(match (stream.kind, container, codec) {
        (StreamKind::Video | StreamKind::Audio, _, _)
        | (StreamKind::Cover, Mp3, _)
        | (StreamKind::Cover, M4a | Mp4, "mjpeg" | "png" | "bmp")
        | (StreamKind::Attachment, Mkv, _)
        | (StreamKind::Subtitle, Mp4 | Mov, "mov_text")
        | (StreamKind::Subtitle, Mp4, "dvd_subtitle")
        | (StreamKind::Subtitle, Mov, "eia_608")
        | (StreamKind::Subtitle, Webm, "webvtt") => "copy",
        (StreamKind::Subtitle, Mp4 | Mov, _) if is_text => "mov_text",
        (StreamKind::Subtitle, Webm, _) if is_text => "webvtt",
        (StreamKind::Subtitle, Mkv, "mov_text") => "srt",
        (StreamKind::Subtitle, Mkv, "eia_608" | "dvb_teletext" | "unknown") => return None,
        (StreamKind::Subtitle, Mkv, _) => "copy",
        // GoPro's telemetry is the one kind of data that FFmpeg writes.
        (StreamKind::Data, Mp4 | Mov, _) if stream.fourcc() == "gpmd" => "copy",
        _ => return None,
    })
}

fn left_out(stream: &Stream, container: Container) -> String {
    let what = match stream.kind {
        StreamKind::Cover => "cover art",
        StreamKind::Subtitle => "subtitles",
        StreamKind::Attachment => "an attachment",
        _ => "data",
    };
    let codec = match stream.codec.as_str() {
        "unknown" => stream.fourcc(),
        codec => codec,
    };
    let (index, extension) = (stream.index, container.extension());
    format!("the input's stream {index} ({what}, {codec}) is left out: .{extension} cannot hold it")
}
