//! `cargo xtask install` and `uninstall`: the archive's own scripts, without the archive.

use crate::package::{self, scripts};
use crate::product::{Edition, Product};
use crate::{extras, workspace};
use anyhow::{Result, ensure};
use std::env::consts::OS;
use std::process::Command;

pub fn install(arguments: &[String]) -> Result<()> {
    ensure!(arguments.is_empty(), "`install` takes no arguments");
    let edition = Edition::native()?;
    let has_standalone = extras::can_build_standalone(&edition.builds);
    let product = Product::whole(&edition, has_standalone)?;
    let folder = tempfile::tempdir()?;
    package::stage(&product, &product.command, OS, folder.path())?;
    workspace::run(&mut Command::new(folder.path().join(scripts::names(OS)[0])))?;
    if !has_standalone {
        println!("{}. It was left out.", extras::STANDALONE_NEEDS);
    }
    Ok(())
}

pub fn uninstall(arguments: &[String]) -> Result<()> {
    ensure!(arguments.is_empty(), "`uninstall` takes no arguments");
    let folder = tempfile::tempdir()?;
    scripts::write(OS, folder.path())?;
    workspace::run(&mut Command::new(folder.path().join(scripts::names(OS)[1])))
}
