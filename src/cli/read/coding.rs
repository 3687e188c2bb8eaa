//! The codings of samples in WAV and AIFF.

use super::bytes::Bytes;
use super::{Decoder, Findings, extent};
use crate::cli::block::{BLOCK_FRAMES, Block};
use crate::cli::failure::{Failure, Result};
use crate::cli::format::{Depth, Endian};
use audio_codec_algorithms::{
    AdpcmImaState, decode_adpcm_ima_ima4, decode_adpcm_ima_ms, decode_alaw, decode_ulaw,
};

const APPLE_PACKET_BYTES: usize = 34;
const APPLE_PACKET_FRAMES: usize = 64;

#[derive(Clone, Copy)]
pub enum Coding {
    /// Two's complement or IEEE floats.
    Linear(Depth, Endian),
    Unsigned8,
    ALaw,
    MuLaw,
    /// IMA ADPCM as WAV holds it: one or two channels, in packets of this size.
    Ima {
        packet_bytes: usize,
    },
    /// IMA ADPCM as AIFC holds it.
    AppleIma,
}

impl Coding {
    /// The depth that holds the decoded samples exactly.
    pub fn depth(self) -> Depth {
        match self {
            Self::Linear(depth, _) => depth,
            Self::Unsigned8 => Depth::Integer { bits: 8 },
            _ => Depth::Integer { bits: 16 },
        }
    }

    /// The bytes and the frames of the smallest piece that can be decoded.
    fn packet(self, channels: usize) -> (usize, usize) {
        match self {
            Self::Linear(depth, _) => (depth.bytes() * channels, 1),
            Self::Unsigned8 | Self::ALaw | Self::MuLaw => (channels, 1),
            Self::Ima { packet_bytes } => (packet_bytes, ima_frames(packet_bytes, channels)),
            Self::AppleIma => (APPLE_PACKET_BYTES * channels, APPLE_PACKET_FRAMES),
        }
    }

    pub fn frames_in(self, bytes: u64, channels: usize) -> u64 {
        let (packet_bytes, packet_frames) = self.packet(channels);
        (bytes / packet_bytes as u64).saturating_mul(packet_frames as u64)
    }
}

/// Each channel has a four-byte header that holds one sample, and then two samples a byte.
fn ima_frames(packet_bytes: usize, channels: usize) -> usize {
    (2 * packet_bytes / channels).saturating_sub(7)
}

/// The samples of a file, from its present position on.
pub struct Samples {
    pub bytes: Bytes,
    coding: Coding,
    /// With none, the samples go on to the end.
    bytes_left: Option<u64>,
    /// The last ADPCM packet is padded past the recording's end.
    frames_left: u64,
    buffer: Vec<u8>,
    predictors: Vec<AdpcmImaState>,
}

impl Samples {
    pub fn new(bytes: Bytes, coding: Coding, size: Option<u64>, frames: Option<u64>) -> Self {
        Self {
            bytes,
            coding,
            bytes_left: size,
            frames_left: frames.unwrap_or(u64::MAX),
            buffer: Vec::new(),
            predictors: Vec::new(),
        }
    }

    fn convert(&mut self, length: usize, queue: &mut Block) -> Result<()> {
        let bytes = &self.buffer[..length];
        match self.coding {
            Coding::Linear(depth, Endian::Little) => linear::<false>(bytes, depth, queue),
            Coding::Linear(depth, Endian::Big) => linear::<true>(bytes, depth, queue),
            Coding::Unsigned8 => spread(bytes, queue, |[byte]| f32::from(byte) / 128.0 - 1.0),
            Coding::ALaw => spread(bytes, queue, |[byte]| from_16_bits(decode_alaw(byte))),
            Coding::MuLaw => spread(bytes, queue, |[byte]| from_16_bits(decode_ulaw(byte))),
            Coding::Ima { packet_bytes } => {
                for packet in bytes.chunks(packet_bytes) {
                    ima(packet, queue)?;
                }
            }
            Coding::AppleIma => {
                let channels = queue.channels.len();
                self.predictors.resize_with(channels, AdpcmImaState::new);
                let mut samples = [0; APPLE_PACKET_FRAMES];
                for frame in bytes.chunks_exact(APPLE_PACKET_BYTES * channels) {
                    for (channel, packet) in frame.as_chunks().0.iter().enumerate() {
                        decode_adpcm_ima_ima4(packet, &mut self.predictors[channel], &mut samples);
                        queue.channels[channel].extend(samples.map(from_16_bits));
                    }
                }
            }
        }
        Ok(())
    }
}

