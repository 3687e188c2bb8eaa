//! Opens the bundles' real window on a virtual screen, with audio running.
//!
//! `cargo xtask screenshot` and `cargo xtask window-test` run it. It is a program of its own so that
//! the other commands need not build an X11 client.

mod clap;
mod cycle;
mod hosted;
mod scene;
mod screen;
mod screenshot;
mod states;
mod vst;

use anyhow::{Result, bail};
use std::path::Path;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let screen = screen::Screen::start()?;
    match arguments[..] {
        ["screenshot", clap, file] => screenshot::one(&screen, clap.as_ref(), file.as_ref()),
        ["states", clap, folder, ref names @ ..] => {
            screenshot::all(&screen, clap.as_ref(), folder.as_ref(), names)
        }
        ["cycle", clap, vst3] => {
            let (clap, vst3) = (Path::new(clap), Path::new(vst3));
            cycle::run(&screen, "CLAP", [clap::load(clap)?, clap::load(clap)?])?;
            cycle::run(
                &screen,
                "VST3",
                [vst::Instance::load(vst3)?, vst::Instance::load(vst3)?],
            )
        }
        _ => bail!("run this as `cargo xtask screenshot` or `cargo xtask window-test`"),
    }
}
