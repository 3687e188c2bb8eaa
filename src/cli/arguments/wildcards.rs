//! `*` and `?` in the names of inputs, which Windows's shells leave to the program.

use glob::MatchOptions;
use std::path::{Path, PathBuf};

/// The files that `path` matches, in order. A path that exists or matches none stands for itself.
pub fn expand(path: &Path) -> Vec<PathBuf> {
    let has_wildcard = |text: &&str| text.contains(['*', '?']) && !path.exists();
    let options = MatchOptions {
        case_sensitive: !cfg!(windows),
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    // Brackets are common in the names of takes, and are no wildcards on Windows.
    let pattern = path.to_str().filter(has_wildcard);
    let paths = pattern.and_then(|text| glob::glob_with(&text.replace('[', "[[]"), options).ok());
    let found: Vec<PathBuf> = paths.into_iter().flatten().flatten().collect();
    match found.is_empty() {
        true => vec![path.into()],
        false => found,
    }
}
