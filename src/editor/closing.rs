//! Makes closing the window wait for the window's thread.
//!
//! On X11 the window has a thread of its own, and baseview 0.4.2 usually returns from closing it
//! without joining that thread. The host could then unload the code that it is still running.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use std::{fs, thread};

use nice_plug::editor::dpi::Size;
use nice_plug::editor::{HostCallbacks, HostMethods};

/// A graphics driver that hangs must not hang the host too.
const PATIENCE: Duration = Duration::from_secs(2);

/// The thread that draws a window, by its entry in `/proc`. Other systems draw on the host's
/// thread, and have nothing to wait for.
#[derive(Clone, Default)]
pub struct WindowThread(Arc<OnceLock<PathBuf>>);

fn current_thread() -> Option<PathBuf> {
    let link = cfg!(target_os = "linux").then(|| fs::read_link("/proc/thread-self"))?;
    Some(Path::new("/proc").join(link.ok()?))
}

impl WindowThread {
    pub fn claim_current(&self) {
        if let Some(entry) = current_thread() {
            self.0.get_or_init(|| entry);
        }
    }

    /// Ties the wait to the host's callbacks, which are the last thing that a closing window drops.
    pub fn awaited_by(&self, mut host: HostMethods) -> HostMethods {
        host.callbacks = Box::new(Waiting {
            host: host.callbacks,
            thread: self.clone(),
        });
        host
    }
}

struct Waiting {
    host: Box<dyn HostCallbacks>,
    thread: WindowThread,
}

impl HostCallbacks for Waiting {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        self.host.request_resize(size, scale)
    }

    fn destroyed(&mut self) {
        self.host.destroyed();
    }
}

impl Drop for Waiting {
    fn drop(&mut self) {
        let other = self
            .thread
            .0
            .get()
            .filter(|entry| current_thread().as_ref() != Some(entry));
        let start = Instant::now();
        while other.is_some_and(|entry| entry.exists()) && start.elapsed() < PATIENCE {
            thread::sleep(Duration::from_millis(1));
        }
    }
}
