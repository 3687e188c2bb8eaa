//! All that is not decoded here, by way of `ffmpeg`.

use super::bytes::Bytes;
use super::{Attempt, Decoder, Findings, Handover, Input, wav};
use crate::cli::block::Block;
use crate::cli::failure::{Failure, Result};
use crate::cli::ffmpeg::{Arguments, INSTALL, Media, Process, Program, StreamKind};
use crate::cli::format::{Format, Track};

/// Fills with silence any gap in the timestamps as long as a lost packet, and cuts any overlap.
/// Less than that is the rounding of Matroska's and Vorbis's timestamps.
const FOLLOW_TIMESTAMPS: &str = "aresample=async=1:min_hard_comp=0.015";

pub fn open(input: &Input, handover: Handover) -> Result<(Format, Box<dyn Decoder>)> {
    let track = match handover.track {
        Some(track) => Some(track),
        None => probe_track(input)?,
    };
    let index = track.map(|t| t.index).or(input.track()).unwrap_or(0);
    let mut arguments = Arguments::new();
    arguments
        .add(["-guess_layout_max", "0"])
        .input(input.path())
        .add(["-map", &format!("0:a:{index}")]);
    if input.timed_track().is_some() {
        arguments.add(["-af", FOLLOW_TIMESTAMPS]);
    }
    arguments.add(["-c:a", "pcm_f32le", "-f", "wav", "-"]);
    let mut process = Process::start(Program::Ffmpeg, &arguments, false)
        .map_err(|_| not_installed(handover.codec.as_deref()))?;
    if let Some(pipe) = process.stdout.take() {
        let mut bytes = Bytes::pipe(pipe);
        let start = bytes.up_to(12)?;
        if wav::recognises(&start)
            && let Attempt::Opened(mut format, samples) =
                wav::open(bytes, &start, false, &mut Findings::default())?
        {
            (format.depth, format.track) = (handover.depth, track);
            format.chunks.clear();
            format.channel_mask = format.channel_mask.filter(|_| format.channels > 2);
            return Ok((format, Box::new(Decoding { samples, process })));
        }
    }
    let complaint = process.wait()?.complaint.unwrap_or_default();
    Err(Failure::new(
        format!("it is damaged, or not audio that Unhiss or ffmpeg reads (ffmpeg: {complaint})"),
        "If it plays elsewhere, export it from there as WAV or FLAC",
    ))
}

/// Reading does not need `ffprobe`: without it, the tracks are not counted.
fn probe_track(input: &Input) -> Result<Option<Track>> {
    let Ok(media) = Media::probe(input.path()) else {
        return Ok(None);
    };
    let count = media.of_kind(StreamKind::Audio).count();
    Track::choose(input.track(), 0, count).map(Some)
}

fn not_installed(codec: Option<&str>) -> Failure {
    let cause = match codec {
        Some(codec) => format!("it holds {codec}, which only ffmpeg decodes"),
        None => "it is not audio in a format that Unhiss reads by itself".into(),
    };
    Failure::new(
        format!("{cause}, and ffmpeg is not on the PATH"),
        format!("{INSTALL}, or convert the file to WAV or FLAC"),
    )
}

struct Decoding {
    samples: Box<dyn Decoder>,
    process: Process,
}

impl Decoder for Decoding {
    fn decode(&mut self, queue: &mut Block, findings: &mut Findings) -> Result<bool> {
        if self.samples.decode(queue, findings)? {
            return Ok(true);
        }
        let exit = self.process.wait()?;
        let complaint = exit.complaint.map(|text| format!("ffmpeg says: {text}"));
        if !exit.succeeded {
            let stopped = || "ffmpeg stopped before the end".into();
            return Err(Failure::damaged(complaint.unwrap_or_else(stopped)));
        }
        findings.warnings.extend(complaint);
        Ok(false)
    }
}
