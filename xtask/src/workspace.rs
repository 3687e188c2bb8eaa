//! Where things are, and how the commands run other programs.

use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

/// The folder that holds the workspace's `Cargo.toml`.
pub fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

/// Cargo's build folder, wherever the environment or Cargo's configuration has put it.
pub fn target() -> Result<PathBuf> {
    Ok(metadata()?.target_directory.into())
}

/// Unhiss's version.
pub fn version() -> Result<String> {
    let packages = metadata()?.packages;
    let unhiss = packages.iter().find(|package| package.name == "unhiss");
    Ok(unhiss
        .context("Unhiss is not in its workspace")?
        .version
        .to_string())
}

fn metadata() -> Result<cargo_metadata::Metadata> {
    let mut query = cargo_metadata::MetadataCommand::new();
    Ok(query.current_dir(root()).no_deps().exec()?)
}

/// Runs `command` to its end, and fails if it does.
pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status();
    let status = status.with_context(|| format!("could not start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed ({status})");
    Ok(())
}

/// The standard output of a program that has to succeed.
pub fn printed(command: &mut Command) -> Result<String> {
    let output = command.output();
    let output = output.with_context(|| format!("could not start {command:?}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed: {complaint}");
    Ok(String::from_utf8(output.stdout)?)
}

/// Removes a file or a whole folder, if there is one.
pub fn remove(path: &Path) -> Result<()> {
    let result = match fs::symlink_metadata(path) {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        Err(error) => Err(error),
    };
    result.with_context(|| format!("could not remove {}", path.display()))
}

/// Copies a file or a whole folder.
pub fn copy(from: &Path, to: &Path) -> io::Result<()> {
    if !from.is_dir() {
        return fs::copy(from, to).map(drop);
    }
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        copy(&entry.path(), &to.join(entry.file_name()))?;
    }
    Ok(())
}
