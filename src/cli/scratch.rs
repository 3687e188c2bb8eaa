//! Temporary files and new folders that neither an error nor Ctrl-C leaves behind.

use super::interrupt::lock_or_end;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// A temporary file. Dropping it removes the file.
///
/// `tempfile` only chooses its name: its own calls fail on Windows for a path of over 260
/// characters, which the standard library's do not.
pub struct Scratch(PathBuf);

impl Scratch {
    /// A hidden file in `folder`, with the permissions that any new file would get.
    pub fn create_in(folder: &Path) -> io::Result<(Self, File)> {
        Self::create(folder, 0o666)
    }

    /// A file in the system's temporary folder that only this user can read.
    pub fn create_private() -> io::Result<(Self, File)> {
        Self::create(&std::env::temp_dir(), 0o600)
    }

    fn create(folder: &Path, _unix_mode: u32) -> io::Result<(Self, File)> {
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, _unix_mode);
        let mut resources = lock_or_end();
        let (file, path) = tempfile::Builder::new()
            .prefix(".unhiss-")
            .suffix(".part")
            .disable_cleanup(true)
            .make_in(folder, |path| options.open(path))?
            .into_parts();
        resources.files.push(path.to_path_buf());
        Ok((Self(path.to_path_buf()), file))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Gives the file its lasting name, in one step.
    pub fn rename(self, destination: &Path) -> io::Result<()> {
        // Ctrl-C also ends the program that feeds a pipe, which looks like the end of the input.
        let resources = lock_or_end();
        let renamed = fs::rename(&self.0, destination);
        drop(resources);
        renamed
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut resources = lock_or_end();
        let _ = fs::remove_file(&self.0);
        resources.files.retain(|path| *path != self.0);
    }
}

/// Makes a folder and its parents. [`remove_empty_folders`] takes back those that got no file.
pub fn create_folder(folder: &Path) -> io::Result<()> {
    let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.exists();
    let missing: Vec<&Path> = folder.ancestors().take_while(is_missing).collect();
    for path in missing.into_iter().rev() {
        let mut resources = lock_or_end();
        match fs::create_dir(path) {
            Ok(()) => resources.folders.push(path.into()),
            Err(_) if path.is_dir() => {}
            Err(error) => return Err(error),
        }
    }
    fs::create_dir_all(folder)
}

pub fn remove_empty_folders() {
    lock_or_end().remove_empty_folders();
}
