//! The VST3 bundle's window.

use crate::hosted::{Hosted, Process};
use crate::scene::RATE;
use crate::screen::{Frame, Size};
use anyhow::{Context, Result, ensure};
use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;
use test_host::vst3::{Block, Editor, Vst3};
use test_host::{Change, Wiring};

/// Fields drop in this order.
pub struct Instance {
    editor: Option<Editor>,
    pub plugin: Vst3,
    inputs: usize,
}

impl Instance {
    pub fn load(bundle: &Path) -> Result<Self> {
        let mut instance = Self {
            editor: None,
            plugin: Vst3::load(bundle)?,
            inputs: 0,
        };
        instance.activate(RATE as f64, [1; 3])?;
        Ok(instance)
    }

    fn editor(&self) -> Result<&Editor> {
        self.editor.as_ref().context("the editor is not open")
    }
}

impl Hosted for Instance {
    fn open_scaled(&mut self, frame: &Frame, scale: Option<f64>) -> Result<Size> {
        let editor = Editor::new(&self.plugin)?;
        editor.give_frame()?;
        if let Some(scale) = scale {
            editor.set_scale(scale)?;
        }
        let size = editor.size()?;
        editor.attach(frame.id as usize)?;
        self.editor = Some(editor);
        Ok(size)
    }

    fn close(&mut self) -> Result<()> {
        self.editor
            .take()
            .context("the editor is not open")?
            .close()
    }

    fn size(&mut self) -> Result<Size> {
        self.editor()?.size()
    }

    fn resize(&mut self, size: Size) -> Result<()> {
        self.editor()?.resize(size)
    }

    fn set_scale(&mut self, scale: f64) -> Result<()> {
        self.editor()?.set_scale(scale)
    }

    fn resize_requests(&self) -> u32 {
        self.editor.as_ref().map_or(0, Editor::resizes)
    }

    fn activate(&mut self, sample_rate: f64, widths: [usize; 3]) -> Result<()> {
        self.deactivate()?;
        self.inputs = widths[0];
        self.plugin.activate(sample_rate, widths)
    }

    fn deactivate(&mut self) -> Result<()> {
        self.plugin.processor.set_processing(false)?;
        self.plugin.set_active(false)
    }

    fn save_state(&mut self) -> Result<Vec<u8>> {
        self.plugin.save_state()
    }

    fn load_state(&mut self, state: &[u8]) -> Result<()> {
        self.plugin.load_state(state)
    }

    fn parameters(&mut self) -> Result<Vec<(u32, f64)>> {
        Ok(self
            .plugin
            .parameters()?
            .iter()
            .map(|p| (p.id, 1.0))
            .collect())
    }

    fn edit(&mut self, change: Change, _: bool) -> Result<()> {
        self.plugin.set_position(change.id, change.value)
    }

    fn service(&mut self) -> Result<()> {
        self.editor.iter().for_each(Editor::service);
        let stray_calls = self.plugin.handler.calls_on_other_threads.load(SeqCst);
        ensure!(
            stray_calls == 0,
            "the plugin called the host on another thread than the main one"
        );
        Ok(())
    }

    /// Afterwards the host is idle without having said so, as REAPER is for a bypassed plugin.
    fn beside(
        &mut self,
        on_audio: impl FnOnce(Process) -> Result<()> + Send,
        on_main: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let (processor, inputs) = (self.plugin.processor.clone(), self.inputs);
        let play = || {
            processor.set_processing(true)?;
            on_audio(&mut |main, sidechain, changes| {
                let mut block = Block::new(
                    &main[..inputs],
                    sidechain,
                    main.len(),
                    changes,
                    Wiring::Separate,
                );
                processor.process(&mut block)?;
                *main = block.into_output();
                Ok(())
            })
        };
        thread::scope(|scope| {
            let audio = scope.spawn(play);
            let worked = on_main(self);
            audio
                .join()
                .ok()
                .context("the audio thread panicked")?
                .and(worked)
        })
    }
}
