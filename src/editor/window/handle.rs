//! The framework's handle to an open window, with what X11 needs after showing and closing.

use std::sync::{Arc, OnceLock};

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle, SpawnedEditor};
use nice_plug_egui::EguiEditorHandle;
use nice_plug_egui::baseview::{self, Error};

use super::x11::Native;

pub struct Handle(EguiEditorHandle);

/// Fields drop in order: the window closes, and then its thread is waited for.
pub struct OpenWindow {
    inner: baseview::Window,
    native: Awaited,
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
) -> SpawnedEditor<Handle> {
    SpawnedEditor {
        handle: Handle(spawned.handle),
        window: OpenWindow {
            inner: spawned.window,
            native: Awaited(native),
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
