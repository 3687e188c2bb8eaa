//! What the window needs of macOS. It runs on the host's main thread.

use std::ffi::{c_char, c_void};

use nice_plug_egui::baseview::WindowContext;

#[link(name = "objc")]
unsafe extern "C" {
    fn objc_getClass(name: *const c_char) -> *const c_void;
    fn sel_registerName(name: *const c_char) -> *const c_void;
    fn class_getInstanceMethod(class: *const c_void, selector: *const c_void) -> *const c_void;
}

/// baseview paces its frames by a method that came with macOS 14, and would crash without it.
pub fn can_open_window() -> bool {
    // SAFETY: both names are C strings, and a class that is missing has no methods.
    let method = unsafe {
        let selector = sel_registerName(c"displayLinkWithTarget:selector:".as_ptr());
        class_getInstanceMethod(objc_getClass(c"NSView".as_ptr()), selector)
    };
    !method.is_null()
}

/// A key that the window does not capture goes up the responder chain, to the host.
pub fn listen_for_keys(_: &WindowContext, _: bool) {}

/// For the same reason the window can stay the first responder.
pub fn return_focus(_: &WindowContext) {}

#[path = "main_thread.rs"]
mod main_thread;
pub use main_thread::WindowThread;
