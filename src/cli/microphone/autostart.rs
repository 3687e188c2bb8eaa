//! The one file that has PipeWire set the source up at every login.

use crate::cli::failure::{About, Failure, Result};
use crate::presets::write_atomically;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::{env, fs};

const FILE: &str = "pipewire/pipewire.conf.d/60-unhiss-microphone.conf";
/// The first line, by which the file is known to be ours. It can never change.
const MARK: &str = "# Written by `unhiss microphone --install`, and removed by `--uninstall`.";
/// The second line, before a count.
const FOLDERS_MADE: &str = "# Folders that were made for this file: ";

fn path() -> Result<PathBuf> {
    let chosen = env::var_os("XDG_CONFIG_HOME").map(PathBuf::from);
    let usual = || env::home_dir().map(|home| home.join(".config"));
    let folder = chosen.filter(|path| path.is_absolute()).or_else(usual);
    let unknown = || Failure::new("your home folder is unknown", "Set HOME");
    Ok(folder.ok_or_else(unknown)?.join(FILE))
}

/// How many folders an earlier installation made, or `None` if there is none.
fn earlier_installation(path: &Path) -> Result<Option<usize>> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        other => other?,
    };
    let text = String::from_utf8_lossy(&bytes);
    let mut lines = text.lines();
    if lines.next() != Some(MARK) {
        return Err(Failure::new(
            "Unhiss did not write this file, and leaves it alone",
            "Rename or remove it yourself",
        ));
    }
    let count = lines.next().and_then(|l| l.strip_prefix(FOLDERS_MADE));
    Ok(Some(count.and_then(|n| n.parse().ok()).unwrap_or(0)))
}

/// Writes the file, over any of ours, and returns its path.
pub fn install(configuration: &str) -> Result<PathBuf> {
    let path = path()?;
    let write = || -> Result<()> {
        let missing = path.ancestors().skip(1).take_while(|f| !f.exists()).count();
        let made = earlier_installation(&path)?.unwrap_or(missing);
        fs::create_dir_all(path.with_file_name(""))?;
        let text = format!("{MARK}\n{FOLDERS_MADE}{made}\n{configuration}\n");
        Ok(write_atomically(&path, text.as_bytes())?)
    };
    write().about(path.display())?;
    Ok(path)
}

/// Removes the file and the folders that were made for it, and says what happened.
pub fn uninstall() -> Result<String> {
    let path = path()?;
    let Some(made) = earlier_installation(&path).about(path.display())? else {
        return Ok("The microphone is not installed, so nothing was changed.".into());
    };
    fs::remove_file(&path).about(path.display())?;
    for folder in path.ancestors().skip(1).take(made) {
        // This fails, as it should, on a folder that holds anything else by now.
        let _ = fs::remove_dir(folder);
    }
    Ok(format!(
        "Removed {}. The source is gone from your next login on, or at once after\n\n    \
         systemctl --user restart pipewire",
        path.display()
    ))
}
