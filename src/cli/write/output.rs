//! Where a result goes. A file appears whole, or not at all.

use crate::cli::failure::{About, Result};
use crate::cli::scratch::Scratch;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A file, a named pipe or device or, as `-`, standard output.
#[derive(Clone)]
pub struct Output(pub PathBuf);

pub enum Sink {
    File(File),
    Pipe(Box<dyn Write>),
}

/// The temporary file that is being written and its destination; nothing, for a pipe.
pub struct Pending(Option<(Scratch, PathBuf)>);

impl Output {
    pub fn is_standard_output(&self) -> bool {
        self.0 == Path::new("-")
    }

    /// Whether bytes go straight through. Renaming a file over a device would destroy it.
    pub fn is_pipe(&self) -> bool {
        self.is_standard_output()
            || fs::metadata(&self.0).is_ok_and(|found| !found.is_file() && !found.is_dir())
    }

    pub(super) fn begin(&self) -> io::Result<(Sink, Pending)> {
        if self.is_standard_output() {
            return Ok((Sink::Pipe(Box::new(io::stdout())), Pending(None)));
        }
        if self.is_pipe() {
            let pipe = File::options().write(true).open(&self.0)?;
            return Ok((Sink::Pipe(Box::new(pipe)), Pending(None)));
        }
        // A link stays a link: the file that it points to is what gets replaced.
        let destination = fs::canonicalize(&self.0).or_else(|_| std::path::absolute(&self.0))?;
        let older = match fs::metadata(&destination) {
            // The temporary name is always valid, so this would only show after all the work.
            Err(error) if error.kind() == io::ErrorKind::InvalidFilename => return Err(error),
            older => older.ok(),
        };
        match &older {
            Some(older) if older.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Some(older) if older.permissions().readonly() => {
                return Err(io::ErrorKind::PermissionDenied.into());
            }
            _ => {}
        }
        let (scratch, file) = Scratch::create_in(destination.parent().unwrap_or(&destination))?;
        if let Some(older) = older {
            // Memory cards and some network disks have no permissions to set.
            let _ = file.set_permissions(older.permissions());
        }
        Ok((Sink::File(file), Pending(Some((scratch, destination)))))
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_standard_output() {
            f.write_str("standard output")
        } else {
            self.0.display().fmt(f)
        }
    }
}

impl Sink {
    pub fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::File(file) => file,
            Self::Pipe(pipe) => pipe,
        }
    }
}

impl Pending {
    /// Where another program can write the file.
    pub fn path(&self) -> Option<&Path> {
        self.0.as_ref().map(|(scratch, _)| scratch.path())
    }

    pub fn commit(self) -> io::Result<()> {
        match self.0 {
            Some((scratch, destination)) => scratch.rename(&destination),
            None => Ok(()),
        }
    }
}

/// Writes a small file. It is on the disk before it replaces an older one.
pub fn write_whole(output: &Output, bytes: &[u8]) -> Result<()> {
    let write = || {
        let (mut sink, pending) = output.begin()?;
        sink.writer().write_all(bytes)?;
        match sink {
            Sink::File(file) => file.sync_all()?,
            Sink::Pipe(mut pipe) => pipe.flush()?,
        }
        pending.commit()
    };
    write().about(output)
}
