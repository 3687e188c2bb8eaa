//! The cleaned track's codec and bit rate.

use crate::cli::failure::{Failure, Result};
use crate::cli::ffmpeg::{Arguments, Stream};
use crate::cli::format::{Depth, Format};
use crate::cli::write::{Container, Quality};

/// The rates that MP2, MP3 and AC-3 can have, in kbit/s. MP3 stops at 320, and MP2 at 384.
const FIXED_RATES: [u32; 19] = [
    32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640,
];
/// A variable rate comes out a little off its target, so the target lies above the input's rate.
const VARIABLE_MARGIN: f64 = 1.15;
/// The layouts that Opus has a mapping for, by their number of channels.
const OPUS_MASKS: [u32; 6] = [0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F];

#[derive(Clone, PartialEq)]
pub struct Coding {
    /// FFmpeg's name for the codec.
    pub codec: String,
    /// Bits a second, for a lossy codec. With none, the encoder chooses.
    pub bit_rate: Option<u32>,
    /// Of the samples that the encoder is given.
    pub depth: Depth,
}

/// The input's track, and its bit rate if it is lossy.
pub struct Original<'a> {
    pub stream: &'a Stream,
    pub bit_rate: Option<f64>,
}

pub fn is_lossless(codec: &str) -> bool {
    let is_linear = codec.starts_with("pcm_") && !codec.ends_with("law");
    is_linear || ["flac", "alac", "wavpack", "ape", "tta", "truehd", "mlp"].contains(&codec)
}

/// The codings to try, best first: the input's own, and then the container's usual one.
pub fn candidates(
    container: Container,
    original: Option<&Original>,
    format: &Format,
    quality: Quality,
) -> Result<Vec<Coding>> {
    let own = original.map(|original| original.stream.codec.as_str());
    let keeps_lossless = quality.bit_rate.is_none();
    let usual = match container {
        Container::Mp3 => "mp3",
        Container::Ogg => "vorbis",
        Container::Opus | Container::Webm => "opus",
        Container::Mkv if keeps_lossless && own.is_some_and(is_lossless) => "flac",
        _ => "aac",
    };
    let own = own.filter(|own| holds(container, own) && (keeps_lossless || !is_lossless(own)));
    let mut codings = Vec::new();
    for codec in own.into_iter().chain([usual]) {
        if is_lossless(codec) {
            codings.push(lossless(codec, original, format, quality.depth));
            continue;
        }
        let lossy = |bit_rate| Coding {
            codec: codec.into(),
            bit_rate,
            depth: Depth::Float32,
        };
        let (least, most) = bit_rate_range(codec, format);
        match quality.bit_rate {
            Some(asked) if !(least..=most).contains(&asked) => {
                let (asked, least, most) = (asked / 1000, least / 1000, most / 1000);
                return Err(Failure::new(
                    format!("{codec} cannot have {asked} kbit/s at this rate and channel count"),
                    format!("Give --bitrate {least}k to {most}k"),
                ));
            }
            Some(asked) => codings.push(lossy(Some(round_up(codec, asked)))),
            None => {
                let input_rate = original.and_then(|original| original.bit_rate);
                let wanted = default_bit_rate(codec, format, input_rate).clamp(least, most);
                codings.push(lossy(Some(round_up(codec, wanted))));
                // Vorbis has no mode for many bit rates at low sample rates.
                if codec == "vorbis" {
                    codings.extend([lossy(input_rate.map(|rate| rate as u32)), lossy(None)]);
                }
            }
        }
    }
    codings.dedup();
    Ok(codings)
}

/// Whether players expect this codec in the container, and FFmpeg has a good encoder for it.
fn holds(container: Container, codec: &str) -> bool {
    let codecs = match container {
        Container::M4a => "aac alac",
        Container::Ogg | Container::Webm => "vorbis opus",
        Container::Mp4 => "aac alac mp3 ac3 eac3 opus flac",
        Container::Mov => "aac alac mp2 mp3 ac3 eac3",
        Container::Mkv => "aac alac mp2 mp3 ac3 eac3 opus flac vorbis",
        _ => "",
    };
    let holds_pcm = matches!(container, Container::Mov | Container::Mkv | Container::Mp4);
    codecs.split(' ').any(|held| held == codec)
        || holds_pcm && codec.starts_with("pcm_") && is_lossless(codec)
}

