//! Two ways round faults of baseview 0.4.2 on X11, where each window has a thread of its own.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, thread};

use nice_plug_egui::baseview::{Window, WindowContext};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::protocol::present::ConnectionExt;

/// A graphics driver that hangs must not hang the host too.
const PATIENCE: Duration = Duration::from_secs(2);

/// A window, as the system knows it.
pub struct Native {
    id: u32,
    /// The entry of its thread in `/proc`.
    thread: Option<PathBuf>,
}

fn current_thread() -> Option<PathBuf> {
    let link = fs::read_link("/proc/thread-self").ok()?;
    Some(Path::new("/proc").join(link))
}

impl Native {
    /// To be called on the window's thread.
    pub fn of(window: &WindowContext) -> Option<Self> {
        let RawWindowHandle::Xlib(handle) = window.window_handle().ok()?.as_raw() else {
            return None;
        };
        Some(Self {
            id: handle.window as u32,
            thread: current_thread(),
        })
    }

    /// baseview draws when the server answers its request for a frame, but listens for answers
    /// only once the window is shown. If the host takes its time, the first answer is lost and
    /// the window stays blank for good. This has the server give it again; a spare one is ignored.
    pub fn start_drawing(&self, shown: &Window) -> Result<(), Box<dyn Error>> {
        const FIRST_SERIAL: u32 = 0;
        // By the time the thread has answered another request, it is listening.
        shown.show()?;
        let (server, _) = x11rb::connect(None)?;
        server
            .present_notify_msc(self.id, FIRST_SERIAL, 0, 1, 0)?
            .check()?;
        Ok(())
    }

    /// baseview usually returns from closing a window without joining its thread. The host could
    /// then unload the code that the thread is still running.
    pub fn wait_until_gone(&self) {
        let other = self
            .thread
            .as_ref()
            .filter(|_| self.thread != current_thread());
        let start = Instant::now();
        while other.is_some_and(|entry| entry.exists()) && start.elapsed() < PATIENCE {
            thread::sleep(Duration::from_millis(1));
        }
    }
}
