//! `cargo xtask cross`: what can be checked of Windows, macOS and ARM on a Debian machine.

mod null;
pub mod old_linux;
pub mod toolchain;
mod wine;
mod wine_hosts;

use crate::cargo::{self, Options};
use crate::{extras, workspace};
use anyhow::{Context, Result, ensure};
use std::env::consts::OS;
use std::process::Command;
use toolchain::Need;

pub const WINDOWS_GNU: &str = "x86_64-pc-windows-gnu";
const MINGW: &str = "x86_64-w64-mingw32-gcc";
const ARM_LINUX: &str = "aarch64-unknown-linux-gnu";

type Check = (&'static str, fn() -> Result<()>);

const CHECKS: [Check; 6] = [
    ("windows", || lint("x86_64-pc-windows-msvc")),
    ("macos-arm", || lint("aarch64-apple-darwin")),
    ("macos-intel", || lint("x86_64-apple-darwin")),
    ("arm", test_on_arm),
    ("wine", wine::test),
    ("wine-hosts", wine_hosts::test),
];

/// Arguments name the checks to run; with none, all are.
pub fn run(names: &[String]) -> Result<()> {
    ensure!(OS == "linux", "`cross` needs Debian or Ubuntu");
    let known = CHECKS.map(|(name, _)| name);
    for name in names {
        ensure!(
            known.contains(&name.as_str()),
            "there is no check `{name}`; choose from {known:?}"
        );
    }
    for (name, check) in CHECKS {
        if names.is_empty() || names.iter().any(|wanted| wanted == name) {
            println!("== {name}");
            check().with_context(|| format!("the check `{name}` failed"))?;
        }
    }
    Ok(())
}

/// The options that make Cargo build and link for Windows, after setting up what they need.
pub fn windows_options() -> Result<Options> {
    toolchain::install_packages(&["gcc-mingw-w64-x86-64-win32"])?;
    toolchain::options(WINDOWS_GNU, Need::Link(MINGW))
}

fn cargo(verb: &str, triple: &str, need: Need) -> Result<Command> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .args([verb, "--locked"])
        .args(toolchain::options(triple, need)?);
    Ok(cargo)
}

/// The chores too, since each system builds its own archive.
fn lint(triple: &str) -> Result<()> {
    let mut clippy = cargo("clippy", triple, Need::Check)?;
    workspace::run(
        clippy
            .args(["--workspace", "--all-targets", extras::STANDALONE_FEATURE])
            .args(["--", "-D", "warnings"]),
    )
}

fn test_on_arm() -> Result<()> {
    toolchain::install_packages(&[
        "qemu-user",
        "gcc-aarch64-linux-gnu",
        "libc6-dev-arm64-cross",
    ])?;
    let need = Need::Link("aarch64-linux-gnu-gcc");
    let runner = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"];
    let features = ["--no-default-features", "--features=cli"];
    let mut test = cargo("test", ARM_LINUX, need)?;
    test.arg(toolchain::setting(
        ARM_LINUX,
        "runner",
        &format!("{runner:?}"),
    ));
    workspace::run(
        test.args(features)
            .args(["--lib", "--test=engine", "--test=neural"]),
    )?;
    let selection = [&features[..], &["--bin=unhiss"]].concat();
    let program = cargo::build(&selection, &toolchain::options(ARM_LINUX, need)?, "unhiss")?;
    null::compare(|| {
        let mut qemu = Command::new(runner[0]);
        qemu.args(&runner[1..]).arg(&program);
        qemu
    })
}
