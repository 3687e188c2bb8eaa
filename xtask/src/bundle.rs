//! `cargo xtask bundle`: the plugin as a VST3 and a CLAP bundle, and as a LADSPA library.

use crate::{extras, workspace};
use anyhow::Result;
use std::fs;
use std::path::{Path, PathBuf};

const PACKAGE: &str = "unhiss";

/// Where the two bundles are.
pub struct Bundles {
    pub vst3: PathBuf,
    pub clap: PathBuf,
}

impl Bundles {
    /// Those that the bundler has written for this build folder.
    pub fn in_target(target: &Path) -> Self {
        Self {
            vst3: target.join("bundled/Unhiss.vst3"),
            clap: target.join("bundled/Unhiss.clap"),
        }
    }
}

pub fn run(arguments: &[String]) -> Result<()> {
    let options = match arguments {
        [package, options @ ..] if package == PACKAGE => options,
        options => options,
    };
    let (standalone, options): (Vec<_>, Vec<_>) =
        options.iter().cloned().partition(|o| o == "--standalone");
    build(&options)?;
    let builds = [options];
    extras::ladspa(&builds)?;
    if !standalone.is_empty() {
        extras::standalone(&builds)?;
    }
    Ok(())
}

/// Builds the bundles, passing `options` such as `--release` to `cargo build`.
pub fn build(options: &[impl AsRef<str>]) -> Result<Bundles> {
    // The bundler finds the build folder by the long spelling only.
    let spell_out = |option: &str| if option == "-r" { "--release" } else { option }.to_owned();
    let options: Vec<String> = options.iter().map(|o| spell_out(o.as_ref())).collect();
    let target = workspace::target()?;
    nice_plug_xtask::build(&[PACKAGE.to_owned()], &options)?;
    nice_plug_xtask::bundle(&target, PACKAGE, &options, false)?;
    mend(&target)
}

/// Corrects what the bundler has written.
pub fn mend(target: &Path) -> Result<Bundles> {
    // It takes the command for a standalone version of the plugin.
    for name in ["Unhiss", "Unhiss.exe", "Unhiss.app"] {
        let mistaken = target.join("bundled").join(name);
        if mistaken.exists() {
            workspace::remove(&mistaken)?;
            eprintln!("Dropped the standalone bundle: that program is the `unhiss` command");
        }
    }
    // It gives Windows on ARM a folder in which no host looks.
    let bundles = Bundles::in_target(target);
    let [wrong, right] =
        ["arm_64-win", "arm64-win"].map(|name| bundles.vst3.join("Contents").join(name));
    if wrong.exists() {
        workspace::remove(&right)?;
        fs::rename(wrong, right)?;
    }
    Ok(bundles)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_folder_for_windows_on_arm_gets_the_name_that_hosts_know() -> Result<()> {
        let target = tempfile::tempdir()?;
        let contents = Bundles::in_target(target.path()).vst3.join("Contents");
        for build in ["old", "new"] {
            fs::create_dir_all(contents.join("arm_64-win"))?;
            fs::write(contents.join("arm_64-win/Unhiss.vst3"), build)?;
            mend(target.path())?;
        }
        assert_eq!(fs::read(contents.join("arm64-win/Unhiss.vst3"))?, b"new");
        assert_eq!(fs::read_dir(contents)?.count(), 1);
        Ok(())
    }
}
