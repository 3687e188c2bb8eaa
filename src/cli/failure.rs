//! What goes wrong, told as the file, the cause and the cure.

use std::fmt::{self, Display};
use std::io::{self, ErrorKind};

pub type Result<T> = std::result::Result<T, Failure>;

/// Something that stops the work on one file, or on all.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The file or flag at fault. Code that only sees bytes leaves it to its caller.
    pub subject: Option<String>,
    pub cause: String,
    pub cure: String,
}

impl Failure {
    pub fn new(cause: impl Display, cure: impl Display) -> Self {
        Self {
            subject: None,
            cause: cause.to_string(),
            cure: cure.to_string(),
        }
    }

    /// One of the engine's errors, which read "cause; cure".
    pub fn from_sentence(error: impl Display) -> Self {
        let text = error.to_string();
        let (cause, cure) = text.split_once("; ").unwrap_or((&text, "check the file"));
        let mut cure = cure.to_owned();
        if let Some(first) = cure.get_mut(..1) {
            first.make_ascii_uppercase();
        }
        Self::new(cause, cure)
    }

    /// A file that breaks the rules of its own format.
    pub fn damaged(detail: impl Display) -> Self {
        Self::new(
            format!("the file is damaged: {detail}"),
            "Copy or export it again from its source",
        )
    }

    /// Names the subject, unless code that was closer to the fault has done so.
    pub fn about(mut self, subject: impl Display) -> Self {
        self.subject.get_or_insert_with(|| subject.to_string());
        self
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(subject) = &self.subject {
            write!(f, "{subject}: ")?;
        }
        write!(f, "{}. {}.", self.cause, self.cure)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        let (cause, cure) = match error.kind() {
            ErrorKind::UnexpectedEof => return Self::damaged("it ends inside its header"),
            ErrorKind::NotFound | ErrorKind::NotADirectory => {
                ("there is no such file or folder", "Check the path")
            }
            ErrorKind::InvalidFilename => (
                "no file has this name, and none can: it is too long, or has a forbidden character",
                "Check the path",
            ),
            ErrorKind::IsADirectory => ("this is a folder", "Name a file"),
            ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => (
                "permission is denied",
                "Change the permissions, or use another folder",
            ),
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => (
                "the disk is full",
                "Free some space, or write to another disk",
            ),
            ErrorKind::FileTooLarge => (
                "the file is too large for this disk",
                "Write to another disk, or write FLAC",
            ),
            ErrorKind::BrokenPipe => (
                "the program that reads the pipe has stopped",
                "Look at its messages",
            ),
            _ => return Self::new(error, "Check the path and the disk"),
        };
        Self::new(cause, cure)
    }
}

/// [`Failure::about`] for results.
pub trait About<T> {
    fn about(self, subject: impl Display) -> Result<T>;
}

impl<T, E: Into<Failure>> About<T> for std::result::Result<T, E> {
    fn about(self, subject: impl Display) -> Result<T> {
        self.map_err(|error| error.into().about(subject))
    }
}
