//! `cargo build`, for any system, and the files that it makes.

use anyhow::{Context, Result, ensure};
use cargo_metadata::Message;
use std::env::consts::OS;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// The options of one `cargo build`, such as its profile and its target.
pub type Options = Vec<String>;

/// The system that a build is for, named as in [`OS`].
pub fn system(options: &[String]) -> &'static str {
    let line = options.join(" ").replace("--target=", "--target ");
    let mut words = line.split(' ').skip_while(|word| *word != "--target");
    match words.nth(1) {
        None => OS,
        Some(triple) if triple.contains("windows") => "windows",
        Some(triple) if triple.contains("apple") => "macos",
        Some(_) => "linux",
    }
}

/// Builds what `selection` names, and returns the program or the dynamic library called `name`.
pub fn build(selection: &[&str], options: &[String], name: &str) -> Result<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--message-format=json-render-diagnostics"]);
    // Cargo refuses a flag that is given twice.
    let options = options.iter().filter(|o| !selection.contains(&o.as_str()));
    cargo.args(selection).args(options).stderr(Stdio::inherit());
    let output = cargo.output().context("could not start Cargo")?;
    ensure!(output.status.success(), "could not build {name}");
    let wants_library = selection.contains(&"--lib");
    let file = |message| match message {
        Message::CompilerArtifact(made) if made.target.name == name => match wants_library {
            true => (made.filenames.into_iter())
                .find(|file| matches!(file.extension(), Some("so" | "dll" | "dylib"))),
            false => made.executable,
        },
        _ => None,
    };
    let found = Message::parse_stream(&output.stdout[..]).find_map(|message| file(message.ok()?));
    Ok(found
        .with_context(|| format!("Cargo made no {name}"))?
        .into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_system_is_read_from_either_spelling_of_the_target() {
        let of = |line: &str| system(&Vec::from_iter(line.split(' ').map(String::from)));
        assert_eq!(of("--release --target x86_64-pc-windows-gnu"), "windows");
        assert_eq!(of("--target=aarch64-apple-darwin"), "macos");
        assert_eq!(of("--target-dir windows"), OS);
    }
}
