//! Codecs that no Rust library here decodes, by way of `ffmpeg`.

use super::bytes::Bytes;
use super::{Attempt, Decoder, Findings, wav};
use crate::cli::block::Block;
use crate::cli::failure::{Failure, Result};
use crate::cli::format::Format;
use std::ffi::OsString;
use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::{self, JoinHandle};

pub fn is_installed() -> bool {
    Command::new("ffmpeg").arg("-version").output().is_ok()
}

/// `codec` is the name of the file's codec, if that is known.
pub fn open(path: &Path, codec: Option<String>) -> Result<(Format, Box<dyn Decoder>)> {
    let mut process = Process::start(path).map_err(|_| match &codec {
        Some(codec) => Failure::new(
            format!("it holds {codec}, which only ffmpeg decodes, and ffmpeg is not on the PATH"),
            "Install ffmpeg, or convert the file to WAV or FLAC",
        ),
        None => Failure::new(
            "it is damaged, or not audio in a format that Unhiss reads",
            "If it plays elsewhere, install ffmpeg, or convert it to WAV or FLAC",
        ),
    })?;
    if let Some(pipe) = process.child.stdout.take() {
        let mut bytes = Bytes::pipe(pipe);
        let start = bytes.up_to(12)?;
        if wav::recognises(&start)
            && let Attempt::Opened(mut format, samples) =
                wav::open(bytes, &start, false, &mut Findings::default())?
        {
            format.depth = None;
            format.chunks.clear();
            format.channel_mask = format.channel_mask.filter(|_| format.channels > 2);
            return Ok((format, Box::new(Decoding { samples, process })));
        }
    }
    let complaint = process.wait()?.1.unwrap_or_default();
    Err(Failure::new(
        format!("it is damaged, or not audio that Unhiss or ffmpeg reads (ffmpeg: {complaint})"),
        "If it plays elsewhere, export it from there as WAV or FLAC",
    ))
}

/// A running `ffmpeg`. Dropping it ends it.
struct Process {
    child: Child,
    /// Empties its standard error, so that it never blocks, and keeps the last line.
    listener: Option<JoinHandle<Option<String>>>,
}

impl Process {
    fn start(path: &Path) -> io::Result<Self> {
        // The prefix keeps a name with a colon from being taken for a protocol, and the list keeps
        // a playlist that poses as audio from opening anything but files.
        let mut url = OsString::from("file:");
        url.push(path);
        let mut child = Command::new("ffmpeg")
            .args(["-nostdin", "-v", "error", "-protocol_whitelist", "file"])
            .arg("-i")
            .arg(url)
            .args(["-map", "0:a:0", "-c:a", "pcm_f32le", "-f", "wav", "-"])
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let listener = child.stderr.take().map(|messages| {
            thread::spawn(|| {
                let lines = BufReader::new(messages).split(b'\n').map_while(|l| l.ok());
                let last = lines.last()?;
                Some(String::from_utf8_lossy(&last).trim().to_owned())
            })
        });
        Ok(Self { child, listener })
    }

    /// Whether it succeeded, and its last complaint.
    fn wait(&mut self) -> io::Result<(bool, Option<String>)> {
        let status = self.child.wait()?;
        let complaint = self.listener.take().and_then(|thread| thread.join().ok()?);
        Ok((status.success(), complaint))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

struct Decoding {
    samples: Box<dyn Decoder>,
    process: Process,
}

impl Decoder for Decoding {
    fn decode(&mut self, queue: &mut Block, findings: &mut Findings) -> Result<bool> {
        if self.samples.decode(queue, findings)? {
            return Ok(true);
        }
        let (succeeded, complaint) = self.process.wait()?;
        let complaint = complaint.map(|text| format!("ffmpeg says: {text}"));
        if !succeeded {
            let stopped = || "ffmpeg stopped before the end".into();
            return Err(Failure::damaged(complaint.unwrap_or_else(stopped)));
        }
        findings.warnings.extend(complaint);
        Ok(false)
    }
}
