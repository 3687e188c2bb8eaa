//! The framework's handle to an open window, with what X11 needs to show, resize and close it.

use std::sync::{Arc, OnceLock};

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle, SpawnedEditor};
use nice_plug::prelude::PluginApi;
use nice_plug_egui::EguiEditorHandle;
use nice_plug_egui::baseview::{self, Error};

use super::resizing::ResizeReceiver;
use super::x11::Native;

pub struct Handle(EguiEditorHandle);

/// Fields drop in order: the window closes, and then its thread is waited for.
pub struct OpenWindow {
    inner: baseview::Window,
    native: Awaited,
    resize_receiver: Option<ResizeReceiver>,
    format: PluginApi,
}

struct Awaited(Arc<OnceLock<Native>>);

impl Drop for Awaited {
    fn drop(&mut self) {
        if let Some(native) = self.0.get() {
            native.wait_until_gone();
        }
    }
}

pub fn wrap(
    spawned: SpawnedEditor<EguiEditorHandle>,
    native: Arc<OnceLock<Native>>,
    resize_receiver: Option<ResizeReceiver>,
    format: PluginApi,
) -> SpawnedEditor<Handle> {
    SpawnedEditor {
        handle: Handle(spawned.handle),
        window: OpenWindow {
            inner: spawned.window,
            native: Awaited(native),
            resize_receiver,
            format,
        },
    }
}

impl EditorHandle for Handle {
    type Window = OpenWindow;
    type Error = Error;

    fn show(&self, window: &OpenWindow) -> Result<(), Error> {
        self.0.show(&window.inner)?;
        if let Some(native) = window.native.0.get() {
            // It fails on a server without the Present extension, where baseview draws by a timer.
            let _ = native.start_drawing(&window.inner);
        }
        Ok(())
    }

    fn run_until_closed(window: OpenWindow) -> Result<(), Error> {
        EguiEditorHandle::run_until_closed(window.inner)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &OpenWindow) -> Result<(), Error> {
        self.0.set_parent(parent, &window.inner)
    }

    fn hide(&self, window: &OpenWindow) -> Result<(), Error> {
        self.0.hide(&window.inner)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &OpenWindow) -> Result<(), Error> {
        self.0.set_size(size, &window.inner)
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &OpenWindow) -> Option<NativeSize<u32>> {
        self.0.adjust_size(size, &window.inner)
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &OpenWindow) -> Result<(), Error> {
        self.0.set_fallback_scale_factor(scale, &window.inner)
    }

    fn host_main_thread_callback(&self, window: &OpenWindow) {
        self.0.host_main_thread_callback(&window.inner);
        let scale = window.inner.size().scale_factor;
        let granted = window
            .resize_receiver
            .as_ref()
            .and_then(|resize_receiver| resize_receiver.ask(scale));
        // A VST3 host answers by setting the size. A CLAP host may just say yes.
        if let Some(size) = granted.filter(|_| window.format == PluginApi::Clap) {
            // A window that cannot be resized keeps its size, which is all that could be done.
            let _ = window.inner.resize(size);
        }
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
