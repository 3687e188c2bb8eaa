//! `cargo xtask bundle`: the plugin as a VST3 and a CLAP bundle.

use crate::workspace;
use anyhow::Result;
use std::path::PathBuf;

const PACKAGE: &str = "unhiss";

/// Where the two bundles are.
pub struct Bundles {
    pub vst3: PathBuf,
    pub clap: PathBuf,
}

pub fn run(arguments: &[String]) -> Result<()> {
    let options = match arguments {
        [package, options @ ..] if package == PACKAGE => options,
        options => options,
    };
    build(options).map(drop)
}

/// Builds the bundles, passing `options` such as `--release` to `cargo build`.
pub fn build(options: &[impl AsRef<str>]) -> Result<Bundles> {
    // The bundler finds the build folder by the long spelling only.
    let spell_out = |option: &str| if option == "-r" { "--release" } else { option }.to_owned();
    let options: Vec<String> = options.iter().map(|o| spell_out(o.as_ref())).collect();
    let target = workspace::target()?;
    nice_plug_xtask::build(&[PACKAGE.to_owned()], &options)?;
    nice_plug_xtask::bundle(&target, PACKAGE, &options, false)?;

    // The bundler takes the command-line program for a standalone version of the plugin.
    let folder = target.join("bundled");
    for standalone in ["Unhiss", "Unhiss.exe", "Unhiss.app"].map(|name| folder.join(name)) {
        if standalone.exists() {
            workspace::remove(&standalone)?;
            eprintln!("Dropped the standalone bundle: that program is the `unhiss` command");
        }
    }
    Ok(Bundles {
        vst3: folder.join("Unhiss.vst3"),
        clap: folder.join("Unhiss.clap"),
    })
}
