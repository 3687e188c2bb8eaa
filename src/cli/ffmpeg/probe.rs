//! What FFmpeg knows of a file: its streams, their tags and their timing.

use super::process::{Arguments, Process, Program};
use crate::cli::failure::{Failure, Result};
use serde_json::Value;
use std::ops::Range;
use std::path::Path;

/// A bit rate that no header states is measured over this many packets: about two minutes.
const MEASURED_PACKETS: usize = 6000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StreamKind {
    Audio,
    Video,
    /// A single picture, which FFmpeg presents as a video stream.
    Cover,
    Subtitle,
    Attachment,
    Data,
}

#[derive(Clone)]
pub struct Stream {
    pub index: usize,
    pub kind: StreamKind,
    pub codec: String,
    json: Value,
}

pub struct Media {
    pub streams: Vec<Stream>,
    json: Value,
}

impl Media {
    pub fn probe(path: &Path) -> Result<Self> {
        let mut json = ffprobe(path, &["-show_format", "-show_streams"])?;
        let streams = json["streams"].as_array().into_iter().flatten();
        Ok(Self {
            streams: streams.cloned().enumerate().map(Stream::new).collect(),
            json: json["format"].take(),
        })
    }

    pub fn of_kind(&self, kind: StreamKind) -> impl Iterator<Item = &Stream> + Clone {
        self.streams.iter().filter(move |s| s.kind == kind)
    }

    /// Whether it was read by this demuxer, such as `mov` or `matroska`.
    pub fn is_read_by(&self, demuxer: &str) -> bool {
        let names = self.json["format_name"].as_str().unwrap_or_default();
        names.split(',').any(|name| name == demuxer)
    }

    /// A field of the whole file, such as `duration`.
    pub fn number(&self, field: &str) -> Option<f64> {
        number(&self.json[field])
    }

    pub fn tag_names(&self) -> impl Iterator<Item = &str> {
        let tags = self.json["tags"].as_object().into_iter().flatten();
        tags.map(|(name, _)| name.as_str())
    }
}

impl Stream {
    fn new((index, json): (usize, Value)) -> Self {
        let kind = match json["codec_type"].as_str().unwrap_or_default() {
            "audio" => StreamKind::Audio,
            "video" if json["disposition"]["attached_pic"] == 1 => StreamKind::Cover,
            "video" => StreamKind::Video,
            "subtitle" => StreamKind::Subtitle,
            "attachment" => StreamKind::Attachment,
            _ => StreamKind::Data,
        };
        Self {
            index,
            kind,
            codec: json["codec_name"].as_str().unwrap_or("unknown").into(),
            json,
        }
    }

    /// A field such as `channels` or `bit_rate`.
    pub fn number(&self, field: &str) -> Option<f64> {
        number(&self.json[field])
    }

    /// The four letters by which MP4 and MOV name its coding.
    pub fn fourcc(&self) -> &str {
        self.json["codec_tag_string"].as_str().unwrap_or_default()
    }

    pub fn tags(&self) -> impl Iterator<Item = (&str, &str)> {
        let tags = self.json["tags"].as_object().into_iter().flatten();
        tags.filter_map(|(name, value)| Some((name.as_str(), value.as_str()?)))
    }

    pub fn tag(&self, wanted: &str) -> Option<&str> {
        let is_wanted = |(name, _): &(&str, &str)| name.eq_ignore_ascii_case(wanted);
        self.tags().find(is_wanted).map(|(_, value)| value)
    }

    /// The flags that are set, such as `default`.
    pub fn dispositions(&self) -> impl Iterator<Item = &str> {
        let flags = self.json["disposition"].as_object().into_iter().flatten();
        flags.filter_map(|(name, is_set)| (*is_set == 1).then_some(name.as_str()))
    }

    pub fn rotation_degrees(&self) -> f64 {
        let mut side_data = self.json["side_data_list"].as_array().into_iter().flatten();
        let rotation = side_data.find_map(|data| number(&data["rotation"]));
        rotation.unwrap_or(0.0)
    }
}

