//! `cargo xtask bench`: the cost of the engine and of the plugin, and the command's beside its peers'.

use crate::product::Product;
use crate::{actions, footprint, workspace};
use anyhow::{Context, Result};
use std::process::Command;

/// Arguments name the parts to run; with none, all are.
pub fn run(parts: &[String]) -> Result<()> {
    let target = workspace::target()?;
    let takes = target.join("bench");
    let is_wanted = |name: &str| parts.is_empty() || parts.iter().any(|part| part == name);
    if parts != ["actions"] {
        let mut engine_bench = Command::new(env!("CARGO"));
        engine_bench.args(["run", "--release", "--package", "engine-bench", "--"]);
        workspace::run(engine_bench.arg(&takes).args(parts))?;
    }
    if !["actions", "footprint", "peers"].into_iter().any(is_wanted) {
        return Ok(());
    }
    let product = Product::release()?;
    if is_wanted("actions") {
        actions::report(&product.bundles.clap)?;
    }
    if is_wanted("footprint") {
        footprint::report(&product.bundles.clap)?;
    }
    if !is_wanted("peers") {
        return Ok(());
    }
    // The scorer's Python has RNNoise and DeepFilterNet, if the scorer has been run.
    let scorers = target.join("python-score/bin/python");
    let mut python = Command::new(if scorers.exists() {
        scorers
    } else {
        "python3".into()
    });
    python
        .arg("tools/bench/peers.py")
        .arg(product.command)
        .arg(takes);
    workspace::run(&mut python).context("the peers are timed by Python 3, on Linux or macOS")
}