fn lossless(codec: &str, own: Option<&Original>, format: &Format, asked: Option<Depth>) -> Coding {
    let stated = |field| own?.stream.number(field).filter(|&bits| bits > 0.0);
    let bits = stated("bits_per_raw_sample").or(stated("bits_per_sample"));
    let own_depth = match codec {
        _ if codec.starts_with("pcm_f32") => Some(Depth::Float32),
        _ if codec.starts_with("pcm_f64") => Some(Depth::Float64),
        _ => bits.map(|bits| Depth::Integer { bits: bits as u32 }),
    };
    let depth = Container::Wav.depth(asked.or(own_depth).or(format.depth));
    let (codec, depth) = match (codec.starts_with("pcm_"), asked, depth) {
        (true, None, _) => (codec.into(), depth),
        (true, _, Depth::Integer { bits: 8 }) => ("pcm_u8".into(), depth),
        (true, _, Depth::Integer { bits }) => (format!("pcm_s{bits}le"), depth),
        (true, _, _) => (format!("pcm_f{}le", 8 * depth.bytes()), depth),
        (false, _, Depth::Integer { bits: ..=16 }) => (codec.into(), Depth::Integer { bits: 16 }),
        (false, _, _) => (codec.into(), Depth::Integer { bits: 24 }),
    };
    Coding {
        codec,
        bit_rate: None,
        depth,
    }
}

fn bit_rate_range(codec: &str, format: &Format) -> (u32, u32) {
    let channels = format.channels as u32;
    match (codec, format.rate_hz) {
        ("mp3", ..16_000) => (8_000, 64_000),
        ("mp2" | "mp3", ..32_000) => (8_000, 160_000),
        ("mp3", _) => (32_000, 320_000),
        ("mp2", _) => (32_000, 384_000),
        ("ac3", _) => (32_000, 640_000),
        ("eac3", _) => (32_000, 1_536_000),
        ("opus", _) => (6_000, 256_000 * channels),
        ("vorbis", _) => (8_000, 250_000 * channels),
        // An AAC frame holds 6 bits a sample at most.
        (_, rate_hz) => (8_000, 6 * rate_hz * channels),
    }
}

/// No less than the input's, nor than a rate at which a second encoding costs little.
fn default_bit_rate(codec: &str, format: &Format, input_rate: Option<f64>) -> u32 {
    let per_channel = if codec == "opus" { 64e3 } else { 96e3 };
    let bandwidth = (f64::from(format.rate_hz) / 44_100.0).min(1.0);
    let margin = match codec {
        "aac" | "opus" | "vorbis" => VARIABLE_MARGIN,
        _ => 1.0,
    };
    let usual = per_channel * bandwidth * format.channels as f64;
    usual.max(margin * input_rate.unwrap_or(0.0)) as u32
}

fn round_up(codec: &str, bit_rate: u32) -> u32 {
    let is_fixed = matches!(codec, "mp2" | "mp3" | "ac3") && bit_rate > 24_000;
    let mut rates = FIXED_RATES.iter().map(|kilobits| 1000 * kilobits);
    let fixed = rates.find(|&rate| is_fixed && rate >= bit_rate);
    fixed.unwrap_or(bit_rate)
}

impl Coding {
    /// The channel mask to give the encoder. These know side surrounds only as back ones.
    pub fn channel_mask(&self, format: &Format) -> Option<u32> {
        match (self.codec.as_str(), format.channel_mask) {
            _ if format.channels <= 2 => None,
            ("aac" | "alac" | "opus" | "vorbis", Some(mask @ (0x603 | 0x607 | 0x60F))) => {
                Some(mask & 0xF | 0x30)
            }
            (_, mask) => mask,
        }
    }

    /// Adds the options for the output's stream `index`.
    pub fn add_to(&self, arguments: &mut Arguments, index: usize, format: &Format) {
        let encoder = match self.codec.as_str() {
            "mp3" => "libmp3lame",
            "opus" => "libopus",
            "vorbis" => "libvorbis",
            codec => codec,
        };
        arguments.add([&format!("-c:{index}"), encoder]);
        if let Some(bit_rate) = self.bit_rate {
            arguments.add([format!("-b:{index}"), bit_rate.to_string()]);
        }
        let is_mapped = OPUS_MASKS.contains(&self.channel_mask(format).unwrap_or(0));
        if self.codec == "opus" && format.channels > 2 && !is_mapped {
            arguments.add([&format!("-mapping_family:{index}"), "255"]);
        }
    }
}