/// Bits a second, as stated or else as measured.
pub fn bit_rate(path: &Path, stream: &Stream) -> Option<f64> {
    stream.number("bit_rate").or_else(|| {
        let (index, interval) = (stream.index.to_string(), format!("%+#{MEASURED_PACKETS}"));
        let entries = ["-show_entries", "packet=size,pts_time"];
        let selection = ["-select_streams", &index, "-read_intervals", &interval];
        let json = ffprobe(path, &[&entries[..], &selection].concat()).ok()?;
        let (last, packets) = json["packets"].as_array()?.split_last()?;
        let seconds = number(&last["pts_time"])? - number(&packets.first()?["pts_time"])?;
        let bytes: f64 = packets.iter().filter_map(|p| number(&p["size"])).sum();
        (seconds > 0.0).then(|| 8.0 * bytes / seconds)
    })
}

/// The time of the first sample that an audio stream's decoder gives.
///
/// Matroska rounds each packet's time to a millisecond, so the first two frames may disagree by
/// that much. Their mean is then within half a millisecond of either.
pub fn first_frame_s(path: &Path, index: usize) -> Option<f64> {
    let frames = first_packets(path, index, "pcm_s16le", 2)?;
    let first = frames.first()?;
    let gap_s = frames.get(1).map_or(0.0, |next| next.start - first.end);
    Some(
        first.start
            + if gap_s.abs() <= 0.001 {
                0.5 * gap_s
            } else {
                0.0
            },
    )
}

/// The time of the first packet that a copy of a stream holds.
pub fn first_packet_s(path: &Path, index: usize) -> Option<f64> {
    Some(first_packets(path, index, "copy", 1)?.first()?.start)
}

/// When a stream's first packets start and end, in seconds. The `framecrc` muxer prints
/// `#tb 0: 1/48000`, and then `stream, dts, pts, duration, …` for each packet.
fn first_packets(path: &Path, index: usize, codec: &str, count: usize) -> Option<Vec<Range<f64>>> {
    let mut arguments = Arguments::new();
    arguments
        .add(["-copyts", "-fflags", "+genpts"])
        .input(path)
        .add(["-map", &format!("0:{index}"), "-c", codec])
        .add(["-frames", &count.to_string(), "-f", "framecrc", "-"]);
    let process = Process::start(Program::Ffmpeg, &arguments, false);
    let (bytes, _) = process.and_then(Process::output).ok()?;
    let text = String::from_utf8_lossy(&bytes);
    let parse = |text: &str| text.trim().parse::<f64>().ok();
    let time_base = text.lines().find_map(|line| line.strip_prefix("#tb 0:"))?;
    let (numerator, denominator) = time_base.split_once('/')?;
    let tick_s = parse(numerator)? / parse(denominator)?;
    let packet = |line: &str| {
        let field = |index| parse(line.split(',').nth(index)?);
        // A packet with no time has the least 64-bit integer for one.
        let start = field(2).filter(|ticks| ticks.abs() < 1e18)?;
        Some(start * tick_s..(start + field(3)?) * tick_s)
    };
    text.lines()
        .filter(|line| !line.starts_with('#'))
        .map(packet)
        .collect()
}

fn ffprobe(path: &Path, options: &[&str]) -> Result<Value> {
    let mut arguments = Arguments::new();
    arguments.add(["-of", "json"]).add(options).input(path);
    let (bytes, exit) = Process::start(Program::Ffprobe, &arguments, false)?.output()?;
    let json = serde_json::from_str(&String::from_utf8_lossy(&bytes)).ok();
    json.filter(|_| exit.succeeded).ok_or_else(|| {
        let complaint = exit.complaint.unwrap_or_default();
        Failure::new(
            format!("ffmpeg cannot read it ({complaint})"),
            "If it plays elsewhere, export it from there again",
        )
    })
}

/// `ffprobe` writes most numbers as strings.
fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.parse().ok())
}
