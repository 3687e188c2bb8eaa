//! Loads a bundle of either format, and embeds its editor.

use crate::frame::Frame;
use anyhow::{Context, Result, ensure};
use std::path::Path;
use test_host::Plugin;
use test_host::clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use test_host::vst3::{Editor, Vst3};
use windows_sys::Win32::UI::WindowsAndMessaging::SetProcessDPIAware;

const RATE_HZ: f64 = 48_000.0;

fn is_clap(bundle: &Path) -> bool {
    bundle.extension().is_some_and(|end| end == "clap")
}

pub fn load(bundle: &Path, count: usize) -> Result<()> {
    for _ in 0..count {
        if is_clap(bundle) {
            let mut plugin = Plugin::load(bundle)?;
            plugin.activate(RATE_HZ, 1, 1)?;
            let output = plugin.render(&[vec![0.1; 64]], &[], &[])?;
            ensure!(output[0].iter().all(|sample| sample.is_finite()));
        } else {
            Vst3::load(bundle)?.activate(RATE_HZ, [1; 3])?;
        }
    }
    println!("{count} loads");
    Ok(())
}

pub fn show(bundle: &Path, scale: f64) -> Result<()> {
    // SAFETY: it takes no arguments.
    unsafe { SetProcessDPIAware() };
    match is_clap(bundle) {
        true => show_clap(bundle, scale),
        false => show_vst3(bundle, scale),
    }
}

fn frame(size @ [width, height]: [u32; 2]) -> Result<Frame> {
    println!("{width}x{height}");
    Frame::new(size)
}

fn show_clap(bundle: &Path, scale: f64) -> Result<()> {
    let mut plugin = Plugin::load(bundle)?;
    plugin.activate(RATE_HZ, 1, 1)?;
    let (gui, handle) = plugin.extension::<PluginGui>()?;
    let embedded = GuiConfiguration {
        api_type: GuiApiType::WIN32,
        is_floating: false,
    };
    gui.create(&handle, embedded)?;
    gui.set_scale(&handle, scale)?;
    let size = gui.get_size(&handle).context("the editor has no size")?;
    let frame = frame([size.width, size.height])?;
    // SAFETY: the window lasts as long as the process.
    unsafe { gui.set_parent(&handle, Window::from_win32_hwnd(frame.inner)) }?;
    gui.show(&handle)?;
    frame.run(|| plugin.service())?;
    let (gui, handle) = plugin.extension::<PluginGui>()?;
    gui.destroy(&handle);
    Ok(())
}

fn show_vst3(bundle: &Path, scale: f64) -> Result<()> {
    let plugin = Vst3::load(bundle)?;
    plugin.activate(RATE_HZ, [1; 3])?;
    let editor = Editor::new(&plugin)?;
    editor.give_frame()?;
    editor.set_scale(scale)?;
    let frame = frame(editor.size()?)?;
    editor.attach(frame.inner as usize)?;
    frame.run(|| Ok(()))?;
    editor.close()
}
