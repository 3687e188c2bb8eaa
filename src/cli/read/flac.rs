//! What Symphonia does not give of a FLAC file: its tags as they were written, its channel mask,
//! and an empty one.

use super::signature::Signature;
use super::{Attempt, Decoder, Findings, Input, compressed};
use crate::cli::block::Block;
use crate::cli::failure::Result;
use crate::cli::format::{Depth, Format};
use flac_codec::metadata::fields::CHANNEL_MASK;
use flac_codec::metadata::{BlockList, VorbisComment};
use std::fs::File;
use std::io::{BufRead, BufReader};

pub fn open(input: &Input, findings: &mut Findings) -> Result<Attempt> {
    let mut file = BufReader::new(File::open(input.path())?);
    let Ok(metadata) = BlockList::read(&mut file) else {
        return compressed::open(input, Signature::Flac, findings);
    };
    let stream = metadata.streaminfo();
    let mut empty = Format::new(stream.sample_rate, stream.channels.get().into())?;
    empty.depth = Some(Depth::Integer {
        bits: stream.bits_per_sample.into(),
    });
    let mut attempt = if stream.total_samples.is_none() && file.fill_buf()?.is_empty() {
        Attempt::Opened(empty, Box::new(Nothing))
    } else {
        compressed::open(input, Signature::Flac, findings)?
    };
    if let (Attempt::Opened(format, _), Some(tags)) =
        (&mut attempt, metadata.get::<VorbisComment>())
    {
        format.comments.clone_from(&tags.fields);
        let mask = tags.get(CHANNEL_MASK).and_then(hexadecimal);
        format.channel_mask = mask.or(format.channel_mask);
    }
    Ok(attempt)
}

fn hexadecimal(text: &str) -> Option<u32> {
    let text = text.trim().to_ascii_lowercase();
    u32::from_str_radix(text.strip_prefix("0x")?, 16).ok()
}

struct Nothing;

impl Decoder for Nothing {
    fn decode(&mut self, _queue: &mut Block, _findings: &mut Findings) -> Result<bool> {
        Ok(false)
    }
}
