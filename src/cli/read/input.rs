//! Where a recording comes from.

use super::bytes::Bytes;
use super::{aiff, wav};
use crate::cli::failure::{About, Result};
use crate::cli::format::Track;
use crate::cli::scratch::Scratch;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

/// A file, a named pipe or, as `-`, standard input.
#[derive(Clone)]
pub struct Input {
    given: PathBuf,
    /// All that a pipe held, if it has to be read more than once.
    copy: Option<Arc<Scratch>>,
    /// The audio track to read, from 0. With none, the file's default.
    track: Option<usize>,
    /// The track, if its samples have to stay at the times that the container gives them.
    timed_track: Option<Track>,
}

impl Input {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            given: path.into(),
            copy: None,
            track: None,
            timed_track: None,
        }
    }

    pub fn with_track(self, track: Option<usize>) -> Self {
        Self { track, ..self }
    }

    pub fn track(&self) -> Option<usize> {
        self.track
    }

    /// Has `track` read by `ffmpeg`, with any gaps in its timestamps filled with silence.
    pub fn follow_timestamps(&mut self, track: Track) {
        self.timed_track = Some(track);
    }

    pub(super) fn timed_track(&self) -> Option<Track> {
        self.timed_track
    }

    pub fn is_wav_or_aiff(&self) -> bool {
        let start = self.open().and_then(|mut bytes| bytes.up_to(12));
        start.is_ok_and(|start| wav::recognises(&start) || aiff::recognises(&start))
    }

    /// The path as the user wrote it.
    pub fn given(&self) -> &Path {
        &self.given
    }

    /// The path from which the bytes are read.
    pub fn path(&self) -> &Path {
        self.copy.as_ref().map_or(&self.given, |copy| copy.path())
    }

    pub fn is_standard_input(&self) -> bool {
        self.path() == Path::new("-")
    }

    pub fn can_be_read_again(&self) -> bool {
        !self.is_standard_input() && self.path().is_file()
    }

    pub(super) fn is_copy_of_pipe(&self) -> bool {
        self.copy.is_some()
    }

    /// The same input, fit to be read many times: a pipe is emptied into a temporary file.
    pub fn kept(&self) -> Result<Self> {
        if self.can_be_read_again() {
            return Ok(self.clone());
        }
        let mut bytes = self.open().about(self)?;
        let subject = format!("the temporary copy of {self}");
        let (copy, mut file) = Scratch::create_private().about(&subject)?;
        io::copy(&mut bytes, &mut file).about(&subject)?;
        Ok(Self {
            copy: Some(Arc::new(copy)),
            ..self.clone()
        })
    }

    pub(super) fn open(&self) -> io::Result<Bytes> {
        if self.is_standard_input() {
            return Ok(Bytes::pipe(io::stdin()));
        }
        if self.path().is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        Bytes::file(File::open(self.path())?)
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.given == Path::new("-") {
            f.write_str("standard input")
        } else {
            self.given.display().fmt(f)
        }
    }
}
