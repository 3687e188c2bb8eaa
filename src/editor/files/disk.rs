//! Everything that touches the disk. It may take any time, so none of it runs on a host's thread.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::dsp::Profile;
use crate::presets::write_atomically;

pub const EXTENSION: &str = "unhiss";

#[derive(PartialEq)]
pub enum ItemKind {
    Folder,
    File,
}

pub struct Item {
    pub kind: ItemKind,
    pub name: String,
    pub path: PathBuf,
}

/// A folder's folders and profiles, and the places worth a shortcut.
#[derive(Default)]
pub struct Listing {
    pub folder: PathBuf,
    pub items: Vec<Item>,
    pub places: Vec<Item>,
}

impl Listing {
    /// A name that no profile here has, so that saving needs no keyboard.
    pub fn free_name(&self) -> String {
        let is_taken = |name: &str| {
            let file = format!("{name}.{EXTENSION}");
            self.items
                .iter()
                .any(|item| item.name.eq_ignore_ascii_case(&file))
        };
        let mut names = (1..).map(|number| format!("Noise {number}"));
        names.find(|name| !is_taken(name)).unwrap_or_default()
    }
}

/// What became of a request.
pub enum Outcome {
    Listed(Listing),
    Loaded(PathBuf, Profile),
    Saved(PathBuf),
    /// Nothing was written, as there is a file of this name.
    Exists(PathBuf),
}

pub fn home() -> PathBuf {
    std::env::home_dir().unwrap_or_else(|| PathBuf::from(std::path::MAIN_SEPARATOR_STR))
}

/// A typed path: relative to `folder`, with `~` for the home folder, and perhaps pasted in quotes.
pub fn resolve(folder: &Path, typed: &str) -> PathBuf {
    let typed = Path::new(typed.trim().trim_matches('"'));
    typed
        .strip_prefix("~")
        .map_or_else(|_| folder.join(typed), |rest| home().join(rest))
}

pub fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into_owned()
}

fn has_extension(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

fn failed(verb: &str, path: &Path, cause: impl std::fmt::Display) -> Result<Outcome, String> {
    Err(format!("Could not {verb} {}: {cause}", file_name(path)))
}

/// The cause and the cure, for the errors that people meet.
pub fn explained(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder. Check the name.".into(),
        io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
            "you have no permission. Choose another place.".into()
        }
        io::ErrorKind::StorageFull => "the disk is full. Choose another one.".into(),
        _ => format!("{error}. Choose another name or place."),
    }
}

pub fn list(folder: &Path) -> Result<Outcome, String> {
    let entries = match fs::read_dir(folder) {
        Ok(entries) => entries,
        Err(error) => return failed("open", folder, explained(&error)),
    };
    let item = |path: PathBuf| {
        let kind = if path.is_dir() {
            ItemKind::Folder
        } else {
            ItemKind::File
        };
        let name = file_name(&path);
        let wanted = (kind == ItemKind::Folder || has_extension(&path)) && !name.starts_with('.');
        wanted.then_some(Item { kind, name, path })
    };
    let mut items: Vec<_> = entries
        .flatten()
        .filter_map(|entry| item(entry.path()))
        .collect();
    items.sort_by_cached_key(|item| (item.kind != ItemKind::Folder, item.name.to_lowercase()));
    Ok(Outcome::Listed(Listing {
        folder: folder.to_owned(),
        items,
        places: places(),
    }))
}

fn places() -> Vec<Item> {
    let place = |name: &str, path| Item {
        kind: ItemKind::Folder,
        name: name.to_owned(),
        path,
    };
    let mut places = vec![place("Home", home())];
    places.extend(["Desktop", "Documents", "Music"].map(|name| place(name, home().join(name))));
    if cfg!(windows) {
        let drives = ('C'..='Z').map(|letter| format!("{letter}:\\"));
        places.extend(drives.map(|drive| place(&drive, PathBuf::from(&drive))));
    } else {
        let disks = if cfg!(target_os = "macos") {
            "/Volumes"
        } else {
            "/media"
        };
        places.extend([place("Disks", disks.into()), place("Computer", "/".into())]);
    }
    places.retain(|place| place.path.is_dir());
    places
}

/// Reads a profile, or lists `path` if it is a folder.
pub fn open(path: &Path) -> Result<Outcome, String> {
    if path.is_dir() {
        return list(path);
    }
    let path = if path.exists() {
        path.to_owned()
    } else {
        with_extension(path)
    };
    let bytes = match read(&path) {
        Ok(bytes) => bytes,
        Err(error) => return failed("load", &path, explained(&error)),
    };
    match Profile::from_bytes(&bytes) {
        Ok(profile) => Ok(Outcome::Loaded(path, profile)),
        Err(error) => failed("load", &path, error),
    }
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a pipe would wait for ever.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    let mut bytes = Vec::new();
    // One byte too many is enough for a huge file to be refused.
    File::open(path)?
        .take(Profile::MAX_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Adds the extension, and keeps any other dot: "take 1.2" becomes "take 1.2.unhiss".
fn with_extension(path: &Path) -> PathBuf {
    if has_extension(path) {
        path.to_owned()
    } else {
        path.with_added_extension(EXTENSION)
    }
}

/// Writes a profile whole or not at all, and over another file only if `replace` says so.
pub fn save(path: &Path, profile: &Profile, replace: bool) -> Result<Outcome, String> {
    let path = with_extension(path);
    if !replace && path.exists() {
        return Ok(Outcome::Exists(path));
    }
    match write_atomically(&path, &profile.to_bytes()) {
        Ok(()) => Ok(Outcome::Saved(path)),
        Err(error) => failed("save", &path, explained(&error)),
    }
}
