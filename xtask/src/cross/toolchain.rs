//! A standard library and a linker for another system.
//!
//! rustup is asked first. Where it cannot fetch the target, the library is built from Rust's source
//! into a sysroot in the build folder, and the installed toolchain is left as it is.

use crate::cargo::Options;
use crate::workspace::{self, printed};
use anyhow::{Context, Result};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const SOURCE: &str = "lib/rustlib/src/rust/library";

#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    /// Only clippy will run, for which the library's metadata is enough.
    Check,
    /// With this linker.
    Link(&'static str),
}

/// The options that make Cargo build for `triple`, after setting up what they need.
pub fn options(triple: &str, need: Need) -> Result<Options> {
    let mut options = vec![format!("--target={triple}")];
    if let Need::Link(linker) = need {
        options.push(setting(triple, "linker", &format!("{linker:?}")));
    }
    let kind = if need == Need::Check { "check" } else { "link" };
    let sysroot = workspace::target()?.join(format!("cross/{}/{kind}-{triple}", rust_version()?));
    let installed = PathBuf::from(rustc(&["--print=sysroot"])?)
        .join("lib/rustlib")
        .join(triple);
    if installed.exists() || !sysroot.exists() && rustup(&["target", "add", triple]) {
        return Ok(options);
    }
    if !sysroot.exists() {
        build_sysroot(triple, need, &sysroot).context("could not build the standard library")?;
    }
    let flag = format!("--sysroot={}", sysroot.display());
    options.push(setting(triple, "rustflags", &format!("[{flag:?}]")));
    Ok(options)
}

/// An option that sets one of Cargo's keys for a target. `value` is TOML.
pub fn setting(triple: &str, key: &str, value: &str) -> String {
    format!("--config=target.{triple}.{key}={value}")
}

/// Installs those of Debian's packages that are missing.
pub fn install_packages(packages: &[&str]) -> Result<()> {
    let mut script = Command::new(workspace::root().join(".ci/install-packages"));
    workspace::run(script.args(packages))
        .with_context(|| format!("install {}", packages.join(", ")))
}

fn rustc(arguments: &[&str]) -> Result<String> {
    Ok(printed(Command::new("rustc").args(arguments))?
        .trim()
        .into())
}

fn rust_version() -> Result<String> {
    let line = rustc(&["--version"])?;
    Ok(line
        .split(' ')
        .nth(1)
        .context("rustc has no version")?
        .into())
}

fn rustup(arguments: &[&str]) -> bool {
    let status = Command::new("rustup")
        .args(arguments)
        .stderr(Stdio::null())
        .status();
    status.is_ok_and(|status| status.success())
}

/// The `library` folder of this very version of Rust: rustup's, or else conda-forge's.
fn source() -> Result<PathBuf> {
    let version = rust_version()?;
    let installed = PathBuf::from(rustc(&["--print=sysroot"])?).join(SOURCE);
    let prefix = workspace::target()?.join(format!("cross/{version}/source"));
    let fetched = prefix.join(SOURCE);
    if installed.exists() || !fetched.exists() && rustup(&["component", "add", "rust-src"]) {
        return Ok(installed);
    }
    if !fetched.exists() {
        let mut micromamba = Command::new("micromamba");
        micromamba.args([
            "create",
            "--yes",
            "--quiet",
            "--no-deps",
            "--channel=conda-forge",
        ]);
        micromamba
            .arg("--prefix")
            .arg(prefix)
            .arg(format!("rust-src={version}"));
        workspace::run(&mut micromamba).context("neither rustup nor micromamba gives rust-src")?;
    }
    Ok(fetched)
}

fn build_sysroot(triple: &str, need: Need, sysroot: &Path) -> Result<()> {
    let source = source()?;
    // Outside the project, so that none of its configuration applies.
    let work = tempfile::tempdir()?;
    let manifest =
        "[package]\nname = 'empty'\nedition = '2024'\n[lib]\npath = 'empty.rs'\n[workspace]\n";
    fs::write(work.path().join("Cargo.toml"), manifest)?;
    fs::write(work.path().join("empty.rs"), "")?;
    let mut cargo = Command::new(env!("CARGO"));
    cargo.arg(if need == Need::Check {
        "check"
    } else {
        "build"
    });
    cargo.args(["--release", "--target", triple, "--target-dir=built"]);
    cargo.arg("-Zbuild-std=std,panic_unwind,panic_abort,test");
    // Cargo has no other way to be told of a source outside its toolchain.
    cargo
        .env("RUSTC_BOOTSTRAP", "1")
        .env("__CARGO_TESTS_ONLY_SRC_ROOT", &source);
    workspace::run(cargo.current_dir(&work))?;

    let partial = sysroot.with_added_extension("partial");
    let libraries = partial.join(format!("lib/rustlib/{triple}/lib"));
    workspace::remove(&partial)?;
    fs::create_dir_all(&libraries)?;
    for entry in fs::read_dir(work.path().join(format!("built/{triple}/release/deps")))? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if (name.ends_with(".rlib") || name.ends_with(".rmeta")) && !name.starts_with("libempty") {
            fs::copy(entry.path(), libraries.join(name))?;
        }
    }
    if triple.ends_with("windows-gnu") && need != Need::Check {
        for name in ["rsbegin", "rsend"] {
            let mut rustc = Command::new("rustc");
            rustc.args(["--target", triple, "--emit=obj", "-o"]);
            rustc.arg(libraries.join(format!("{name}.o")));
            rustc.arg(source.join(format!("rtstartup/{name}.rs")));
            workspace::run(rustc.env("RUSTC_BOOTSTRAP", "1"))?;
        }
    }
    Ok(fs::rename(partial, sysroot)?)
}
