//! The Windows archive, installed in a new prefix and tried in hosts: see `tools/wine`.

use super::toolchain;
use super::wine::{WINE, in_prefix, prepare};
use crate::product::Edition;
use crate::{cargo, hosts, package, workspace};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::Command;

const HOST: &str = "win32-host";
/// NumPy is 1.26, the version that has been run under Wine 8. pytest needs colorama on Windows.
const OWN_PACKAGES: [&str; 2] = ["numpy==1.26.4", "colorama"];
/// These have the versions that run on Linux.
const SHARED_PACKAGES: [&str; 3] = ["dawdreamer==", "pedalboard==", "pytest=="];
const REQUIREMENTS: &str = include_str!("../../../tools/hosts/requirements.txt");

pub fn test() -> Result<()> {
    toolchain::install_packages(&["xvfb", "libgl1", "libgl1-mesa-dri", "openbox", "xdotool"])?;
    toolchain::install_packages(&["x11-utils", "binutils"])?;
    let archive = package::build(&Edition::windows()?)?;
    let host = cargo::build(&["--package", HOST], &super::windows_options()?, HOST)?;
    let prefix = workspace::target()?.join("cross/wine-hosts");
    workspace::remove(&prefix)?;
    prepare(&prefix)?;
    let python = hosts::python_with_hosts()?;
    let mut pytest = Command::new(&python);
    pytest
        .args(["-m", "pytest", "tools/wine"])
        .env("UNHISS_WINE", WINE)
        .env("UNHISS_ARCHIVE", archive)
        .env("UNHISS_WIN32_HOST", host)
        .env("UNHISS_WINDOWS_PYTHON", windows_python(&python)?);
    workspace::run(in_prefix(&mut pytest, &prefix))
}

/// conda-forge's Python for Windows, with the hosts that `own_python`'s pip fetches for it.
fn windows_python(own_python: &Path) -> Result<PathBuf> {
    let folder = workspace::target()?.join("cross/windows-python");
    let (python, packages) = (folder.join("python.exe"), folder.join("Lib/site-packages"));
    if !python.exists() {
        let mut micromamba = Command::new("micromamba");
        micromamba
            .args(["create", "--yes", "--quiet", "--channel=conda-forge"])
            .args(["--platform=win-64", "python=3.11", "--prefix"])
            .arg(&folder);
        workspace::run(micromamba.env("CONDA_OVERRIDE_WIN", "10"))
            .context("a Python for Windows needs micromamba")?;
    }
    if !packages.join("pytest").exists() {
        let mut pip = Command::new(own_python);
        pip.args(["-m", "pip", "install", "--quiet", "--only-binary=:all:"])
            .args(["--platform=win_amd64", "--python-version=3.11", "--target"]);
        let is_shared = |line: &&str| SHARED_PACKAGES.iter().any(|name| line.starts_with(name));
        let shared = REQUIREMENTS.lines().filter(is_shared);
        workspace::run(pip.arg(packages).args(OWN_PACKAGES).args(shared))?;
    }
    Ok(python)
}
