//! What Symphonia does not give of a FLAC file: its tags as they were written, and an empty one.

use super::{Attempt, Decoder, Findings, compressed};
use crate::cli::block::Block;
use crate::cli::failure::Result;
use crate::cli::format::{Depth, Format};
use flac_codec::metadata::{BlockList, VorbisComment};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

pub const SIGNATURE: &[u8] = b"fLaC";

pub fn open(path: &Path, findings: &mut Findings) -> Result<Attempt> {
    let mut file = BufReader::new(File::open(path)?);
    let Ok(metadata) = BlockList::read(&mut file) else {
        return compressed::open(path, findings);
    };
    let stream = metadata.streaminfo();
    let mut empty = Format::new(stream.sample_rate, stream.channels.get().into())?;
    empty.depth = Some(Depth::Integer {
        bits: stream.bits_per_sample.into(),
    });
    let mut attempt = if stream.total_samples.is_none() && file.fill_buf()?.is_empty() {
        Attempt::Opened(empty, Box::new(Nothing))
    } else {
        compressed::open(path, findings)?
    };
    if let (Attempt::Opened(format, _), Some(VorbisComment { fields, .. })) =
        (&mut attempt, metadata.get())
    {
        format.comments.clone_from(fields);
    }
    Ok(attempt)
}

struct Nothing;

impl Decoder for Nothing {
    fn decode(&mut self, _queue: &mut Block, _findings: &mut Findings) -> Result<bool> {
        Ok(false)
    }
}
