//! Lines for the user. A closed stream loses them, and does not stop the work.

use super::failure::Failure;
use std::io::{self, Write};

/// A result. It goes to standard error when standard output carries audio.
pub fn result(line: &str, output_is_taken: bool) {
    let _ = match output_is_taken {
        true => writeln!(io::stderr(), "{line}"),
        false => writeln!(io::stdout(), "{line}"),
    };
}

pub fn warning(warning: impl AsRef<str>) {
    let _ = writeln!(io::stderr(), "warning: {}.", warning.as_ref());
}

pub fn error(failure: &Failure) {
    let _ = writeln!(io::stderr(), "error: {failure}");
}
