//! `cargo xtask bench`: the engine's cost, and the command's beside its peers'.

use crate::{product, workspace};
use anyhow::{Context, Result};
use std::process::Command;

/// Arguments name the parts to run; with none, all are.
pub fn run(parts: &[String]) -> Result<()> {
    let target = workspace::target()?;
    let takes = target.join("bench");
    let cargo = |arguments: &str| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(arguments.split(' '));
        cargo
    };
    workspace::run(
        cargo("run --release --package engine-bench --")
            .arg(&takes)
            .args(parts),
    )?;
    if !parts.is_empty() && !parts.iter().any(|part| part == "peers") {
        return Ok(());
    }
    workspace::run(&mut cargo(
        "build --release --no-default-features --features cli",
    ))?;
    // The scorer's Python has RNNoise, if the scorer has been run.
    let scorers = target.join("python-score/bin/python");
    let mut python = Command::new(if scorers.exists() {
        scorers
    } else {
        "python3".into()
    });
    python
        .arg("tools/bench/peers.py")
        .arg(product::command_in(&target.join("release")))
        .arg(takes);
    workspace::run(&mut python).context("the peers are timed by Python 3, on Linux or macOS")
}
