//! A trial of the output's first second, with a click for its sound.
//!
//! It shows at once whether the streams and the coding fit the container. It also shows where the
//! sound lands: what becomes of an encoder's delay depends on the codec, the container and
//! FFmpeg's version, and is up to 25 ms.

use super::command::Command;
use super::encoder::Piped;
use super::source::Source;
use crate::cli::block::Block;
use crate::cli::failure::{Failure, Result};
use crate::cli::ffmpeg::{Media, StreamKind, first_frame_s, first_packet_s};
use crate::cli::format::Track;
use crate::cli::read::{Input, Reader};
use crate::cli::write::quantiser::Quantiser;
use crate::cli::write::{Container, Encoder};

const CLICK_S: f64 = 0.2;
/// What is left of it at the lowest bit rates.
const LEAST_CLICK: f32 = 0.02;
/// Matroska's timestamps and MP4's edit lists count milliseconds.
const TICK_S: f64 = 0.001;
/// The click's peak is found to a sample or two.
const TOLERANCE_S: f64 = 0.000_15;
/// One trial measures, a second checks, and a third is for a correction that moved something else.
const MAX_TRIALS: usize = 3;

/// Tries `command` out, and corrects its placement. Returns warnings of what the output loses.
pub fn run(command: &mut Command) -> Result<Vec<String>> {
    let timing = command.source.and_then(|s| Timing::of(command, s));
    command.placement.offset_s = timing.as_ref().map_or(0.0, |timing| timing.sound_s);
    let end_s = 1.0 + timing.as_ref().map_or(0.0, Timing::latest_start_s);
    write_click(command, end_s)?;
    let warnings = compare(command, &Media::probe(command.path)?)?;
    let Some(timing) = timing else {
        return Ok(warnings);
    };
    for trial in 1..=MAX_TRIALS {
        if trial > 1 {
            write_click(command, end_s)?;
        }
        match timing.correct(command) {
            Some(true) => return Ok(warnings),
            Some(false) => {}
            None => break,
        }
    }
    let doubt = "it could not be checked that the sound is in step with the other tracks";
    Ok([warnings, vec![doubt.into()]].concat())
}

fn write_click(command: &Command, end_s: f64) -> Result<()> {
    let format = command.format;
    let mut block = Block::new(format.channels);
    block.resize(format.frames_in(2.0 * CLICK_S) as usize);
    block.channels[0][format.frames_in(CLICK_S) as usize] = 0.9;
    let mut encoder = Box::new(Piped::start(command, Some(end_s))?);
    encoder.write(&block, &mut Quantiser::new())?;
    encoder.finish(&[]).map(drop)
}

/// FFmpeg mixes down, resamples and drops what a format cannot hold, all without a word.
fn compare(command: &Command, written: &Media) -> Result<Vec<String>> {
    let (format, codec) = (command.format, &command.coding.codec);
    let mut warnings = Vec::new();
    let mut tracks = written.of_kind(StreamKind::Audio);
    let sound = tracks.nth(cleaned_track(command).index);
    let number = |field| sound.and_then(|sound| sound.number(field)).unwrap_or(0.0);
    if number("channels") != format.channels as f64 {
        return Err(Failure::new(
            format!("{codec} cannot hold these {} channels", format.channels),
            "Write .opus, .flac or .wav",
        ));
    }
    // Opus is always decoded at 48 kHz.
    let rate_hz = number("sample_rate");
    if rate_hz != f64::from(format.rate_hz) && (codec != "opus" || format.rate_hz > 48_000) {
        let own_hz = format.rate_hz;
        warnings.push(format!(
            "written at {rate_hz} Hz: {codec} cannot have {own_hz} Hz"
        ));
    }
    let pictures = command.streams.kept(StreamKind::Video);
    let mut pictures = pictures.zip(written.of_kind(StreamKind::Video));
    if pictures.any(|((_, old), new)| old.rotation_degrees() != new.rotation_degrees()) {
        warnings.push("the picture's rotation is lost in this format. Write .mp4 or .mov".into());
    }
    Ok(warnings)
}

/// The cleaned track among the output's audio tracks.
fn cleaned_track(command: &Command) -> Track {
    let others = || command.streams.kept(StreamKind::Audio);
    let cleaned = command.streams.cleaned_index();
    Track {
        index: others().filter(|&(index, _)| index < cleaned).count(),
        count: others().count() + 1,
    }
}

