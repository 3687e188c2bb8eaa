//! Feeds samples to the `ffmpeg` that encodes and multiplexes them.

use super::command::Command;
use crate::cli::block::Block;
use crate::cli::failure::{Failure, Result};
use crate::cli::ffmpeg::{Process, Program};
use crate::cli::format::{Chunk, Format};
use crate::cli::write::Encoder;
use crate::cli::write::output::Sink;
use crate::cli::write::quantiser::Quantiser;
use crate::cli::write::wav::Wav;
use std::io;

/// Before version 6.1, FFmpeg exits with 0 after these.
const FATAL: [&str; 2] = ["Error writing trailer", "Error closing file"];

pub struct Piped {
    // The process is ended before its pipe closes, which it would take for the recording's end.
    process: Process,
    wav: Option<Box<Wav>>,
    /// What is left to add of the placement's silence, or to drop.
    lead_frames: i64,
    cure: &'static str,
}

impl Piped {
    pub fn start(command: &Command, end_s: Option<f64>) -> Result<Self> {
        let mut process = Process::start(Program::Ffmpeg, &command.arguments(end_s), true)?;
        let pipe = process.stdin.take();
        let pipe = pipe.ok_or_else(|| io::Error::from(io::ErrorKind::BrokenPipe))?;
        let format = Format {
            channel_mask: command.coding.channel_mask(command.format),
            ..Format::new(command.format.rate_hz, command.format.channels)?
        };
        let wav = Wav::new(Sink::Pipe(Box::new(pipe)), &format, command.coding.depth);
        Ok(Self {
            process,
            wav: wav.ok().map(Box::new),
            lead_frames: command.placement.lead_frames,
            cure: match (end_s, command.container.holds_video()) {
                (None, _) => "Check that the disk has room, and that the input plays to its end",
                (_, true) => "Write the input's own format, or .mkv, which holds nearly any coding",
                (_, false) => "Try another --bitrate or another format",
            },
        })
    }

    /// Closes the pipe, and waits for the file.
    fn close(&mut self) -> Result<Option<String>> {
        self.wav = None;
        let exit = self.process.wait()?;
        let is_fatal = |text: &String| FATAL.iter().any(|fatal| text.contains(fatal));
        match exit.succeeded && !exit.complaint.as_ref().is_some_and(is_fatal) {
            true => Ok(exit.complaint),
            false => Err(self.failure(exit.complaint)),
        }
    }

    fn failure(&self, complaint: Option<String>) -> Failure {
        let complaint = complaint.unwrap_or("it stopped before the end".into());
        Failure::new(format!("ffmpeg cannot write it ({complaint})"), self.cure)
    }

    fn send(&mut self, block: &Block, quantiser: &mut Quantiser) -> Result<()> {
        if let Some(Ok(())) = self.wav.as_mut().map(|wav| wav.write(block, quantiser)) {
            return Ok(());
        }
        let complaint = self.close()?;
        Err(self.failure(complaint))
    }
}

impl Encoder for Piped {
    fn write(&mut self, block: &Block, quantiser: &mut Quantiser) -> Result<()> {
        if self.lead_frames == 0 {
            return self.send(block, quantiser);
        }
        let mut moved = Block::new(block.channels.len());
        moved.resize(self.lead_frames.max(0) as usize);
        let dropped = (-self.lead_frames).clamp(0, block.frames() as i64);
        moved.append(block, dropped as usize..block.frames());
        self.lead_frames = (self.lead_frames + dropped).min(0);
        self.send(&moved, quantiser)
    }

    fn finish(mut self: Box<Self>, _late_chunks: &[Chunk]) -> Result<Option<String>> {
        Ok(self.close()?.map(|text| format!("ffmpeg says: {text}")))
    }
}
