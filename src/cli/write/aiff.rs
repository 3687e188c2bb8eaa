//! AIFF, or AIFC for floats.

use super::Encoder;
use super::pcm::Pcm;
use super::quantiser::Quantiser;
use crate::cli::block::Block;
use crate::cli::failure::{Failure, Result};
use crate::cli::format::{
    Chunk, Depth, Endian, Format, LAYOUT_AMBISONIC, LAYOUT_BY_MASK, LAYOUT_DISCRETE,
};
use std::fs::File;
use std::io::{Seek, Write};

/// Sizes are 32 bits, and have to leave room for the header.
const MAX_DATA_BYTES: u64 = u32::MAX as u64 - 256;
/// The one version of AIFC, a date in 1990.
const AIFC_VERSION: u32 = 0xA280_5140;

pub struct Aiff {
    file: File,
    rate_hz: u32,
    channels: usize,
    /// The layout tag and the mask of a `CHAN` chunk.
    layout: Option<[u32; 2]>,
    depth: Depth,
    pcm: Pcm,
    data_bytes: u64,
}

impl Aiff {
    pub fn new(file: File, format: &Format, depth: Depth) -> Result<Self> {
        let frame_bytes = (format.channels * depth.bytes()) as u64;
        check_size(format.frames.unwrap_or(0).saturating_mul(frame_bytes))?;
        let mut aiff = Self {
            file,
            rate_hz: format.rate_hz,
            channels: format.channels,
            layout: match format.channel_mask.and(format.unusual_channel_mask()) {
                _ if format.is_ambisonic && format.channels == 4 => Some([LAYOUT_AMBISONIC, 0]),
                Some(0) => Some([LAYOUT_DISCRETE | format.channels as u32, 0]),
                mask => mask.map(|mask| [LAYOUT_BY_MASK, mask]),
            },
            depth,
            pcm: Pcm::new(depth, Endian::Big),
            data_bytes: 0,
        };
        aiff.file.write_all(&aiff.header())?;
        Ok(aiff)
    }

    fn header(&self) -> Vec<u8> {
        let data_bytes = self.data_bytes as u32;
        let frames = data_bytes / (self.channels * self.depth.bytes()) as u32;
        let mut common = Vec::new();
        common.extend((self.channels as u16).to_be_bytes());
        common.extend(frames.to_be_bytes());
        common.extend((8 * self.depth.bytes() as u16).to_be_bytes());
        // The rate is an 80-bit float: a biased exponent, and the digits from the leading one on.
        let exponent = self.rate_hz.ilog2();
        common.extend((16_383 + exponent as u16).to_be_bytes());
        common.extend((u64::from(self.rate_hz) << (63 - exponent)).to_be_bytes());

        let mut form = Vec::new();
        if self.depth.is_float() {
            form.extend(b"AIFCFVER\0\0\0\x04");
            form.extend(AIFC_VERSION.to_be_bytes());
            // The compression's code, and an empty name for it.
            common.extend(format!("fl{}\0\0", 8 * self.depth.bytes()).bytes());
        } else {
            form.extend(b"AIFF");
        }
        form.extend([*b"COMM", (common.len() as u32).to_be_bytes()].concat());
        form.extend(common);
        if let Some([tag, mask]) = self.layout {
            // The size, and last the number of descriptions that follow.
            form.extend(b"CHAN");
            form.extend([12, tag, mask, 0].map(u32::to_be_bytes).concat());
        }
        form.extend([*b"SSND", (8 + data_bytes).to_be_bytes(), [0; 4], [0; 4]].concat());
        let form_bytes = form.len() as u32 + data_bytes.next_multiple_of(2);
        [b"FORM", &form_bytes.to_be_bytes()[..], &form].concat()
    }
}

impl Encoder for Aiff {
    fn write(&mut self, block: &Block, quantiser: &mut Quantiser) -> Result<()> {
        let bytes = self.pcm.encode(block, quantiser);
        self.data_bytes += bytes.len() as u64;
        check_size(self.data_bytes)?;
        Ok(self.file.write_all(bytes)?)
    }

    fn finish(mut self: Box<Self>, _late_chunks: &[Chunk]) -> Result<Option<String>> {
        if self.data_bytes % 2 == 1 {
            self.file.write_all(&[0])?;
        }
        let header = self.header();
        self.file.rewind()?;
        self.file.write_all(&header)?;
        Ok(None)
    }
}

fn check_size(data_bytes: u64) -> Result<()> {
    if data_bytes > MAX_DATA_BYTES {
        return Err(Failure::new(
            "AIFF cannot hold more than 4 GB",
            "Write WAV or FLAC",
        ));
    }
    Ok(())
}
