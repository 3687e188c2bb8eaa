//! Opens the bundles' real window on a virtual screen, with audio running.
//!
//! `cargo xtask screenshot`, `window-test` and `random-host` run it. It is a program of its own so
//! that the other commands need not build an X11 client.

mod clap;
mod cycle;
mod habits;
mod hosted;
mod random;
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
        ["window-test", clap, vst3, ref only @ ..] => {
            let wants = |part| only.is_empty() || only.contains(&part);
            let (clap, vst3) = (Path::new(clap), Path::new(vst3));
            let (clap, vst3) = (|| clap::load(clap), || vst::Instance::load(vst3));
            if wants("habits") {
                habits::run(&screen, "CLAP", clap)?;
                habits::run(&screen, "VST3", vst3)?;
                habits::edits_come_on_the_main_thread(&screen, vst3()?)?;
            }
            if wants("cycle") {
                cycle::run(&screen, "CLAP", [clap()?, clap()?])?;
                cycle::run(&screen, "VST3", [vst3()?, vst3()?])?;
            }
            Ok(())
        }
        ["random-host", clap, vst3, steps, seed] => {
            let (steps, seed) = (steps.parse()?, seed.parse()?);
            random::run(&screen, "CLAP", clap::load(clap.as_ref())?, steps, seed)?;
            random::run(
                &screen,
                "VST3",
                vst::Instance::load(vst3.as_ref())?,
                steps,
                seed,
            )
        }
        _ => bail!("run this as `cargo xtask screenshot`, `window-test` or `random-host`"),
    }
}
