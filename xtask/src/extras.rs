//! What is built apart from the plugin's library: LADSPA, the standalone, and a command without the
//! editor. Each takes one set of options, or two for a universal binary.

use crate::cargo::{self, Options};
use crate::workspace;
use anyhow::{Result, ensure};
use std::env::consts::OS;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const STANDALONE: &str = "unhiss-standalone";
pub const STANDALONE_FEATURE: &str = "--features=unhiss-standalone/application";
pub const STANDALONE_NEEDS: &str = "The standalone application needs pkg-config and the development \
    files of ALSA and JACK: libasound2-dev and libjack-jackd2-dev on Debian and Ubuntu";

pub fn program_name(name: &str, system: &str) -> String {
    format!("{name}{}", if system == "windows" { ".exe" } else { "" })
}

/// LADSPA hosts look for `.so` on macOS too.
pub fn ladspa_name(system: &str) -> String {
    format!(
        "unhiss_ladspa.{}",
        if system == "windows" { "dll" } else { "so" }
    )
}

/// Builds with one feature only. Cargo gives a `cdylib` the same files whatever its features, so
/// in the usual build folder this and the plugin would rebuild each other every time.
fn without_editor(target: &str, feature: &str, options: &[String]) -> Result<PathBuf> {
    let folder = workspace::target()?.join(format!("only-{feature}"));
    let folder = format!("--target-dir={}", folder.display());
    let feature = format!("--features={feature}");
    let selection = [
        "--package=unhiss",
        target,
        "--no-default-features",
        &feature,
        &folder,
    ];
    cargo::build(&selection, options, "unhiss")
}

pub fn ladspa(builds: &[Options]) -> Result<PathBuf> {
    let path = bundled()?.join(ladspa_name(cargo::system(&builds[0])));
    place(builds, &path, |options| {
        without_editor("--lib", "ladspa", options)
    })?;
    sign(builds, &path)?;
    Ok(path)
}

/// With the editor linked in, Windows would start the command only where there is OpenGL.
pub fn command(builds: &[Options]) -> Result<PathBuf> {
    let name = program_name("unhiss", cargo::system(&builds[0]));
    let path = workspace::target()?.join("only-cli").join(name);
    place(builds, &path, |options| {
        without_editor("--bin=unhiss", "cli", options)
    })?;
    sign(builds, &path)?;
    Ok(path)
}

pub fn can_build_standalone(builds: &[Options]) -> bool {
    let mut query = Command::new("pkg-config");
    query.args(["--exists", "alsa", "jack"]);
    cargo::system(&builds[0]) != "linux" || query.status().is_ok_and(|status| status.success())
}

pub fn standalone(builds: &[Options]) -> Result<PathBuf> {
    ensure!(can_build_standalone(builds), STANDALONE_NEEDS);
    let selection = ["--package", STANDALONE, STANDALONE_FEATURE];
    let build = |options: &[String]| cargo::build(&selection, options, STANDALONE);
    let system = cargo::system(&builds[0]);
    if system != "macos" {
        let path = bundled()?.join(program_name(STANDALONE, system));
        return place(builds, &path, build).map(|()| path);
    }
    // macOS grants the microphone only to a bundle that says what it is for.
    let app = bundled()?.join("Unhiss.app");
    workspace::remove(&app)?;
    place(builds, &app.join("Contents/MacOS").join(STANDALONE), build)?;
    let description = include_str!("package/files/Info.plist");
    let description = description.replace("{version}", &workspace::version()?);
    fs::write(app.join("Contents/Info.plist"), description)?;
    sign(builds, &app)?;
    Ok(app)
}

fn bundled() -> Result<PathBuf> {
    Ok(workspace::target()?.join("bundled"))
}

/// Builds for each processor, and puts the result at `path`.
fn place(
    builds: &[Options],
    path: &Path,
    build: impl Fn(&[String]) -> Result<PathBuf>,
) -> Result<()> {
    let built: Result<Vec<_>> = builds.iter().map(|options| build(options)).collect();
    let built = built?;
    fs::create_dir_all(path.with_file_name(""))?;
    // A running host may have the older file mapped into memory, so it is not written over.
    workspace::remove(path)?;
    match &built[..] {
        [only] => workspace::copy(only, path)?,
        several => workspace::run(
            Command::new("lipo")
                .args(several)
                .args(["-create", "-output"])
                .arg(path),
        )?,
    }
    eprintln!("Created {}", path.display());
    Ok(())
}

/// Ad hoc, which is the least that a Mac with an ARM processor runs.
fn sign(builds: &[Options], path: &Path) -> Result<()> {
    if OS != "macos" || cargo::system(&builds[0]) != "macos" {
        return Ok(());
    }
    workspace::run(
        Command::new("codesign")
            .args(["--force", "--sign", "-"])
            .arg(path),
    )
}
