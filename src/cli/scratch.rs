//! Temporary files that neither an error nor Ctrl-C leaves behind.

use signal_hook::consts::{SIGINT, SIGTERM};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, io, process, thread};
use tempfile::TempPath;

/// The temporary files that exist. Whoever makes or renames one holds the lock meanwhile.
static LIVE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The signal that has asked the process to end, or 0. The first use starts the watch.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(watch_signals);

/// A temporary file. Dropping it removes the file.
pub struct Scratch {
    path: TempPath,
    _entry: Entry,
}

/// A path's place in [`LIVE`].
struct Entry(PathBuf);

impl Scratch {
    /// A hidden file in `folder`, with the permissions that any new file would get.
    pub fn create_in(folder: &Path) -> io::Result<(Self, File)> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        Self::create(&mut builder, folder)
    }

    /// A file in the system's temporary folder that only this user can read.
    pub fn create_private() -> io::Result<(Self, File)> {
        Self::create(&mut tempfile::Builder::new(), &std::env::temp_dir())
    }

    fn create(builder: &mut tempfile::Builder, folder: &Path) -> io::Result<(Self, File)> {
        let mut live = lock_or_end();
        let named = builder.prefix(".unhiss-").suffix(".part");
        let (file, path) = named.tempfile_in(folder)?.into_parts();
        live.push(path.to_path_buf());
        let _entry = Entry(path.to_path_buf());
        Ok((Self { path, _entry }, file))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Gives the file its lasting name, in one step.
    pub fn rename(self, destination: &Path) -> io::Result<()> {
        // Ctrl-C also ends the program that feeds a pipe, which looks like the end of the input.
        let live = lock_or_end();
        let renamed = self.path.persist(destination).map_err(io::Error::from);
        drop(live);
        renamed
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        lock_or_end().retain(|path| *path != self.0);
    }
}

/// Locks [`LIVE`]. If a signal has come, removes every temporary file and ends the process.
fn lock_or_end() -> MutexGuard<'static, Vec<PathBuf>> {
    let live = LIVE.lock().unwrap_or_else(PoisonError::into_inner);
    let signal = SIGNAL.load(Ordering::SeqCst) as i32;
    if signal != 0 {
        for path in live.iter() {
            let _ = fs::remove_file(path);
        }
        // Dying by the signal itself lets a shell know that it should stop its loop too.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        process::exit(128 + signal);
    }
    live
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
        if io::IsTerminal::is_terminal(&io::stderr()) {
            watch(SIGHUP);
        }
        // Caught, a limit on the size of files becomes an ordinary error of `write`.
        let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    }
    flag
}
