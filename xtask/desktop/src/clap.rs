//! The CLAP bundle's window.

use crate::hosted::{Hosted, Transport};
use crate::scene::RATE;
use crate::screen::{Frame, Size};
use anyhow::{Context, Result};
use std::path::Path;
use std::thread::sleep;
use std::time::Duration;
use test_host::clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use test_host::{Audio, Plugin};

/// An active mono instance with a mono sidechain.
pub fn load(bundle: &Path) -> Result<Plugin> {
    let mut plugin = Plugin::load(bundle)?;
    plugin.activate(RATE as f64, 1, 1)?;
    Ok(plugin)
}

pub fn open_scaled(plugin: &mut Plugin, frame: &Frame, scale: f64) -> Result<()> {
    let (gui, handle) = plugin.extension::<PluginGui>()?;
    gui.create(
        &handle,
        GuiConfiguration {
            api_type: GuiApiType::X11,
            is_floating: false,
        },
    )?;
    gui.set_scale(&handle, scale)?;
    // A real host builds its own window here, and the editor has to survive the wait.
    sleep(Duration::from_millis(100));
    // SAFETY: callers close the editor before they drop its frame.
    unsafe { gui.set_parent(&handle, Window::from_x11_handle(frame.id.into())) }?;
    Ok(gui.show(&handle)?)
}

/// Makes the open editor as small as it allows.
pub fn shrink(plugin: &mut Plugin) -> Result<()> {
    let (gui, handle) = plugin.extension::<PluginGui>()?;
    let size = gui.adjust_size(
        &handle,
        GuiSize {
            width: 1,
            height: 1,
        },
    );
    Ok(gui.set_size(&handle, size.context("the editor refuses to resize")?)?)
}

impl Hosted for Plugin {
    fn open(&mut self, frame: &Frame) -> Result<()> {
        open_scaled(self, frame, 1.0)
    }

    fn close(&mut self) -> Result<()> {
        let (gui, handle) = self.extension::<PluginGui>()?;
        gui.destroy(&handle);
        Ok(())
    }

    fn size(&mut self) -> Result<Size> {
        let (gui, handle) = self.extension::<PluginGui>()?;
        let size = gui.get_size(&handle).context("the editor has no size")?;
        Ok([size.width, size.height])
    }

    fn service(&mut self) -> Result<()> {
        Plugin::service(self)
    }

    fn while_playing(
        &mut self,
        sound: &[f32],
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let transport = Transport::default();
        let play = |audio: &mut Audio| {
            transport.play(sound, |block| {
                let mut main = [block.to_vec()];
                audio.process(&mut main, &[], 0..block.len(), &[])?;
                block.copy_from_slice(&main[0]);
                Ok(())
            })
        };
        let (played, worked) = self.beside(play, |plugin| transport.stop_after(|| work(plugin)))?;
        played.and(worked)
    }
}
