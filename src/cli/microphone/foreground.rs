//! Keeps the source up, in a PipeWire process of our own, until a signal comes.

use super::devices::{Devices, not_started};
use crate::cli::failure::{About, Failure, Result};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};
use std::{env, fs, io, thread};

const POLL: Duration = Duration::from_millis(100);
const START_TIMEOUT: Duration = Duration::from_secs(30);
/// The child lives on, with no source, if the server is restarted. Only the server can tell.
const CHECK_INTERVAL: Duration = Duration::from_secs(5);

struct KilledOnDrop(Child);

impl Drop for KilledOnDrop {
    fn drop(&mut self) {
        // Both fail only if it has ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Calls `on_ready` once the source exists. A signal is the usual way to end, and is no failure.
pub fn run(configuration: &str, on_ready: impl FnOnce()) -> Result<()> {
    let is_stopped = stop_flag()?;
    let mut builder = tempfile::Builder::new();
    let file = builder.prefix("unhiss-").suffix(".conf").tempfile();
    let file = file.about(env::temp_dir().display())?;
    fs::write(&file, configuration).about(file.path().display())?;
    let mut pipewire = Command::new("pipewire");
    pipewire.arg("-c").arg(file.path()).stdin(Stdio::null());
    let child = pipewire.spawn();
    let mut child = KilledOnDrop(child.map_err(|error| not_started("pipewire", &error))?);

    let supervise = || {
        let start = Instant::now();
        while !Devices::query()?.has_unhiss {
            if !wait(&mut child.0, &is_stopped, POLL)? || start.elapsed() > START_TIMEOUT {
                return Err(Failure::new(
                    "PipeWire could not set the source up",
                    "Look at its messages above",
                ));
            }
        }
        on_ready();
        while wait(&mut child.0, &is_stopped, CHECK_INTERVAL)? && Devices::query()?.has_unhiss {}
        Err(Failure::new(
            "the source is gone, perhaps because PipeWire was restarted",
            "Run this again, or use --install",
        ))
    };
    let outcome = supervise();
    // Ctrl-C reaches PipeWire's programs too, and may make any step fail.
    match is_stopped.load(SeqCst) {
        true => Ok(()),
        false => outcome,
    }
}

/// Returns early, with false, if the child ends or a signal comes.
fn wait(child: &mut Child, is_stopped: &AtomicBool, time: Duration) -> io::Result<bool> {
    for _ in 0..time.div_duration_f32(POLL) as u32 {
        thread::sleep(POLL);
        if is_stopped.load(SeqCst) || child.try_wait()?.is_some() {
            return Ok(false);
        }
    }
    Ok(true)
}

fn stop_flag() -> io::Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    let watch = |signal| signal_hook::flag::register(signal, Arc::clone(&flag));
    watch(SIGINT)?;
    watch(SIGTERM)?;
    // `nohup` takes the terminal away, and wants the hang-up to stay ignored.
    #[cfg(unix)]
    if io::IsTerminal::is_terminal(&io::stderr()) {
        watch(signal_hook::consts::SIGHUP)?;
    }
    Ok(flag)
}
