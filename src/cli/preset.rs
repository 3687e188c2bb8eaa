//! The user's presets, and the `preset` subcommand that saves and lists them.

use super::console;
use super::failure::{About, Failure, Result};
use super::learn;
use super::scratch;
use super::write::{Output, write_whole};
use crate::dsp::Preset;
use crate::presets::{self, EXTENSION, UserPreset};
use std::path::{self, Path, PathBuf};

/// What `--preset` named.
#[derive(Clone, Default)]
pub struct Chosen {
    pub preset: UserPreset,
    /// Lines of its file that were skipped.
    pub warnings: Vec<String>,
}

pub struct Request {
    /// A name or a file. With none, the presets are listed.
    pub output: Option<PathBuf>,
    pub preset: UserPreset,
    pub profile: Option<PathBuf>,
}

/// A factory preset if there is one of this name, else a file, else one of the user's presets.
pub fn choose(name: &Path) -> Result<Chosen> {
    if let Some(factory) = name.to_str().and_then(Preset::find) {
        let mut chosen = Chosen::default();
        chosen.preset.config = factory.config();
        return Ok(chosen);
    }
    let saved = || presets::find(&presets::folder()?, &name.to_string_lossy());
    let path = match (name.is_file(), saved()) {
        (false, Ok(path)) => path,
        (true, _) => name.into(),
        _ if is_path(name) => name.into(),
        (_, Err(error @ presets::Error::Ambiguous(_))) => return Err(failure(error)),
        _ => {
            let cure = format!("Give a preset's file, or one of {}", names().join(", "));
            return Err(Failure::new("there is no preset of this name", cure));
        }
    };
    let loaded = UserPreset::read(&path).map_err(failure);
    let loaded = loaded.about(path.display())?;
    let named = |warning| format!("{}: {warning}", path.display());
    Ok(Chosen {
        preset: loaded.preset,
        warnings: loaded.warnings.iter().map(named).collect(),
    })
}

pub fn run(request: Request) -> Result<()> {
    let Some(name) = &request.output else {
        list();
        return Ok(());
    };
    let mut preset = request.preset;
    if let Some(profile) = &request.profile {
        preset.profile = Some(learn::load(profile)?);
    }
    let output = Output(destination(name).about(name.display())?);
    write_whole(&output, preset.to_text().as_bytes())?;
    if !output.is_standard_output() {
        console::result(&format!("saved {output}"), false);
    }
    Ok(())
}

fn destination(name: &Path) -> Result<PathBuf> {
    if name == Path::new("-") || has_extension(name) {
        return Ok(name.into());
    }
    let text = name.to_string_lossy();
    if is_path(name) || name.is_file() {
        let cause = format!("a preset's file ends in .{EXTENSION}");
        return Err(Failure::new(cause, "Add that, or give a name alone"));
    }
    if Preset::find(&text).is_some() {
        let cause = "a factory preset has this name, and --preset would take that one";
        return Err(Failure::new(cause, "Choose another name"));
    }
    let folder = presets::folder().map_err(failure)?;
    let path = presets::path_in(&folder, &text).map_err(failure)?;
    scratch::create_folder(&folder).about(folder.display())?;
    Ok(path)
}

fn list() {
    for preset in Preset::ALL {
        console::result(&format!("{:<20} {}", preset.id, preset.help), false);
    }
    for entry in saved() {
        let line = format!("{:<20} {}", entry.name, entry.path.display());
        console::result(&line, false);
    }
}

fn saved() -> Vec<presets::Entry> {
    presets::folder().map_or(Vec::new(), |folder| presets::list(&folder))
}

fn names() -> Vec<String> {
    let factory = Preset::ALL.iter().map(|preset| preset.id.into());
    factory.chain(saved().into_iter().map(|e| e.name)).collect()
}

fn is_path(name: &Path) -> bool {
    has_extension(name) || name.to_string_lossy().contains(path::is_separator)
}

fn has_extension(name: &Path) -> bool {
    name.extension()
        .is_some_and(|e| e.eq_ignore_ascii_case(EXTENSION))
}

fn failure(error: presets::Error) -> Failure {
    match error {
        presets::Error::Io(error) => error.into(),
        error => Failure::from_sentence(error),
    }
}
