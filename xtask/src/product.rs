//! The three things that a user gets: two bundles and the command.

use crate::bundle::{self, Bundles};
use crate::workspace;
use anyhow::Result;
use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};
use std::process::Command;

const PACKAGE: &str = "unhiss";
pub const APPLE_TARGETS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

pub struct Product {
    pub bundles: Bundles,
    pub command: PathBuf,
}

impl Product {
    /// A release build for this machine.
    pub fn release() -> Result<Self> {
        Ok(Self {
            bundles: bundle::build(&["--release"])?,
            command: command_in(&workspace::target()?.join("release")),
        })
    }

    /// A release build for both kinds of Mac.
    pub fn universal() -> Result<Self> {
        let target = workspace::target()?;
        let command = command_in(&target.join("universal"));
        std::fs::create_dir_all(target.join("universal"))?;
        let mut lipo = Command::new("lipo");
        for triple in APPLE_TARGETS {
            let options = ["--release".to_owned(), format!("--target={triple}")];
            nice_plug_xtask::build(&[PACKAGE.to_owned()], &options)?;
            lipo.arg(command_in(&target.join(triple).join("release")));
        }
        workspace::run(lipo.args(["-create", "-output"]).arg(&command))?;
        nice_plug_xtask::bundle(&target, PACKAGE, &["--release".to_owned()], true)?;
        Ok(Self {
            bundles: bundles_in(&target),
            command,
        })
    }

    /// What `cargo test` has built, bundled in `folder` so as to leave `target/bundled` alone.
    #[cfg(test)]
    pub fn for_tests(folder: &Path) -> Result<Self> {
        use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
        // With an example among the targets, Cargo picks the features that it picked for the
        // tests, and so has nothing to compile.
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args([
            "build",
            "--quiet",
            "--workspace",
            "--lib",
            "--bin=unhiss",
            "--examples",
        ]);
        workspace::run(cargo.current_dir(workspace::root()))?;
        let built = workspace::target()?.join("debug");
        let library = format!("{DLL_PREFIX}{PACKAGE}{DLL_SUFFIX}");
        std::fs::create_dir_all(folder.join("debug"))?;
        std::fs::copy(built.join(&library), folder.join("debug").join(&library))?;
        // The bundler looks for its configuration here.
        std::env::set_current_dir(workspace::root())?;
        nice_plug_xtask::bundle(folder, PACKAGE, &[], false)?;
        Ok(Self {
            bundles: bundles_in(folder),
            command: command_in(&built),
        })
    }
}

pub fn command_in(folder: &Path) -> PathBuf {
    folder.join(format!("{PACKAGE}{EXE_SUFFIX}"))
}

fn bundles_in(target: &Path) -> Bundles {
    Bundles {
        vst3: target.join("bundled/Unhiss.vst3"),
        clap: target.join("bundled/Unhiss.clap"),
    }
}
