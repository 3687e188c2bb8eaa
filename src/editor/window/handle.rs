//! The framework's handle to an open window, mended so that it shows, scales and closes.

use std::cell::Cell;
use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle, SpawnedEditor};
use nice_plug::prelude::PluginApi;
use nice_plug_egui::EguiEditorHandle;
use nice_plug_egui::baseview;

use super::geometry::{Geometry, is_usable_scale};
use super::resizing::ResizeReceiver;
use super::system::WindowThread;

pub struct Handle(EguiEditorHandle);

#[derive(Debug, thiserror::Error)]
pub enum WindowError {
    #[error(transparent)]
    Library(#[from] baseview::Error),
    #[error("a scale of {0} cannot be used")]
    Scale(f64),
    #[error("the window has closed")]
    Closed,
}

pub struct OpenWindow {
    /// Empty only while the window closes.
    inner: Option<baseview::Window>,
    thread: Arc<WindowThread>,
    geometry: Arc<Geometry>,
    resize_receiver: Option<ResizeReceiver>,
    /// The last scale that the host gave this window.
    host_scale: Cell<Option<f64>>,
    format: PluginApi,
}

impl OpenWindow {
    fn inner(&self) -> Result<&baseview::Window, WindowError> {
        self.inner.as_ref().ok_or(WindowError::Closed)
    }

    /// Tells the host the window's size, if it was given another before the scale was known.
    fn correct_host(&self) {
        if let (Some(host), Some(size)) = (&self.resize_receiver, self.geometry.take_correction()) {
            // A host that refuses has a frame of the wrong size, which is all that could be done.
            let _ = host.ask(size.into(), self.geometry.scale());
        }
    }

    /// Puts to the host the size that the user has dragged the corner to.
    fn resize_as_dragged(&self) -> Result<(), Box<dyn Error>> {
        let host = self.resize_receiver.as_ref().ok_or("no host")?;
        let Some(size) = host.take() else {
            return Ok(());
        };
        host.ask(size, self.geometry.scale())?;
        // A VST3 host answers by setting the size. A CLAP host may just say yes.
        if self.format == PluginApi::Clap {
            self.inner()?.resize(size)?;
        }
        Ok(())
    }
}

impl Drop for OpenWindow {
    fn drop(&mut self) {
        // baseview passes on any panic of the window's thread here, where it would abort the host.
        let _ = catch_unwind(AssertUnwindSafe(|| drop(self.inner.take())));
        self.thread.wait_until_gone();
        self.geometry.note_closed();
    }
}

pub fn wrap(
    spawned: SpawnedEditor<EguiEditorHandle>,
    thread: Arc<WindowThread>,
    geometry: Arc<Geometry>,
    resize_receiver: Option<ResizeReceiver>,
    format: PluginApi,
) -> SpawnedEditor<Handle> {
    if !cfg!(target_os = "macos") {
        // baseview draws at the host's scale, but makes the window as if that were 1, or on Windows
        // the display's. If this fails, the host is told the size that the window has.
        let _ = spawned.window.resize(geometry.saved_size());
    }
    SpawnedEditor {
        handle: Handle(spawned.handle),
        window: OpenWindow {
            inner: Some(spawned.window),
            thread,
            geometry,
            resize_receiver,
            host_scale: Cell::new(None),
            format,
        },
    }
}

impl EditorHandle for Handle {
    type Window = OpenWindow;
    type Error = WindowError;

    fn show(&self, window: &OpenWindow) -> Result<(), WindowError> {
        self.0.show(window.inner()?)?;
        window.thread.start_drawing();
        window.geometry.note_shown();
        window.correct_host();
        Ok(())
    }

    fn run_until_closed(mut window: OpenWindow) -> Result<(), WindowError> {
        window.thread.start_drawing();
        window.geometry.note_shown();
        let inner = window.inner.take().ok_or(WindowError::Closed)?;
        Ok(EguiEditorHandle::run_until_closed(inner)?)
    }

    fn set_parent(
        &self,
        parent: ParentWindowHandle,
        window: &OpenWindow,
    ) -> Result<(), WindowError> {
        let inner = window.inner()?;
        self.0.set_parent(parent, inner)?;
        // On Windows baseview makes the window only now, and forgets any scale given meanwhile.
        if cfg!(windows) {
            if let Some(scale) = window.host_scale.get() {
                self.0.set_fallback_scale_factor(scale, inner)?;
            }
            let _ = inner.resize(window.geometry.saved_size());
        }
        Ok(())
    }

    fn hide(&self, window: &OpenWindow) -> Result<(), WindowError> {
        Ok(self.0.hide(window.inner()?)?)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &OpenWindow) -> Result<(), WindowError> {
        window.geometry.note_host_knows(size);
        self.0.set_size(size, window.inner()?)?;
        window.geometry.save_size();
        Ok(())
    }

    /// baseview's own idea of the scale does not follow the host's.
    fn adjust_size(&self, size: NativeSize<u32>, window: &OpenWindow) -> Option<NativeSize<u32>> {
        Some(window.geometry.constrain(size))
    }

    fn set_fallback_scale_factor(
        &self,
        scale: f64,
        window: &OpenWindow,
    ) -> Result<(), WindowError> {
        if !is_usable_scale(scale) {
            return Err(WindowError::Scale(scale));
        }
        // Whether or not the host has asked, its frame is made for the size so far.
        window.geometry.size_for_host();
        window.geometry.suggest_scale(scale);
        window.host_scale.set(Some(scale));
        self.0.set_fallback_scale_factor(scale, window.inner()?)?;
        window.correct_host();
        Ok(())
    }

    fn host_main_thread_callback(&self, window: &OpenWindow) {
        if let Ok(inner) = window.inner() {
            self.0.host_main_thread_callback(inner);
        }
        // A window that cannot be resized keeps its size.
        let _ = window.resize_as_dragged();
    }

    fn state_changed(&self) {
        self.0.state_changed();
    }

    fn param_value_changed(&self, id: &str, position: f32) {
        self.0.param_value_changed(id, position);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.0.param_modulation_changed(id, offset);
    }
}
