//! What a user gets, and the systems that it is built for.

use crate::bundle::{self, Bundles};
use crate::cargo::{self, Options};
use crate::{cross, extras, workspace};
use anyhow::{Result, ensure};
use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::process::Command;

const PACKAGE: &str = "unhiss";
const RELEASE: &str = "--release";

/// What one archive is built for.
pub struct Edition {
    pub processor: &'static str,
    pub triples: Vec<String>,
    /// One for each triple.
    pub builds: Vec<Options>,
}

impl Edition {
    pub fn native() -> Result<Self> {
        let triple = workspace::printed(Command::new("rustc").args(["--print", "host-tuple"]))?;
        Ok(Self {
            processor: ARCH,
            triples: vec![triple.trim().into()],
            builds: vec![vec![RELEASE.into()]],
        })
    }

    /// This machine's processor, on distributions as old as Ubuntu 20.04.
    pub fn old_linux() -> Result<Self> {
        let mut edition = Self::native()?;
        edition.builds[0].extend(cross::old_linux::options(&edition.triples[0])?);
        Ok(edition)
    }

    /// Both kinds of Mac.
    pub fn universal() -> Result<Self> {
        ensure!(
            OS == "macos",
            "a universal binary can only be made on macOS"
        );
        let triples = ["x86_64-apple-darwin", "aarch64-apple-darwin"];
        Ok(Self {
            processor: "universal",
            triples: triples.map(String::from).into(),
            builds: triples
                .map(|t| vec![RELEASE.into(), format!("--target={t}")])
                .into(),
        })
    }

    /// Windows, from Debian or Ubuntu.
    pub fn windows() -> Result<Self> {
        ensure!(
            OS == "linux",
            "--windows is for Debian or Ubuntu; on Windows, leave it out"
        );
        cross::toolchain::install_packages(&["zip"])?;
        Ok(Self {
            processor: "x86_64",
            triples: vec![cross::WINDOWS_GNU.into()],
            builds: vec![[vec![RELEASE.into()], cross::windows_options()?].concat()],
        })
    }

    pub fn system(&self) -> &'static str {
        cargo::system(&self.builds[0])
    }
}

pub struct Product {
    pub bundles: Bundles,
    pub command: PathBuf,
    pub ladspa: Option<PathBuf>,
    pub standalone: Option<PathBuf>,
}

impl Product {
    /// The bundles and the command for this machine, which one release build gives.
    pub fn release() -> Result<Self> {
        Ok(Self {
            bundles: bundle::build(&[RELEASE])?,
            command: command_in(&workspace::target()?.join("release")),
            ladspa: None,
            standalone: None,
        })
    }

    pub fn whole(edition: &Edition, has_standalone: bool) -> Result<Self> {
        let (target, builds) = (workspace::target()?, &edition.builds[..]);
        // The bundler adds to a bundle, which may hold the library for another system.
        let older = Bundles::in_target(&target);
        workspace::remove(&older.vst3)?;
        workspace::remove(&older.clap)?;
        let bundles = match builds {
            [options] => bundle::build(options)?,
            _ => {
                for options in builds {
                    nice_plug_xtask::build(&[PACKAGE.into()], options)?;
                }
                nice_plug_xtask::bundle(&target, PACKAGE, &[RELEASE.into()], true)?;
                bundle::mend(&target)?
            }
        };
        Ok(Self {
            bundles,
            command: match edition.system() {
                "linux" => cargo::build(&["--bin=unhiss"], &builds[0], PACKAGE)?,
                _ => extras::command(builds)?,
            },
            ladspa: Some(extras::ladspa(builds)?),
            standalone: has_standalone
                .then(|| extras::standalone(builds))
                .transpose()?,
        })
    }

    /// Each file or bundle.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let always = [&self.bundles.vst3, &self.bundles.clap, &self.command];
        always
            .into_iter()
            .chain(&self.ladspa)
            .chain(&self.standalone)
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
        let ladspa = folder.join(extras::ladspa_name(OS));
        std::fs::copy(built.join(&library), &ladspa)?;
        Ok(Self {
            bundles: Bundles::in_target(folder),
            command: command_in(&built),
            ladspa: Some(ladspa),
            standalone: None,
        })
    }
}

pub fn command_in(folder: &Path) -> PathBuf {
    folder.join(extras::program_name(PACKAGE, OS))
}
