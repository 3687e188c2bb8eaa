//! The files that a run reads, which it must never write.

use super::failure::{Failure, Result};
use super::read::Input;
use super::write::Output;
use same_file::Handle;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;

/// Names by the files' identities on the disk, which no spelling of a path and no link can hide.
pub struct InputPaths(HashMap<u64, String>);

impl InputPaths {
    pub fn of<'a>(inputs: impl IntoIterator<Item = &'a Input>) -> Self {
        let entries = inputs.into_iter().filter_map(|input| {
            let handle = match input.is_standard_input() {
                true => Handle::stdin(),
                false if input.can_be_read_again() => Handle::from_path(input.path()),
                false => return None,
            };
            Some((identity(handle)?, input.to_string()))
        });
        Self(entries.collect())
    }

    pub fn protect_from(&self, output: &Output) -> Result<()> {
        let handle = match output.is_standard_output() {
            true => Handle::stdout(),
            false if output.0.is_file() => Handle::from_path(&output.0),
            false => return Ok(()),
        };
        match identity(handle).and_then(|identity| self.0.get(&identity)) {
            Some(input) => Err(Failure::new(
                format!("writing it would overwrite the input {input}"),
                "Choose another name or folder for the output",
            )
            .about(output)),
            None => Ok(()),
        }
    }
}

/// A hash, because a handle keeps its file open and a batch may have thousands.
fn identity(handle: io::Result<Handle>) -> Option<u64> {
    let handle = handle.ok()?;
    let mut hasher = DefaultHasher::new();
    handle.hash(&mut hasher);
    // To `metadata` a pipe is a file on Windows, and two pipes may have the same identity.
    #[cfg(windows)]
    let is_file = winapi_util::file::typ(handle.as_file()).ok()?.is_disk();
    #[cfg(not(windows))]
    let is_file = handle.as_file().metadata().ok()?.is_file();
    is_file.then(|| hasher.finish())
}
