//! What Symphonia is trusted with: the codings that `tests/cli/formats.rs` shows it to decode as
//! FFmpeg does. It mixes up the channels of Vorbis past two and of ALAC past six.

use super::signature::Signature;
use crate::cli::format::Depth;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};
use symphonia::core::formats::probe::Probe;
use symphonia::default::{formats, meta};

/// AAC at this rate or less may be the lower half of HE-AAC, which is all that Symphonia decodes.
const MAX_AAC_CORE_HZ: u32 = 24_000;

/// Linear PCM of 16 bits or more, little-endian and big-endian.
pub const PCM_PAIRS: [[AudioCodecId; 2]; 5] = [
    [CODEC_ID_PCM_S16LE, CODEC_ID_PCM_S16BE],
    [CODEC_ID_PCM_S24LE, CODEC_ID_PCM_S24BE],
    [CODEC_ID_PCM_S32LE, CODEC_ID_PCM_S32BE],
    [CODEC_ID_PCM_F32LE, CODEC_ID_PCM_F32BE],
    [CODEC_ID_PCM_F64LE, CODEC_ID_PCM_F64BE],
];

#[derive(Clone, Copy)]
pub enum Support {
    Full,
    /// `ffmpeg` does better. Without it, the file is read, with this warning if there is one.
    Partial(Option<&'static str>),
    None,
}

/// A probe that knows one container. Symphonia's own would take any two sync words for MP3.
pub fn probe_for(signature: Signature) -> Probe {
    let mut probe = Probe::new();
    probe.register_metadata::<meta::Id3v2Reader>();
    match signature {
        Signature::Wav => probe.register_format::<formats::WavReader>(),
        Signature::Flac => probe.register_format::<formats::FlacReader>(),
        Signature::Ogg => probe.register_format::<formats::OggReader>(),
        Signature::Caf => probe.register_format::<formats::CafReader>(),
        Signature::Matroska => probe.register_format::<formats::MkvReader>(),
        Signature::Mp4 => probe.register_format::<formats::IsoMp4Reader>(),
        Signature::MpegAudio => probe.register_format::<formats::MpaReader>(),
        Signature::Adts => probe.register_format::<formats::AdtsReader>(),
    }
    probe
}

pub fn support(codec: AudioCodecId, rate_hz: u32, channels: usize) -> Support {
    match (codec, channels) {
        (CODEC_ID_AAC, ..=2) if rate_hz <= MAX_AAC_CORE_HZ => Support::Partial(Some(
            "if this is HE-AAC, its upper octave is lost. Install ffmpeg to keep it",
        )),
        // Each packet restarts from a rounded sample, which errs by about −40 dB.
        (CODEC_ID_ADPCM_IMA_QT, ..=2) => Support::Partial(None),
        (CODEC_ID_FLAC | CODEC_ID_PCM_U8 | CODEC_ID_PCM_S8, _)
        | (CODEC_ID_PCM_ALAW | CODEC_ID_PCM_MULAW, _)
        | (CODEC_ID_ALAC, ..=6)
        | (CODEC_ID_MP1 | CODEC_ID_MP2 | CODEC_ID_MP3, ..=2)
        | (CODEC_ID_AAC | CODEC_ID_VORBIS | CODEC_ID_ADPCM_MS, ..=2) => Support::Full,
        _ if PCM_PAIRS.as_flattened().contains(&codec) => Support::Full,
        _ => Support::None,
    }
}

pub fn codec_name(codec: AudioCodecId) -> Option<&'static str> {
    Some(match codec {
        CODEC_ID_OPUS => "Opus",
        CODEC_ID_SPEEX => "Speex",
        CODEC_ID_VORBIS => "surround Vorbis",
        CODEC_ID_ALAC => "surround ALAC",
        CODEC_ID_AAC => "HE-AAC or surround AAC",
        CODEC_ID_AC3 | CODEC_ID_EAC3 => "Dolby Digital",
        CODEC_ID_DCA => "DTS",
        CODEC_ID_WAVPACK => "WavPack",
        _ => return None,
    })
}

pub fn depth(parameters: &AudioCodecParameters) -> Option<Depth> {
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
