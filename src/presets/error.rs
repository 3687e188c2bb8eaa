//! Why a preset was not found, read or written. Each message gives the cause and the cure.

use std::io;
use std::path::PathBuf;

use thiserror::Error;

/// A fault in one line of a preset file.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("line {line}: {message}")]
pub struct LineError {
    /// Counted from 1.
    pub line: usize,
    pub message: String,
}

/// The messages leave it to the caller to name the file.
#[derive(Debug, Error)]
pub enum Error {
    #[error(transparent)]
    Line(#[from] LineError),
    #[error("this is not an Unhiss preset ({0}); save one from the editor or the command")]
    NotAPreset(&'static str),
    #[error("there is no preset of this name in {}", folder.display())]
    NotFound { folder: PathBuf },
    #[error("{0} presets have this name in different letter cases; type it as the file has it")]
    Ambiguous(usize),
    #[error("a preset's name {0}; choose another name")]
    BadName(&'static str),
    #[error("there is no home folder to keep presets in; set UNHISS_PRESETS to a folder")]
    NoFolder,
    #[error(transparent)]
    Io(#[from] io::Error),
}
