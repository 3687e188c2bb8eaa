//! `cargo xtask screenshot` and `cargo xtask window-test`: the real window, on a virtual screen.

use crate::{bundle, workspace};
use anyhow::{Result, bail, ensure};
use std::process::Command;

const SCREENSHOT: &str = "assets/screenshot.png";

pub fn screenshot(arguments: &[String]) -> Result<()> {
    match arguments {
        [] => {
            let (mut desktop, bundles) = prepare("screenshot")?;
            workspace::run(desktop.arg(bundles.clap).arg(SCREENSHOT))
        }
        [flag, names @ ..] if flag == "--states" => {
            let (mut desktop, bundles) = prepare("states")?;
            let folder = workspace::target()?.join("screenshots");
            workspace::run(desktop.arg(bundles.clap).arg(folder).args(names))
        }
        [other, ..] => bail!("`screenshot` takes --states or nothing, not `{other}`"),
    }
}

pub fn window_test(arguments: &[String]) -> Result<()> {
    ensure!(arguments.is_empty(), "`window-test` takes no arguments");
    let (mut desktop, bundles) = prepare("cycle")?;
    workspace::run(desktop.arg(bundles.clap).arg(bundles.vst3))
}

/// Builds the bundles, and starts the command line of the program in `xtask/desktop`.
fn prepare(task: &str) -> Result<(Command, bundle::Bundles)> {
    ensure!(
        cfg!(target_os = "linux"),
        "this command needs Linux, with Xvfb"
    );
    let bundles = bundle::build(&["--release"])?;
    let mut desktop = Command::new(env!("CARGO"));
    desktop.args(["run", "--package", "desktop", "--", task]);
    Ok((desktop, bundles))
}
