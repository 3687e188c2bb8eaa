//! What is known of a recording besides its samples.

use super::failure::{Failure, Result};
use crate::dsp::Layout;
use std::ops::RangeInclusive;

const RATES_HZ: RangeInclusive<u32> = 4_000..=768_000;
const CHANNELS: RangeInclusive<usize> = 1..=Layout::MAX_CHANNELS;
/// The longest recording that a header may claim: a year.
const MAX_SECONDS: u64 = 365 * 24 * 3600;

/// What follows the format tag in the GUID of an extensible WAV's coding: the usual one, and the
/// one that marks Ambisonic B-format.
pub const GUID_TAIL: &[u8; 14] = b"\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";
pub const AMBISONIC_GUID_TAIL: &[u8; 14] = b"\0\0\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\0\0\0";

/// Core Audio's layout tags, as in AIFF's `CHAN` chunk. The lower half is the channel count.
pub const LAYOUT_BY_MASK: u32 = 1 << 16;
pub const LAYOUT_AMBISONIC: u32 = 107 << 16 | 4;
pub const LAYOUT_DISCRETE: u32 = 147 << 16;

/// How a sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Integer { bits: u32 },
    Float32,
    Float64,
}

impl Depth {
    /// Bytes that a sample takes in WAV and AIFF.
    pub fn bytes(self) -> usize {
        match self {
            Self::Integer { bits } => bits.div_ceil(8) as usize,
            Self::Float32 => 4,
            Self::Float64 => 8,
        }
    }

    pub fn is_float(self) -> bool {
        !matches!(self, Self::Integer { .. })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Endian {
    Little,
    Big,
}

/// A WAV file's metadata chunk, kept byte for byte.
#[derive(Clone)]
pub struct Chunk {
    pub id: [u8; 4],
    pub body: Vec<u8>,
}

/// The cause of the failure of a video with no audio track.
pub const NO_SOUND: &str = "it has no sound";

/// One of a file's audio tracks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Track {
    /// From 0. The user counts from 1.
    pub index: usize,
    pub count: usize,
}

impl Track {
    /// The track that was `asked` for, or else the `default` one.
    pub fn choose(asked: Option<usize>, default: usize, count: usize) -> Result<Self> {
        let index = asked.unwrap_or(default);
        let (cause, cure): (String, String) = match count {
            _ if index < count => return Ok(Self { index, count }),
            0 => (NO_SOUND.into(), "Check the file".into()),
            1 => (
                "it has only 1 audio track".into(),
                "Leave --track out".into(),
            ),
            _ => (
                format!("it has only {count} audio tracks"),
                format!("Give --track 1 to {count}"),
            ),
        };
        Err(Failure::new(cause, cure))
    }
}

#[derive(Clone)]
pub struct Format {
    pub rate_hz: u32,
    pub channels: usize,
    /// Lossy codecs have none.
    pub depth: Option<Depth>,
    /// The length, if the header tells it. The samples that come have the last word.
    pub frames: Option<u64>,
    /// Which loudspeaker each channel is for, as WAV's `dwChannelMask`.
    pub channel_mask: Option<u32>,
    /// Whether the channels are Ambisonic B-format, in the Furse-Malham order.
    pub is_ambisonic: bool,
    /// Which of the file's audio tracks this is, if they were counted.
    pub track: Option<Track>,
    pub chunks: Vec<Chunk>,
    /// A FLAC file's tags, each as `NAME=value`.
    pub comments: Vec<String>,
}

impl Format {
    /// Refuses a rate or a channel count past the limits, before anything is sized by it.
    pub fn new(rate_hz: u32, channels: usize) -> Result<Self> {
        if !RATES_HZ.contains(&rate_hz) {
            let (least, most) = RATES_HZ.into_inner();
            return Err(Failure::new(
                format!("its sample rate of {rate_hz} Hz is outside {least} to {most} Hz"),
                "Resample it or, if the header is wrong, export it again",
            ));
        }
        if !CHANNELS.contains(&channels) {
            let (least, most) = CHANNELS.into_inner();
            return Err(Failure::new(
                format!("it claims {channels} channels, and the limit is {least} to {most}"),
                "Split it or, if the header is wrong, export it again",
            ));
        }
        Ok(Self {
            rate_hz,
            channels,
            depth: None,
            frames: None,
            channel_mask: None,
            is_ambisonic: false,
            track: None,
            chunks: Vec::new(),
            comments: Vec::new(),
        })
    }

    /// Refuses a claimed length past the limit.
    pub fn check_length(&self, frames: u64) -> Result<()> {
        if frames / u64::from(self.rate_hz) > MAX_SECONDS {
            return Err(Failure::damaged(format!(
                "its header claims a size of {frames} frames, past the limit of a year of sound"
            )));
        }
        Ok(())
    }

    /// The mask, unless it is plain mono or stereo. More channels with none have no loudspeakers.
    pub fn unusual_channel_mask(&self) -> Option<u32> {
        match (self.channels, self.channel_mask) {
            (1, Some(0x4)) | (2, Some(0x3)) => None,
            (..=2, mask) => mask,
            (_, mask) => mask.or(Some(0)),
        }
    }

    pub fn seconds(&self, frames: u64) -> f64 {
        frames as f64 / f64::from(self.rate_hz)
    }

    pub fn frames_in(&self, seconds: f64) -> u64 {
        (seconds * f64::from(self.rate_hz)).round() as u64
    }

    /// The layout of an engine for this recording.
    pub fn layout(&self, sidechain_channels: usize) -> Layout {
        Layout {
            sample_rate: self.rate_hz as f32,
            channels: self.channels,
            sidechain_channels,
        }
    }
}
