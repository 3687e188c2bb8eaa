//! The recordings in a folder.

use crate::cli::console;
use crate::cli::failure::{Failure, Result};
use crate::cli::format::NO_SOUND;
use crate::cli::read::{self, Input, Reader};
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

/// Waveform caches and the like, of which a project has one for each recording.
const SIDECARS: [&str; 8] = ["asd", "db", "gpk", "ovw", "peak", "pkf", "reapeaks", "sfk"];
const SHOWN_NAMES: usize = 5;

/// A recording, with its path below the output folder.
pub struct Member {
    pub input: Input,
    pub name: PathBuf,
    /// It is a video, or in a rare format: not plainly meant to be cleaned. So it gives way to any
    /// other file, and its faults are only warnings.
    pub is_optional: bool,
}

/// A file in a folder that was not cleaned, and is no failure.
pub struct Skipped {
    pub input: Input,
    pub reason: String,
}

impl Skipped {
    /// Warns of it too.
    pub fn new(input: Input, reason: String) -> Self {
        console::warning(format!("{input}: skipped: {reason}"));
        Self { input, reason }
    }
}

enum Content {
    Audio,
    Optional,
    Silent,
    Other,
}

pub fn members(folder: &Input, output: &Path, skipped: &mut Vec<Skipped>) -> Result<Vec<Member>> {
    let paths = files(folder, output);
    let contents: Vec<Content> = paths.par_iter().map(|path| content(path)).collect();
    let (mut members, mut passed_over) = (Vec::new(), Vec::new());
    for (path, content) in paths.into_iter().zip(contents) {
        let name = path
            .strip_prefix(folder.given())
            .unwrap_or(&path)
            .to_owned();
        let input = Input::new(path);
        match content {
            Content::Silent => skipped.push(Skipped::new(input, NO_SOUND.into())),
            Content::Other => passed_over.push(name.display().to_string()),
            Content::Audio | Content::Optional => members.push(Member {
                input,
                name,
                is_optional: matches!(content, Content::Optional),
            }),
        }
    }
    if !passed_over.is_empty() {
        let more = match passed_over.len() > SHOWN_NAMES {
            true => " and more",
            false => "",
        };
        passed_over.truncate(SHOWN_NAMES);
        let names = passed_over.join(", ");
        console::warning(format!(
            "{folder}: passed over, as not audio: {names}{more}"
        ));
    }
    if members.is_empty() {
        let cure = "Check the folder, or name the files one by one";
        return Err(Failure::new("the folder holds no audio files", cure).about(folder));
    }
    Ok(members)
}

/// Hidden files hold other programs' notes, and the output folder holds earlier results.
fn files(folder: &Input, output: &Path) -> Vec<PathBuf> {
    let is_wanted = |entry: &DirEntry| {
        let is_output = || same_file::is_same_file(entry.path(), output).unwrap_or(false);
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        entry.depth() == 0 || !(is_hidden || entry.file_type().is_dir() && is_output())
    };
    let mut files = Vec::new();
    let walk = WalkDir::new(folder.given()).sort_by_file_name().into_iter();
    for entry in walk.filter_entry(is_wanted) {
        match entry {
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) => files.push(entry.into_path()),
            Err(error) => console::warning(format!("a part of {folder} cannot be read: {error}")),
        }
    }
    files
}

fn content(path: &Path) -> Content {
    // A dangling link is kept, so that it is reported as the missing file that it is.
    if (path.is_file() || !path.exists()) && read::looks_like_audio(path) {
        return Content::Audio;
    }
    let extension = path.extension().unwrap_or_default();
    let is_sidecar = SIDECARS.iter().any(|s| extension.eq_ignore_ascii_case(s));
    if !path.is_file() || is_sidecar || read::is_document(path) {
        return Content::Other;
    }
    match std::panic::catch_unwind(|| Reader::open(&Input::new(path)).map(drop)) {
        Ok(Ok(())) => Content::Optional,
        Ok(Err(failure)) if failure.cause == NO_SOUND => Content::Silent,
        // It is tried all the same, to be skipped with its cause and cure.
        _ if read::looks_like_video(path) => Content::Optional,
        _ => Content::Other,
    }
}
