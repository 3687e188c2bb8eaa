//! Unhiss without a DAW: the plugin's engine and editor, between an input and an output.
//!
//! ```text
//! input callback:  device ──► engine ──► bridge
//! output callback:                       bridge ──► resampler ──► monitor switch ──► device
//! ```
//!
//! One thread opens and watches the devices, and another saves, so that the window never waits.

#![cfg_attr(not(test), windows_subsystem = "windows")]

mod audio;
mod device_bar;
mod routing;
mod store;

use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};
use nice_plug::editor::{Editor, EditorHandle};
use unhiss::editor::Window;
use unhiss::plugin::Embedded;

use audio::Audio;
use device_bar::DeviceBar;
use store::Store;

const USAGE: &str = "\
Cleans a sound card's input as it plays. Choose the devices in the window.

Usage: unhiss-standalone [--monitor]

  --monitor  Start with the output on, and keep it on when a device comes back.
             For headphones and virtual cables: loudspeakers may feed back.";

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let arguments: Vec<_> = arguments.iter().map(|a| a.to_string_lossy()).collect();
    match arguments.join(" ").as_str() {
        "" => return run(false),
        "--monitor" => return run(true),
        "--help" | "-h" => println!("{USAGE}"),
        "--version" | "-V" => println!("unhiss-standalone {}", env!("CARGO_PKG_VERSION")),
        other => bail!("`{other}` is not understood\n\n{USAGE}"),
    }
    Ok(())
}

fn run(always_monitors: bool) -> Result<()> {
    let plugin = Arc::new(Embedded::new());
    let store = Arc::new(Store::in_usual_folder());
    let routing = store.load(&plugin.link());
    let audio = Audio::start(Arc::clone(&plugin), routing, always_monitors);
    let controls = audio.controls();
    let _saver = store.keep_saving(plugin.link(), move || controls.state().routing.clone());

    let bar = DeviceBar::new(audio.controls(), store);
    let window = Window::with_top_bar(plugin.link(), device_bar::HEIGHT, move |ui| bar.show(ui));
    let window = window.context("this system cannot open the window: it needs OpenGL and X11")?;
    let opened = window.spawn(None, false, None, plugin.gui_context(), None);
    let opened = opened.map_err(|error| {
        anyhow!("the window could not be opened: {error}. It needs a screen with OpenGL")
    })?;
    let shown = opened.handle.show(&opened.window);
    let closed = shown.and_then(|()| <Window as Editor>::Handle::run_until_closed(opened.window));
    closed.map_err(|error| anyhow!("the window failed: {error}"))
}
