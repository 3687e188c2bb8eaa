//! Finds the LADSPA library.

use crate::cli::failure::{About, Failure, Result};
use crate::ladspa::{FILE_STEM, Variant};
use std::path::{Path, PathBuf};
use std::{env, fs};

const SYSTEM_FOLDERS: [&str; 3] = [
    "/usr/local/lib/ladspa",
    "/usr/lib/ladspa",
    "/usr/lib64/ladspa",
];
/// PipeWire keeps a plugin's path in 256 bytes.
const MAX_PATH_BYTES: usize = 255;
/// Far more than any build of ours.
const MAX_FILE_BYTES: u64 = 1 << 30;

/// The absolute path of `given`, or else of the first library in the usual folders.
pub fn find(given: Option<&Path>) -> Result<String> {
    let file = format!("{FILE_STEM}.so");
    let usual = || folders().map(|f| f.join(&file)).find(|path| path.is_file());
    let path = given.map(Path::to_owned).or_else(usual).ok_or_else(|| {
        Failure::new(
            format!("{file} is not in ~/.ladspa, on LADSPA_PATH or beside this program"),
            "Run the archive's install.sh or `cargo xtask install`, or give --plugin FILE",
        )
    })?;
    checked(&path).about(path.display())
}

/// Installed places come first, since a build folder or an unpacked archive may not last.
fn folders() -> impl Iterator<Item = PathBuf> {
    let listed = env::var_os("LADSPA_PATH").unwrap_or_default();
    let listed: Vec<_> = env::split_paths(&listed).collect();
    let home = env::home_dir().map(|home| home.join(".ladspa"));
    let program = env::current_exe().unwrap_or_default();
    let beside = ["", "../bundled"].map(|place| program.with_file_name(place));
    let installed = listed.into_iter().chain(home);
    let all = installed.chain(SYSTEM_FOLDERS.map(PathBuf::from));
    all.chain(beside).filter(|folder| folder.is_absolute())
}

/// At a login, PipeWire would skip a wrong file without a word.
fn checked(path: &Path) -> Result<String> {
    let path = fs::canonicalize(path)?;
    let found = fs::metadata(&path)?;
    let bytes = match found.is_file() && found.len() <= MAX_FILE_BYTES {
        true => fs::read(&path)?,
        false => Vec::new(),
    };
    let has = |text: &[u8]| bytes.windows(text.len()).any(|window| window == text);
    if !(bytes.starts_with(b"\x7fELF") && has(Variant::MONO.label.to_bytes())) {
        return Err(Failure::new(
            "this is not Unhiss's LADSPA library",
            format!("Name {FILE_STEM}.so"),
        ));
    }
    let text = path.into_os_string().into_string().ok();
    text.filter(|text| text.len() <= MAX_PATH_BYTES)
        .ok_or_else(|| {
            Failure::new(
                format!("PipeWire needs a path in UTF-8, of at most {MAX_PATH_BYTES} bytes"),
                "Copy the file to /usr/local/lib/ladspa",
            )
        })
}
