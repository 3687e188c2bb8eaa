//! Where presets are kept, and how their files are named, read and written.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::{env, process};

use super::{Error, Loaded, UserPreset};

/// Of a preset's file, without the dot.
pub const EXTENSION: &str = "unhiss-preset";
/// With the extension and a draft's suffix, it fits the 255 bytes that file systems allow.
const MAX_NAME_BYTES: usize = 200;

/// A preset in a folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// The file's name without its extension.
    pub name: String,
    pub path: PathBuf,
}

/// The user's folder of presets, which may not exist yet. `UNHISS_PRESETS` names another.
pub fn folder() -> Result<PathBuf, Error> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
    let absolute = |name| {
        variable(name)
            .map(PathBuf::from)
            .filter(|p| p.is_absolute())
    };
    let in_home = |path: &str| env::home_dir().map(|home| home.join(path));
    let usual = if cfg!(windows) {
        let roaming = absolute("APPDATA").or_else(|| in_home(r"AppData\Roaming"));
        roaming.map(|roaming| roaming.join(r"Unhiss\Presets"))
    } else if cfg!(target_os = "macos") {
        in_home("Library/Audio/Presets/Unhiss")
    } else {
        let config = absolute("XDG_CONFIG_HOME").or_else(|| in_home(".config"));
        config.map(|config| config.join("unhiss/presets"))
    };
    let chosen = variable("UNHISS_PRESETS").map(PathBuf::from);
    chosen.or(usual).ok_or(Error::NoFolder)
}

/// `name` without the extension, if it has it in any letter case.
fn strip_extension(name: &str) -> Option<&str> {
    let (stem, extension) = name.rsplit_once('.')?;
    extension.eq_ignore_ascii_case(EXTENSION).then_some(stem)
}

/// The presets in `folder`, in the order of their names. A missing folder has none.
pub fn list(folder: &Path) -> Vec<Entry> {
    let entry = |path: PathBuf| {
        let file_name = path.file_name()?.to_string_lossy();
        // Notepad and TextEdit add an extension of their own.
        let name = strip_extension(file_name.strip_suffix(".txt").unwrap_or(&file_name))?;
        let name = name.to_owned();
        let is_visible = !name.is_empty() && !name.starts_with('.');
        (is_visible && path.is_file()).then_some(Entry { name, path })
    };
    let files = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut entries: Vec<_> = files.filter_map(|file| entry(file.path())).collect();
    entries.sort_by_cached_key(|entry| (entry.name.to_lowercase(), entry.path.clone()));
    entries
}

/// The file in `folder` of the preset with this name, in any letter case.
pub fn find(folder: &Path, name: &str) -> Result<PathBuf, Error> {
    let name = name.trim();
    let name = strip_extension(name).unwrap_or(name);
    let mut alike = list(folder);
    alike.retain(|entry| entry.name.to_lowercase() == name.to_lowercase());
    match (alike.iter().find(|entry| entry.name == name), &alike[..]) {
        (Some(entry), _) | (None, [entry]) => Ok(entry.path.clone()),
        (None, []) => Err(Error::NotFound {
            folder: folder.to_owned(),
        }),
        (None, several) => Err(Error::Ambiguous(several.len())),
    }
}

/// The file in `folder` that a preset of this name has, or is to be written to. It refuses a name
/// that any system would, so that the folder can be copied to another.
pub fn path_in(folder: &Path, name: &str) -> Result<PathBuf, Error> {
    let name = name.trim();
    let name = strip_extension(name).unwrap_or(name).trim_end();
    let fault = if name.is_empty() {
        "cannot be empty"
    } else if name.starts_with('.') {
        "cannot start with a dot"
    } else if name.contains(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c)) {
        r#"cannot hold any of / \ : * ? " < > |"#
    } else if name.len() > MAX_NAME_BYTES {
        "cannot be so long"
    } else if is_device_name(name) {
        "cannot be one that Windows keeps for a device"
    } else {
        let new = || folder.join(format!("{name}.{EXTENSION}"));
        return Ok(find(folder, name).unwrap_or_else(|_| new()));
    };
    Err(Error::BadName(fault))
}

fn is_device_name(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).to_ascii_uppercase();
    match stem.strip_suffix(|c: char| c.is_ascii_digit()) {
        Some(port) => matches!(port, "COM" | "LPT"),
        None => matches!(stem.as_str(), "CON" | "PRN" | "AUX" | "NUL"),
    }
}

impl UserPreset {
    /// Reads a preset's file.
    pub fn read(path: &Path) -> Result<Loaded, Error> {
        if path.is_dir() {
            return Err(Error::NotAPreset("it is a folder"));
        }
        let mut bytes = Vec::new();
        // One byte too many is enough for a huge file to be refused.
        let limit = Self::MAX_BYTES as u64 + 1;
        File::open(path)?.take(limit).read_to_end(&mut bytes)?;
        Self::from_bytes(&bytes)
    }

    /// Writes a preset's file, over any that is there, and makes its folder if need be.
    pub fn write(&self, path: &Path) -> Result<(), Error> {
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder)?;
        }
        Ok(write_atomically(path, self.to_text().as_bytes())?)
    }
}

/// Writes a file whole or not at all.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    static DRAFTS: AtomicU32 = AtomicU32::new(0);
    let suffix = format!("{}-{}.part", process::id(), DRAFTS.fetch_add(1, Relaxed));
    let draft = path.with_added_extension(suffix);
    let written = File::create(&draft).and_then(|mut file| {
        file.write_all(bytes)?;
        file.sync_all()
    });
    written
        .and_then(|()| fs::rename(&draft, path))
        // If even this fails, the draft was never made.
        .inspect_err(|_| drop(fs::remove_file(&draft)))
}
