//! FLAC, ALAC, MP3, AAC, Vorbis, CAF and whatever else Symphonia decodes.

use super::{Attempt, Decoder, Findings, extent, ffmpeg, mp4};
use crate::cli::block::Block;
use crate::cli::failure::{Failure, Result};
use crate::cli::format::{Depth, Format};
use std::fs::File;
use std::io::ErrorKind;
use std::ops::Range;
use std::path::Path;
use symphonia::core::audio::{AudioSpec, Channels};
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error;
use symphonia::core::formats::well_known::FORMAT_ID_FLAC;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::default::{get_codecs, get_probe};

/// A longer hole than this is a wrong timestamp, not lost packets.
const MAX_HOLE_SECONDS: u64 = 10;
/// AAC at this rate or less may be the lower half of HE-AAC, which is all that Symphonia decodes.
const MAX_AAC_CORE_HZ: u32 = 24_000;

pub fn open(path: &Path, findings: &mut Findings) -> Result<Attempt> {
    let source = MediaSourceStream::new(Box::new(File::open(path)?), Default::default());
    let (hint, options) = (Default::default(), Default::default());
    let Ok(mut container) = get_probe().probe(&hint, source, options, Default::default()) else {
        return Ok(Attempt::Unsupported(None));
    };
    let Some((track, parameters)) = sound_track(&*container) else {
        return Ok(Attempt::Unsupported(None));
    };
    // A decoder sizes its buffers by the header, so the limits come first.
    if let (Some(rate_hz), Some(channels)) = (parameters.sample_rate, &parameters.channels) {
        Format::new(rate_hz, channels.count())?.check_length(track.num_frames.unwrap_or(0))?;
    }
    let codec = parameters.codec;
    let unsupported = Ok(Attempt::Unsupported(codec_name(codec).map(Into::into)));
    let Ok(decoder) = get_codecs().make_audio_decoder(&parameters, &Default::default()) else {
        return unsupported;
    };
    let parameters = decoder.codec_params();
    let (Some(rate_hz), Some(channels)) = (parameters.sample_rate, &parameters.channels) else {
        return unsupported;
    };
    if codec == CODEC_ID_AAC && rate_hz <= MAX_AAC_CORE_HZ {
        if ffmpeg::is_installed() {
            return unsupported;
        }
        let warning = "if this is HE-AAC, its upper octave is lost. Install ffmpeg to keep it";
        findings.warnings.push(warning.into());
    }
    let mut format = Format::new(rate_hz, channels.count())?;
    if let (Channels::Positioned(positions), 3..) = (channels, format.channels) {
        format.channel_mask = u32::try_from(positions.bits()).ok();
    }
    format.depth = depth(parameters);
    format.frames = track.num_frames;
    let kept = match codec {
        CODEC_ID_AAC => aac_frames(path, &mut *container, &track, rate_hz),
        _ => None,
    };
    let has_exact_times = container.format_info().format == FORMAT_ID_FLAC;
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

fn sound_track(container: &dyn FormatReader) -> Option<(Track, AudioCodecParameters)> {
    let track = container.default_track(TrackType::Audio)?;
    let parameters = track.codec_params.as_ref()?.audio()?;
    Some((track.clone(), parameters.clone()))
}

fn codec_name(codec: AudioCodecId) -> Option<&'static str> {
    Some(match codec {
        CODEC_ID_OPUS => "Opus",
        CODEC_ID_SPEEX => "Speex",
        CODEC_ID_AAC => "HE-AAC or surround AAC",
        CODEC_ID_AC3 | CODEC_ID_EAC3 => "Dolby Digital",
        CODEC_ID_DCA => "DTS",
        CODEC_ID_WAVPACK => "WavPack",
        _ => return None,
    })
}

fn depth(parameters: &AudioCodecParameters) -> Option<Depth> {
    let bits = match parameters.codec {
        CODEC_ID_PCM_F32LE | CODEC_ID_PCM_F32BE => return Some(Depth::Float32),
        CODEC_ID_PCM_F64LE | CODEC_ID_PCM_F64BE => return Some(Depth::Float64),
        CODEC_ID_MP1 | CODEC_ID_MP2 | CODEC_ID_MP3 | CODEC_ID_AAC | CODEC_ID_VORBIS => return None,
        CODEC_ID_PCM_ALAW | CODEC_ID_PCM_MULAW => 16,
        CODEC_ID_ADPCM_MS | CODEC_ID_ADPCM_IMA_WAV | CODEC_ID_ADPCM_IMA_QT => 16,
        // ALAC's configuration is 24 or 48 bytes, and has the depth in its sixth.
        CODEC_ID_ALAC => match parameters.extra_data.as_deref()? {
            cookie if matches!(cookie.len(), 24 | 48) => cookie[5].into(),
            _ => 24,
        },
        _ => parameters.bits_per_sample?,
    };
    (4..=32).contains(&bits).then_some(Depth::Integer { bits })
}

/// The frames of an AAC stream that are the recording, in whichever way the container tells.
fn aac_frames(
    path: &Path,
    container: &mut dyn FormatReader,
    track: &Track,
    rate_hz: u32,
) -> Option<Range<u64>> {
    if let (Some(delay), Some(frames)) = (track.delay.map(u64::from), track.num_frames) {
        return Some(delay..delay.saturating_add(frames));
    }
    let mut metadata = container.metadata();
    let tags = metadata.skip_to_latest().map(|latest| &latest.media.tags);
    let mut tags = tags.into_iter().flatten();
    tags.find(|tag| tag.raw.key.ends_with("iTunSMPB"))
        .and_then(|tag| mp4::frames_by_tag(&tag.raw.value.to_string()))
        .or_else(|| mp4::frames_by_edit_list(path, rate_hz))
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
        let (track, parameters) = sound_track(&*self.container).ok_or_else(changes_midway)?;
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
