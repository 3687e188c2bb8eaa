//! Where a recording comes from.

use super::bytes::Bytes;
use crate::cli::failure::{About, Result};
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
}

impl Input {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            given: path.into(),
            copy: None,
        }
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
            given: self.given.clone(),
            copy: Some(Arc::new(copy)),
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
