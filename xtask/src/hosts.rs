//! `cargo xtask hosts`: the release VST3 bundle in pedalboard, DawDreamer and Ardour.

use crate::{bundle, workspace};
use anyhow::{Context, Result, ensure};
use std::env;
use std::path::PathBuf;
use std::process::Command;

/// Arguments go to pytest.
pub fn run(arguments: &[String]) -> Result<()> {
    let python = python_with_hosts()?;
    if cfg!(target_os = "linux") {
        install_ardour()?;
    }
    let vst3 = bundle::build(&["--release"])?.vst3;
    let mut pytest = Command::new(python);
    pytest.args(["-m", "pytest", "tools/hosts"]).args(arguments);
    workspace::run(pytest.env("UNHISS_VST3", vst3))
}

/// A Python of our own in the build folder, so that the user's is left alone.
pub fn python_with_hosts() -> Result<PathBuf> {
    let folder = workspace::target()?.join("python");
    let (system, own) = match cfg!(windows) {
        true => ("python", folder.join("Scripts/python.exe")),
        false => ("python3", folder.join("bin/python")),
    };
    if !own.exists() {
        workspace::run(Command::new(system).args(["-m", "venv"]).arg(&folder))
            .context("the hosts need Python 3.11 or later, with its venv module")?;
    }
    let install = [
        "-m",
        "pip",
        "install",
        "--quiet",
        "-r",
        "tools/hosts/requirements.txt",
    ];
    workspace::run(Command::new(&own).args(install))?;
    Ok(own)
}

/// Whether a program whose name passes `is_it` is on the path.
fn has_program(is_it: impl Fn(&str) -> bool) -> bool {
    let folders = env::var_os("PATH").unwrap_or_default();
    let mut programs = env::split_paths(&folders)
        .filter_map(|f| f.read_dir().ok())
        .flatten()
        .flatten();
    programs.any(|program| program.file_name().to_str().is_some_and(&is_it))
}

/// Debian's packages for whatever is missing of Ardour, and of a desktop to work it on.
fn missing_packages() -> Vec<&'static str> {
    let desktop = [
        ("Xvfb", "xvfb"),
        ("Xvfb", "libgl1-mesa-dri"),
        ("openbox", "openbox"),
        ("xdotool", "xdotool"),
        ("xwininfo", "x11-utils"),
        ("ffmpeg", "ffmpeg"),
    ];
    let missing = desktop
        .iter()
        .filter(|(program, _)| !has_program(|name| name == *program));
    let has_ardour = has_program(|name| name.starts_with("ardour") && name.ends_with("-lua"));
    let ardour = (!has_ardour).then_some("ardour");
    missing.map(|&(_, package)| package).chain(ardour).collect()
}

fn install_ardour() -> Result<()> {
    let missing = missing_packages();
    if missing.is_empty() {
        return Ok(());
    }
    let advice = format!(
        "install {} with your package manager, and run this again",
        missing.join(", ")
    );
    let install = [
        &["install", "-qq", "-y", "--no-install-recommends"],
        &missing[..],
    ]
    .concat();
    for arguments in [&["update", "-qq"], &install[..]] {
        let mut apt = Command::new("apt-get");
        workspace::run(apt.args(arguments).env("DEBIAN_FRONTEND", "noninteractive"))
            .context(advice.clone())?;
    }
    ensure!(
        missing_packages().is_empty(),
        "a program is still missing: {advice}"
    );
    Ok(())
}
