//! FLAC, ALAC, MP3, AAC, Vorbis, CAF and the like, decoded by Symphonia.

use super::signature::Signature;
use super::support::{self, PCM_PAIRS, Support};
use super::{Attempt, Decoder, Findings, Handover, Input, extent, mp4};
use crate::cli::block::Block;
use crate::cli::failure::{Failure, Result};
use crate::cli::ffmpeg::{self, Media, StreamKind};
use crate::cli::format::{self, Format};
use std::fs::File;
use std::io::ErrorKind;
use std::ops::Range;
use symphonia::core::audio::{AudioSpec, Channels};
use symphonia::core::codecs::audio::well_known::CODEC_ID_AAC;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::default::get_codecs;

/// A longer hole than this is a wrong timestamp, not lost packets.
const MAX_HOLE_SECONDS: u64 = 10;
const EDITS_IGNORED: &str = "its edits are ignored, and all of its sound is read. Install ffmpeg to \
                             follow them";

pub fn open(input: &Input, signature: Signature, findings: &mut Findings) -> Result<Attempt> {
    let source = MediaSourceStream::new(Box::new(File::open(input.path())?), Default::default());
    let (hint, options) = (Default::default(), Default::default());
    let probe = support::probe_for(signature);
    let mut handover = Handover::default();
    let Ok(mut container) = probe.probe(&hint, source, options, Default::default()) else {
        return Ok(Attempt::Unsupported(handover));
    };
    let Some((position, chosen)) = choose_track(input, &*container)? else {
        return Ok(Attempt::Unsupported(handover));
    };
    handover.track = Some(chosen);
    let track = container.tracks()[position].clone();
    let Some(mut parameters) = audio_parameters(&track) else {
        return Ok(Attempt::Unsupported(handover));
    };
    // A decoder sizes its buffers by the header, so the limits come first.
    if let (Some(rate_hz), Some(channels)) = (parameters.sample_rate, &parameters.channels) {
        Format::new(rate_hz, channels.count())?.check_length(track.num_frames.unwrap_or(0))?;
    }
    let header = |rate_hz| match signature {
        Signature::Mp4 => mp4::track_header(input.path(), position, rate_hz).unwrap_or_default(),
        _ => mp4::TrackHeader::default(),
    };
    if let Some(&[_, big_endian]) = PCM_PAIRS.iter().find(|pair| pair[0] == parameters.codec)
        && header(1).is_big_endian
    {
        parameters.codec = big_endian;
    }
    let codec = parameters.codec;
    handover.codec = support::codec_name(codec).map(Into::into);
    let Ok(decoder) = get_codecs().make_audio_decoder(&parameters, &Default::default()) else {
        return Ok(Attempt::Unsupported(handover));
    };
    let parameters = decoder.codec_params();
    let (Some(rate_hz), Some(channels)) = (parameters.sample_rate, &parameters.channels) else {
        return Ok(Attempt::Unsupported(handover));
    };
    handover.depth = support::depth(parameters);
    let header = header(rate_hz);
    let support = match support::support(codec, rate_hz, channels.count()) {
        Support::Full if header.has_several_edits => Support::Partial(Some(EDITS_IGNORED)),
        support => support,
    };
    match support {
        Support::Full => {}
        Support::Partial(warning) if !ffmpeg::is_installed() => {
            findings.warnings.extend(warning.map(Into::into));
        }
        _ => return Ok(Attempt::Unsupported(handover)),
    }
    let mut format = Format::new(rate_hz, channels.count())?;
    if let (Channels::Positioned(positions), 3..) = (channels, format.channels) {
        format.channel_mask = u32::try_from(positions.bits()).ok();
    }
    (format.depth, format.track) = (handover.depth, handover.track);
    format.frames = track.num_frames;
    let kept = match codec {
        CODEC_ID_AAC => aac_frames(&mut *container, &track).or(header.kept),
        _ => header.kept,
    };
    let has_exact_times = signature == Signature::Flac;
    let decoder = Compressed {
        container,
        decoder,
        track_id: track.id,
        rate_hz,
        kept: kept.unwrap_or(0..u64::MAX),
        has_exact_times,
        promised_frames: track.num_frames.filter(|_| has_exact_times),
        position: 0,
        lost_frames: 0,
        packet: Block::new(format.channels),
    };
    Ok(Attempt::Opened(format, Box::new(decoder)))
}

/// The audio track to read, with its position among all the tracks.
fn choose_track(
    input: &Input,
    container: &dyn FormatReader,
) -> Result<Option<(usize, format::Track)>> {
    let tracks = container.tracks();
    // Symphonia does not say whether a track in a coding that it does not know is audio.
    let is_doubtful = tracks.len() > 1 && tracks.iter().any(|t| t.track_type().is_none());
    let media = is_doubtful
        .then(|| Media::probe(input.path()).ok())
        .flatten();
    let is_audio = |&position: &usize| match media.as_ref().and_then(|m| m.streams.get(position)) {
        Some(stream) => stream.kind == StreamKind::Audio,
        None => tracks[position].track_type() == Some(TrackType::Audio),
    };
    let positions: Vec<usize> = (0..tracks.len()).filter(is_audio).collect();
    if positions.is_empty() {
        return Ok(None);
    }
    let default_id = container.default_track(TrackType::Audio).map(|t| t.id);
    let default = positions
        .iter()
        .position(|&n| Some(tracks[n].id) == default_id);
    let track = format::Track::choose(input.track(), default.unwrap_or(0), positions.len())?;
    Ok(Some((positions[track.index], track)))
}

