//! What the window needs of Windows. It runs on the host's main thread.

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

#[link(name = "user32")]
unsafe extern "system" {
    fn GetFocus() -> isize;
    fn GetParent(window: isize) -> isize;
    fn SetFocus(window: isize) -> isize;
}

pub fn can_open_window() -> bool {
    true
}

/// Keys go to the window that has the focus, and to no other.
pub fn listen_for_keys(_: &WindowContext, _: bool) {}

/// Gives the focus to the host's frame. baseview takes every key of a window that has it.
///
/// A dialog hands the focus straight back to its first child, so then its own parent is tried.
pub fn return_focus(window: &WindowContext) {
    if let Ok(RawWindowHandle::Win32(own)) = window.window_handle().map(|handle| handle.as_raw()) {
        let own = own.hwnd.get();
        // SAFETY: these calls take any handle, and fail on one that is no window's.
        unsafe {
            let mut ancestor = GetParent(own);
            while ancestor != 0 && GetFocus() == own {
                SetFocus(ancestor);
                ancestor = GetParent(ancestor);
            }
        }
    }
}

#[path = "main_thread.rs"]
mod main_thread;
pub use main_thread::WindowThread;
