//! What is known of a recording besides its samples.

use super::failure::{Failure, Result};
use crate::dsp::Layout;
use std::ops::RangeInclusive;

const RATES_HZ: RangeInclusive<u32> = 4_000..=768_000;
const CHANNELS: RangeInclusive<usize> = 1..=Layout::MAX_CHANNELS;
/// The longest recording that a header may claim: a year.
const MAX_SECONDS: u64 = 365 * 24 * 3600;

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
