//! Linking against an older C library than this machine's, with Zig as the linker.

use super::toolchain;
use crate::cargo::Options;
use crate::workspace::{self, printed};
use anyhow::{Result, ensure};
use std::env::consts::ARCH;
use std::fs;
use std::path::Path;
use std::process::Command;

/// The minor version of Ubuntu 20.04's and Debian 11's.
const GLIBC: u32 = 31;
const PACKAGES: [&str; 2] = ["cargo-zigbuild==0.24.1", "ziglang==0.15.2"];

/// The options that make Cargo link so for `triple`, after setting up what they need.
pub fn options(triple: &str) -> Result<Options> {
    let folder = workspace::target()?.join("cross/zig");
    let linker = folder.join("bin/zig-cc");
    if !linker.exists() {
        workspace::run(Command::new("python3").args(["-m", "venv"]).arg(&folder))?;
        let mut pip = Command::new(folder.join("bin/pip"));
        workspace::run(pip.args(["install", "--quiet"]).args(PACKAGES))?;
        // A system library, such as ALSA's, may itself need the newer C library. The user's will not.
        let script = format!(
            "#!/bin/sh\nPATH=$(dirname \"$0\"):$PATH exec cargo-zigbuild zig cc -- \
            -target {ARCH}-linux-gnu.2.{GLIBC} -Wl,--allow-shlib-undefined \"$@\"\n"
        );
        fs::write(&linker, script)?;
        workspace::run(Command::new("chmod").arg("+x").arg(&linker))?;
    }
    let setting = toolchain::setting(triple, "linker", &format!("{linker:?}"));
    Ok(vec![format!("--target={triple}"), setting])
}

/// Fails if the program or library at `path` needs a newer C library.
pub fn check(path: &Path) -> Result<()> {
    let headers = printed(Command::new("objdump").arg("-p").arg(path))?;
    let minors = headers.split("GLIBC_2.").skip(1).filter_map(|rest| {
        let digits = rest.split(|c: char| !c.is_ascii_digit()).next()?;
        digits.parse::<u32>().ok()
    });
    let newest = minors.max().unwrap_or(0);
    ensure!(newest <= GLIBC, "{path:?} needs glibc 2.{newest}");
    Ok(())
}
