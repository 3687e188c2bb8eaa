//! Ctrl-C and its kin, after which no temporary file, new empty folder or child process is left.

use signal_hook::consts::{SIGINT, SIGTERM};
use std::path::PathBuf;
use std::process::{self, Child};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;
use std::{fs, thread};

/// What a signal has to remove. Whoever makes or renames one of these holds the lock meanwhile.
pub struct Resources {
    pub files: Vec<PathBuf>,
    /// In the order of their making. One that holds anything stays.
    pub folders: Vec<PathBuf>,
    pub children: Vec<Weak<Mutex<Child>>>,
}

static RESOURCES: Mutex<Resources> = Mutex::new(Resources {
    files: Vec::new(),
    folders: Vec::new(),
    children: Vec::new(),
});

/// The signal that has asked the process to end, or 0. The first use starts the watch.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(watch_signals);

impl Resources {
    pub fn remove_empty_folders(&mut self) {
        for folder in self.folders.drain(..).rev() {
            let _ = fs::remove_dir(folder);
        }
    }
}

/// Locks the list. If a signal has come, removes all that is on it and ends the process.
pub fn lock_or_end() -> MutexGuard<'static, Resources> {
    let mut resources = RESOURCES.lock().unwrap_or_else(PoisonError::into_inner);
    let signal = SIGNAL.load(Ordering::SeqCst) as i32;
    if signal != 0 {
        // Children go first: one that lived on could write its file again.
        for child in resources.children.iter().filter_map(Weak::upgrade) {
            kill(&child);
        }
        for path in &resources.files {
            let _ = fs::remove_file(path);
        }
        resources.remove_empty_folders();
        // Dying by the signal itself lets a shell know that it should stop its loop too.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        process::exit(128 + signal);
    }
    resources
}

/// Ends a child process, unless it has ended, and waits until it is gone.
pub fn kill(child: &Mutex<Child>) {
    let mut child = child.lock().unwrap_or_else(PoisonError::into_inner);
    let _ = child.kill();
    let _ = child.wait();
}

/// A signal handler may do no more than set a flag, and the worker may be stuck in reading a pipe,
/// so a thread looks at the flag. Should any of this fail, a signal just ends the process.
fn watch_signals() -> Arc<AtomicUsize> {
    let flag = Arc::new(AtomicUsize::new(0));
    let watcher = thread::Builder::new().spawn(|| {
        loop {
            thread::sleep(Duration::from_millis(50));
            drop(lock_or_end());
        }
    });
    if watcher.is_err() {
        return flag;
    }
    let watch = |signal: i32| {
        let _ = signal_hook::flag::register_usize(signal, Arc::clone(&flag), signal as usize);
    };
    watch(SIGINT);
    watch(SIGTERM);
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGXFSZ};
        // `nohup` takes the terminal away, and wants the hang-up to stay ignored.
        if std::io::IsTerminal::is_terminal(&std::io::stderr()) {
            watch(SIGHUP);
        }
        // Caught, a limit on the size of files becomes an ordinary error of `write`.
        let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    }
    flag
}