fn audio_parameters(track: &Track) -> Option<AudioCodecParameters> {
    track.codec_params.as_ref()?.audio().cloned()
}

/// The frames of an AAC stream that are the recording, by the container's header or its tags.
fn aac_frames(container: &mut dyn FormatReader, track: &Track) -> Option<Range<u64>> {
    if let (Some(delay), Some(frames)) = (track.delay.map(u64::from), track.num_frames) {
        return Some(delay..delay.saturating_add(frames));
    }
    let mut metadata = container.metadata();
    let tags = metadata.skip_to_latest().map(|latest| &latest.media.tags);
    let mut tags = tags.into_iter().flatten();
    tags.find(|tag| tag.raw.key.ends_with("iTunSMPB"))
        .and_then(|tag| mp4::frames_by_tag(&tag.raw.value.to_string()))
}

struct Compressed {
    container: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    rate_hz: u32,
    /// The decoded frames that are the recording, and not an encoder's padding.
    kept: Range<u64>,
    /// Only FLAC's own container can be trusted to the sample.
    has_exact_times: bool,
    /// The length, where the header's word for it is exact.
    promised_frames: Option<u64>,
    position: u64,
    /// Damaged packets become silence, so that what follows them keeps its time.
    lost_frames: u64,
    packet: Block,
}

impl Compressed {
    /// Queues what is to be kept of the present packet.
    fn deliver(&mut self, queue: &mut Block) {
        let frames = self.packet.frames() as u64;
        let within = |frame: u64| frame.saturating_sub(self.position).min(frames) as usize;
        let end = within(self.kept.end);
        queue.append(&self.packet, within(self.kept.start).min(end)..end);
        self.position += frames;
    }

    fn deliver_hole(&mut self, frames: u64, queue: &mut Block) {
        if frames <= MAX_HOLE_SECONDS * u64::from(self.rate_hz) {
            self.packet.resize(0);
            self.packet.resize(frames as usize);
            self.lost_frames += frames;
            self.deliver(queue);
        }
    }

    /// Goes on to the next of several Ogg streams in a row.
    fn restart(&mut self) -> Result<()> {
        let track = self.container.default_track(TrackType::Audio);
        let track = track.ok_or_else(changes_midway)?;
        let parameters = audio_parameters(track).ok_or_else(changes_midway)?;
        let decoder = get_codecs().make_audio_decoder(&parameters, &Default::default());
        self.decoder = decoder.map_err(|_| changes_midway())?;
        self.track_id = track.id;
        Ok(())
    }

    fn finish(&self, is_cut_short: bool, findings: &mut Findings) -> Result<bool> {
        if self.lost_frames == self.position && (is_cut_short || self.position > 0) {
            return Err(Failure::damaged("none of it can be decoded"));
        }
        if self.lost_frames > 0 {
            let seconds = self.lost_frames as f64 / f64::from(self.rate_hz);
            let warning = format!("{seconds:.3} s of it are damaged, and became silence");
            findings.warnings.push(warning);
        }
        if is_cut_short || self.promised_frames.is_some_and(|n| n > self.position) {
            findings.warnings.push(extent::CUT_SHORT.into());
        }
        Ok(false)
    }
}

impl Decoder for Compressed {
    fn decode(&mut self, queue: &mut Block, findings: &mut Findings) -> Result<bool> {
        let packet = match self.container.next_packet() {
            Ok(Some(packet)) if packet.track_id == self.track_id => packet,
            Ok(Some(_)) => return Ok(true),
            Ok(None) => return self.finish(false, findings),
            Err(Error::ResetRequired) => return self.restart().map(|()| true),
            Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                return self.finish(true, findings);
            }
            Err(Error::IoError(error)) => return Err(error.into()),
            Err(error) => return Err(Failure::damaged(error)),
        };
        // FLAC's reader passes over damaged packets without a word.
        if self.has_exact_times && self.position > 0 {
            let start = u64::try_from(packet.pts.get()).unwrap_or(0);
            self.deliver_hole(start.saturating_sub(self.position), queue);
        }
        let expected = (self.rate_hz, queue.channels.len());
        let layout = |spec: &AudioSpec| (spec.rate(), spec.channels().count());
        match self.decoder.decode(&packet) {
            Ok(decoded) if layout(decoded.spec()) == expected => {
                decoded.copy_to_vecs_planar(&mut self.packet.channels);
                self.deliver(queue);
            }
            Ok(_) => return Err(changes_midway()),
            Err(_) => self.deliver_hole(packet.dur.get(), queue),
        }
        Ok(true)
    }
}

fn changes_midway() -> Failure {
    Failure::new(
        "its rate, channels or codec change midway",
        "Convert it first, with `ffmpeg -i FILE out.wav`",
    )
}
