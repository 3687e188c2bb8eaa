//! `cargo xtask screenshot`, `window-test` and `random-host`: the real window, on a virtual screen.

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

pub fn window_test(parts: &[String]) -> Result<()> {
    if let Some(other) = parts
        .iter()
        .find(|part| !["habits", "cycle"].contains(&part.as_str()))
    {
        bail!("`window-test` takes habits, cycle or nothing, not `{other}`");
    }
    let (mut desktop, bundles) = prepare("window-test")?;
    workspace::run(desktop.arg(bundles.clap).arg(bundles.vst3).args(parts))
}

pub fn random_host(arguments: &[String]) -> Result<()> {
    let are_numbers = arguments.iter().all(|word| word.parse::<u32>().is_ok());
    ensure!(
        are_numbers && arguments.len() <= 2,
        "`random-host` takes a number of calls and a seed, not {arguments:?}"
    );
    let given = |index: usize, usual| arguments.get(index).map_or(usual, String::as_str);
    let (mut desktop, bundles) = prepare("random-host")?;
    desktop.arg(bundles.clap).arg(bundles.vst3);
    workspace::run(desktop.args([given(0, "5000"), given(1, "1")]))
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