impl Decoder for Samples {
    fn decode(&mut self, queue: &mut Block, findings: &mut Findings) -> Result<bool> {
        let (packet_bytes, packet_frames) = self.coding.packet(queue.channels.len());
        let usual = packet_bytes * BLOCK_FRAMES.div_ceil(packet_frames);
        let wanted = self.bytes_left.unwrap_or(u64::MAX).min(usual as u64) as usize;
        self.buffer.resize(wanted, 0);
        let length = self.bytes.fill(&mut self.buffer)?;
        if let Some(left) = &mut self.bytes_left {
            *left -= length as u64;
            if length < wanted {
                findings.warnings.push(extent::CUT_SHORT.into());
            }
        }
        let start = queue.frames();
        self.convert(length, queue)?;
        let frames = self.frames_left.min((queue.frames() - start) as u64);
        queue.resize(start + frames as usize);
        self.frames_left -= frames;
        Ok(length == usual)
    }
}

fn from_16_bits(sample: i16) -> f32 {
    f32::from(sample) / 32_768.0
}

fn linear<const BIG_ENDIAN: bool>(bytes: &[u8], depth: Depth, queue: &mut Block) {
    fn little<const BIG_ENDIAN: bool, const N: usize>(mut sample: [u8; N]) -> [u8; N] {
        if BIG_ENDIAN {
            sample.reverse();
        }
        sample
    }
    let from_32_bits = |sample| i32::from_le_bytes(sample) as f32 / 2_147_483_648.0;
    match (depth, depth.bytes()) {
        (Depth::Float32, _) => spread(bytes, queue, |sample| {
            f32::from_le_bytes(little::<BIG_ENDIAN, 4>(sample))
        }),
        (Depth::Float64, _) => spread(bytes, queue, |sample| {
            f64::from_le_bytes(little::<BIG_ENDIAN, 8>(sample)) as f32
        }),
        (_, 1) => spread(bytes, queue, |[a]| from_32_bits([0, 0, 0, a])),
        (_, 2) => spread(bytes, queue, |sample| {
            from_16_bits(i16::from_le_bytes(little::<BIG_ENDIAN, 2>(sample)))
        }),
        (_, 3) => spread(bytes, queue, |sample| {
            let [a, b, c] = little::<BIG_ENDIAN, 3>(sample);
            from_32_bits([0, a, b, c])
        }),
        _ => spread(bytes, queue, |sample| {
            from_32_bits(little::<BIG_ENDIAN, 4>(sample))
        }),
    }
}

/// Appends the whole frames among interleaved samples of `N` bytes to their channels.
fn spread<const N: usize>(bytes: &[u8], queue: &mut Block, convert: impl Fn([u8; N]) -> f32) {
    let samples = bytes.as_chunks::<N>().0;
    // With the stride known, the usual layouts compile to SIMD instructions.
    match queue.channels.as_mut_slice() {
        [mono] => mono.extend(samples.iter().map(|&sample| convert(sample))),
        [left, right] => {
            let frames = samples.as_chunks::<2>().0;
            left.extend(frames.iter().map(|frame| convert(frame[0])));
            right.extend(frames.iter().map(|frame| convert(frame[1])));
        }
        channels => {
            let frames = samples.chunks_exact(channels.len());
            for (index, channel) in channels.iter_mut().enumerate() {
                channel.extend(frames.clone().map(|frame| convert(frame[index])));
            }
        }
    }
}

/// Decodes one packet. The last of a file may be short.
fn ima(packet: &[u8], queue: &mut Block) -> Result<()> {
    let channels = queue.channels.len();
    let packet = &packet[..packet.len() - packet.len() % (4 * channels)];
    let mut samples = vec![0; ima_frames(packet.len(), channels) * channels];
    if !samples.is_empty() {
        decode_adpcm_ima_ms(packet, channels == 2, &mut samples)
            .map_err(|_| Failure::damaged("an ADPCM packet cannot be decoded"))?;
    }
    spread(bytemuck::cast_slice(&samples), queue, |sample| {
        from_16_bits(i16::from_ne_bytes(sample))
    });
    Ok(())
}