/// When the input's streams start, from the output's zero.
struct Timing {
    /// The cleaned sound's first sample.
    sound_s: f64,
    /// The stream that the others are measured from, the picture if there is one: its index in the
    /// output, and its first packet.
    anchor: (usize, f64),
    /// The same for kept Opus tracks, which some versions of FFmpeg move by their pre-skip.
    opus_tracks: Vec<(usize, f64)>,
    /// Whether the sound's first packet is an encoder's delay that the container does not skip.
    opens_with_delay: bool,
}

impl Timing {
    fn of(command: &Command, source: &Source) -> Option<Self> {
        let start = |index| Some(first_packet_s(&source.path, index)? - source.origin_s());
        let kept = |kind| command.streams.kept(kind);
        let mut timed = kept(StreamKind::Video).chain(kept(StreamKind::Audio));
        let (anchor_index, anchor) = timed.next()?;
        let sound = source.sound(command.format.track)?;
        let opus_tracks = timed.filter(|(_, stream)| stream.codec == "opus");
        let sound_s = first_frame_s(&source.path, sound.index).unwrap_or(source.origin_s());
        Some(Self {
            sound_s: sound_s - source.origin_s(),
            anchor: (anchor_index, start(anchor.index).unwrap_or(0.0)),
            opus_tracks: opus_tracks
                .filter_map(|(index, stream)| Some((index, start(stream.index)?)))
                .collect(),
            opens_with_delay: source.media.is_read_by("matroska")
                && matches!(command.container, Container::Mkv | Container::Webm)
                && sound.codec == command.coding.codec,
        })
    }

    fn latest_start_s(&self) -> f64 {
        let starts = self.opus_tracks.iter().map(|&(_, start_s)| start_s);
        starts.fold(self.sound_s.max(self.anchor.1).max(0.0), f64::max)
    }

    /// Corrects the placement by what the trial shows. Returns whether it needs no further trial.
    fn correct(&self, command: &mut Command) -> Option<bool> {
        let rate_hz = f64::from(command.format.rate_hz);
        // Half a tick rounds towards zero, or the offset could swing to and fro for ever.
        let in_ticks = |seconds: f64| (seconds / TICK_S + 0.3 * seconds.signum()).trunc() * TICK_S;
        // Matroska has no negative times, so its muxer moves all the streams to make room.
        let shift_s = first_packet_s(command.path, self.anchor.0)? - self.anchor.1;
        let error_s = click_s(command)? - shift_s - (self.sound_s + CLICK_S);
        let placement = &mut command.placement;
        let mut is_settled = in_ticks(error_s) == 0.0;
        placement.offset_s -= in_ticks(error_s);
        if (error_s - in_ticks(error_s)).abs() > TOLERANCE_S {
            placement.lead_frames -= ((error_s - in_ticks(error_s)) * rate_hz).round() as i64;
        }
        for &(index, start_s) in &self.opus_tracks {
            let error_s = in_ticks(first_packet_s(command.path, index)? - shift_s - start_s);
            match placement.moved_s.iter_mut().find(|moved| moved.0 == index) {
                _ if error_s == 0.0 => continue,
                Some(moved) => moved.1 -= error_s,
                None => placement.moved_s.push((index, -error_s)),
            }
            is_settled = false;
        }
        // The new encoder's delay can take the place of the old one's, and then nothing moves.
        let is_first_drop = placement.lead_frames > -(TICK_S * rate_hz) as i64;
        if is_settled && self.opens_with_delay && is_first_drop && (TICK_S..0.03).contains(&shift_s)
        {
            placement.offset_s += in_ticks(shift_s);
            placement.lead_frames -= (in_ticks(shift_s) * rate_hz).round() as i64;
            is_settled = false;
        }
        Some(is_settled)
    }
}

/// When the click sounds in the trial's file.
fn click_s(command: &Command) -> Option<f64> {
    let mut input = Input::new(command.path);
    input.follow_timestamps(cleaned_track(command));
    let mut reader = Reader::open(&input).ok()?;
    let mut block = Block::new(reader.format.channels);
    let frames = reader.format.frames_in(1.0) as usize;
    reader.read(&mut block, frames).ok()?;
    let samples = block.channels[0].iter().enumerate();
    let loudest = samples.max_by(|a, b| a.1.total_cmp(b.1));
    let (peak, _) = loudest.filter(|(_, height)| **height > LEAST_CLICK)?;
    let start_s = first_frame_s(command.path, command.streams.cleaned_index())?;
    Some(start_s + reader.format.seconds(peak as u64))
}
