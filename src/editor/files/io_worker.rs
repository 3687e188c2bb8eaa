//! Runs file I/O on threads of their own.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use egui::Context;

use super::disk;

/// Gives the result of a job, or why it failed, once it has ended.
pub type Job<T> = Receiver<Result<T, String>>;

/// Lives as long as the plugin, so that closing the window never waits for a slow disk.
#[derive(Default)]
pub struct IoWorker {
    threads: Mutex<Vec<JoinHandle<()>>>,
    last_folder: Mutex<Option<PathBuf>>,
}

impl IoWorker {
    /// Starts `job`, and repaints the window when its outcome can be received.
    pub fn send<T: Send + 'static>(
        &self,
        context: &Context,
        job: impl FnOnce() -> Result<T, String> + Send + 'static,
    ) -> Job<T> {
        let (sender, receiver) = mpsc::channel();
        let (reply, context) = (sender.clone(), context.clone());
        let started = thread::Builder::new()
            .name("unhiss-files".into())
            .spawn(move || {
                if reply.send(job()).is_ok() {
                    context.request_repaint();
                }
            });
        let mut threads = lock(&self.threads);
        threads.retain(|thread| !thread.is_finished());
        match started {
            Ok(thread) => threads.push(thread),
            Err(error) => drop(sender.send(Err(format!("Could not reach the disk: {error}.")))),
        }
        receiver
    }

    /// The folder that the dialog last showed, or the home folder.
    pub fn folder(&self) -> PathBuf {
        lock(&self.last_folder).clone().unwrap_or_else(disk::home)
    }

    pub fn remember(&self, folder: PathBuf) {
        *lock(&self.last_folder) = Some(folder);
    }
}

impl Drop for IoWorker {
    /// The host may unload the plugin's code next, so no thread may still be running it.
    fn drop(&mut self) {
        for thread in lock(&self.threads).drain(..) {
            let _ = thread.join();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
