//! Samples as the interleaved bytes that WAV and AIFF hold.

use super::quantiser::Quantiser;
use crate::cli::block::Block;
use crate::cli::format::{Depth, Endian};

pub struct Pcm {
    depth: Depth,
    endian: Endian,
    bytes: Vec<u8>,
}

impl Pcm {
    pub fn new(depth: Depth, endian: Endian) -> Self {
        Self {
            depth,
            endian,
            bytes: Vec::new(),
        }
    }

    pub fn encode(&mut self, block: &Block, quantiser: &mut Quantiser) -> &[u8] {
        let (channels, width) = (block.channels.len(), self.depth.bytes());
        self.bytes.resize(block.frames() * channels * width, 0);
        // Eight-bit samples are unsigned in WAV and signed in AIFF.
        let sign_flip = u8::from(self.endian == Endian::Little) << 7;
        for (channel, samples) in block.channels.iter().enumerate() {
            let slots = Slots {
                bytes: &mut self.bytes,
                channel,
                channels,
            };
            match self.depth {
                Depth::Float32 => slots.fill(samples, f32::to_le_bytes),
                Depth::Float64 => slots.fill(samples, |x| f64::from(x).to_le_bytes()),
                Depth::Integer { bits } => {
                    let integers = quantiser.quantise(samples, bits);
                    match width {
                        1 => slots.fill(integers, |n| [n as u8 ^ sign_flip]),
                        2 => slots.fill(integers, |n| (n as i16).to_le_bytes()),
                        3 => slots.fill(integers, |n| [n as u8, (n >> 8) as u8, (n >> 16) as u8]),
                        _ => slots.fill(integers, i32::to_le_bytes),
                    }
                }
            }
        }
        if self.endian == Endian::Big {
            self.bytes.chunks_exact_mut(width).for_each(<[u8]>::reverse);
        }
        &self.bytes
    }
}

/// One channel's places among interleaved bytes.
struct Slots<'a> {
    bytes: &'a mut [u8],
    channel: usize,
    channels: usize,
}

impl Slots<'_> {
    fn fill<T: Copy, const N: usize>(self, samples: &[T], convert: impl Fn(T) -> [u8; N]) {
        let slots = self.bytes.as_chunks_mut::<N>().0;
        if self.channels == 1 {
            for (slot, &sample) in slots.iter_mut().zip(samples) {
                *slot = convert(sample);
            }
        } else {
            for (frame, &sample) in slots.chunks_exact_mut(self.channels).zip(samples) {
                frame[self.channel] = convert(sample);
            }
        }
    }
}
