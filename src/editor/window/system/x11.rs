//! What the window needs of X11, where baseview 0.4.2 gives each window a thread of its own.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
use x11rb::protocol::present::ConnectionExt as _;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConnectionExt as _, EventMask, InputFocus, Window,
};
use x11rb::xcb_ffi::XCBConnection;

/// A graphics driver that hangs must not hang the host too.
const PATIENCE: Duration = Duration::from_secs(2);
const REPEAT_INTERVAL: Duration = Duration::from_millis(25);

type Fallible<T = ()> = Result<T, Box<dyn Error>>;

pub fn can_open_window() -> bool {
    true
}

fn id_of(window: &WindowContext) -> Option<Window> {
    match window.window_handle().ok()?.as_raw() {
        RawWindowHandle::Xlib(handle) => Some(handle.window as Window),
        _ => None,
    }
}

/// Runs `work` on baseview's own connection. If that fails the window is gone, and needs no keys.
fn with_connection(window: &WindowContext, work: impl FnOnce(&XCBConnection, Window) -> Fallible) {
    let owner = window.platform_handle();
    let Ok(RawDisplayHandle::Xcb(display)) = owner.display_handle().map(|handle| handle.as_raw())
    else {
        return;
    };
    let (Some(raw), Some(id)) = (display.connection, id_of(window)) else {
        return;
    };
    // SAFETY: `owner` keeps the connection open, and this handle to it does not close it.
    if let Ok(server) = unsafe { XCBConnection::from_raw_xcb_connection(raw.as_ptr(), false) } {
        let _ = work(&server, id);
    }
}

/// While the host's window has the focus, X11 still gives the keys to any window inside it that is
/// under the pointer and listens for them. From one that does not, they pass up to the host.
pub fn listen_for_keys(window: &WindowContext, is_on: bool) {
    with_connection(window, |server, id| {
        let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
        let others = server
            .get_window_attributes(id)?
            .reply()?
            .your_event_mask
            .remove(keys);
        let mask =
            ChangeWindowAttributesAux::new().event_mask(if is_on { others | keys } else { others });
        Ok(server.change_window_attributes(id, &mask)?.check()?)
    });
}

/// Gives the focus to the host's window around the editor.
pub fn return_focus(window: &WindowContext) {
    with_connection(window, |server, id| {
        let host = top_level(server, id)?;
        if server.get_input_focus()?.reply()?.focus == id {
            server
                .set_input_focus(InputFocus::PARENT, host, x11rb::CURRENT_TIME)?
                .check()?;
        }
        Ok(())
    });
}

/// The ancestor that the window manager manages, or with no manager the outermost one.
fn top_level(server: &XCBConnection, mut window: Window) -> Fallible<Window> {
    let managed = server.intern_atom(false, b"WM_STATE")?.reply()?.atom;
    loop {
        let state = server
            .get_property(false, window, managed, AtomEnum::ANY, 0, 0)?
            .reply()?;
        let tree = server.query_tree(window)?.reply()?;
        if state.type_ != x11rb::NONE || tree.parent == tree.root {
            return Ok(window);
        }
        window = tree.parent;
    }
}

fn current_thread() -> Option<PathBuf> {
    let link = fs::read_link("/proc/thread-self").ok()?;
    Some(Path::new("/proc").join(link))
}

/// The thread of one window.
#[derive(Default)]
pub struct WindowThread {
    window: OnceLock<Window>,
    /// Its entry in `/proc`.
    entry: OnceLock<PathBuf>,
    /// A frame has been drawn, or the window has closed.
    is_past_start: AtomicBool,
    repeater: Mutex<Option<JoinHandle<()>>>,
}

impl WindowThread {
    /// To be called on that thread.
    pub fn note_start(&self, window: &WindowContext) {
        if let Some(id) = id_of(window) {
            self.window.get_or_init(|| id);
        }
        if let Some(entry) = current_thread() {
            self.entry.get_or_init(|| entry);
        }
    }

    pub fn note_frame(&self) {
        self.is_past_start.store(true, Relaxed);
    }

    /// baseview draws when the server answers its request for a frame, but listens for answers
    /// only once the window is mapped. A GTK host maps it whenever its main loop next runs, and an
    /// answer that is lost leaves the window blank for good. So this has the server answer again
    /// until a frame is drawn; a spare answer is ignored.
    pub fn start_drawing(self: &Arc<Self>) {
        if let Ok(repeater @ None) = self.repeater.lock().as_deref_mut() {
            let this = Arc::clone(self);
            // It fails on a server without the Present extension, where baseview draws by a timer.
            *repeater = thread::Builder::new()
                .spawn(move || _ = this.repeat_first_answer())
                .ok();
        }
    }

    fn repeat_first_answer(&self) -> Fallible {
        const FIRST_SERIAL: u32 = 0;
        let window = *self.window.get().ok_or("no window")?;
        let (server, _) = x11rb::connect(None)?;
        while !self.is_past_start.load(Relaxed) {
            server
                .present_notify_msc(window, FIRST_SERIAL, 0, 1, 0)?
                .check()?;
            thread::sleep(REPEAT_INTERVAL);
        }
        Ok(())
    }

    /// baseview usually returns from closing a window without joining its thread. The host could
    /// then unload the code that the thread is still running.
    pub fn wait_until_gone(&self) {
        self.is_past_start.store(true, Relaxed);
        if let Some(repeater) = self.repeater.lock().ok().and_then(|mut held| held.take()) {
            let _ = repeater.join();
        }
        let other = self
            .entry
            .get()
            .filter(|&entry| Some(entry) != current_thread().as_ref());
        let start = Instant::now();
        while other.is_some_and(|entry| entry.exists()) && start.elapsed() < PATIENCE {
            thread::sleep(Duration::from_millis(1));
        }
    }
}
