//! The engine's share of `cargo xtask bench`. All times are this thread's processor time, so a busy
//! machine changes them little.

mod callbacks;
mod footprint;
mod takes;
mod throughput;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use test_signals::RATE;

const PARTS: [&str; 5] = ["throughput", "callbacks", "actions", "footprint", "peers"];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (folder, parts) = arguments
        .split_first()
        .context("run this as `cargo xtask bench`")?;
    for part in parts {
        ensure!(
            PARTS.contains(&part.as_str()),
            "there is no part `{part}`; choose from {PARTS:?}"
        );
    }
    let is_wanted = |name: &str| parts.is_empty() || parts.iter().any(|part| part == name);
    let takes = takes::Takes::new(RATE, 20.0);
    // First, while there is no freed memory for an engine to be built in.
    if is_wanted("footprint") {
        footprint::report(&takes);
    }
    if is_wanted("throughput") {
        throughput::report(&takes);
    }
    if is_wanted("callbacks") {
        callbacks::report(&takes);
    }
    if is_wanted("peers") {
        takes::Takes::new(RATE, 60.0).save(Path::new(folder))?;
    }
    Ok(())
}
