//! The CLAP bundle's window.

use crate::hosted::{Hosted, Process};
use crate::scene::RATE;
use crate::screen::{Frame, Size};
use anyhow::{Context, Result};
use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::sleep;
use std::time::Duration;
use test_host::clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use test_host::{Audio, Change, Plugin};

/// An active mono instance with a mono sidechain.
pub fn load(bundle: &Path) -> Result<Plugin> {
    let mut plugin = Plugin::load(bundle)?;
    plugin.activate(RATE as f64, 1, 1)?;
    Ok(plugin)
}

pub fn open_scaled(plugin: &mut Plugin, frame: &Frame, scale: f64) -> Result<()> {
    plugin.open_scaled(frame, Some(scale)).map(drop)
}

/// Makes the open editor as small as it allows.
pub fn shrink(plugin: &mut Plugin) -> Result<()> {
    plugin.resize([1, 1])
}

impl Hosted for Plugin {
    fn open_scaled(&mut self, frame: &Frame, scale: Option<f64>) -> Result<Size> {
        let (gui, handle) = self.extension::<PluginGui>()?;
        let embedded = GuiConfiguration {
            api_type: GuiApiType::X11,
            is_floating: false,
        };
        gui.create(&handle, embedded)?;
        if let Some(scale) = scale {
            self.set_scale(scale)?;
        }
        let size = self.size()?;
        // A real host builds its own window here, and the editor has to survive the wait.
        sleep(Duration::from_millis(100));
        let (gui, handle) = self.extension::<PluginGui>()?;
        // SAFETY: callers close the editor before they drop its frame.
        unsafe { gui.set_parent(&handle, Window::from_x11_handle(frame.id as _)) }?;
        gui.show(&handle)?;
        Ok(size)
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

    fn resize(&mut self, [width, height]: Size) -> Result<()> {
        let (gui, handle) = self.extension::<PluginGui>()?;
        let size = gui.adjust_size(&handle, GuiSize { width, height });
        Ok(gui.set_size(&handle, size.context("the editor refuses to resize")?)?)
    }

    fn set_scale(&mut self, scale: f64) -> Result<()> {
        let (gui, handle) = self.extension::<PluginGui>()?;
        Ok(gui.set_scale(&handle, scale)?)
    }

    fn resize_requests(&self) -> u32 {
        self.requests().resizes.load(SeqCst)
    }

    fn activate(&mut self, sample_rate: f64, widths: [usize; 3]) -> Result<()> {
        self.activate_widths(sample_rate, widths)
    }

    fn deactivate(&mut self) -> Result<()> {
        Plugin::deactivate(self);
        Ok(())
    }

    fn save_state(&mut self) -> Result<Vec<u8>> {
        Plugin::save_state(self)
    }

    fn load_state(&mut self, state: &[u8]) -> Result<()> {
        Plugin::load_state(self, state)
    }

    fn parameters(&mut self) -> Result<Vec<(u32, f64)>> {
        Ok(Plugin::parameters(self)?
            .iter()
            .map(|p| (p.id, p.max))
            .collect())
    }

    fn edit(&mut self, change: Change, is_playing: bool) -> Result<()> {
        if is_playing {
            Ok(())
        } else {
            self.flush(&[change])
        }
    }

    fn service(&mut self) -> Result<()> {
        Plugin::service(self)
    }

    fn beside(
        &mut self,
        on_audio: impl FnOnce(Process) -> Result<()> + Send,
        on_main: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let play = |audio: &mut Audio| {
            on_audio(&mut |main, sidechain, changes| {
                let block = 0..main[0].len();
                audio.process(main, sidechain, block, changes)
            })
        };
        let (played, worked) = Plugin::beside(self, play, on_main)?;
        played.and(worked)
    }
}
