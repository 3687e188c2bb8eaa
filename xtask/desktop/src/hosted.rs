//! What the two formats have in common, as a host sees it.

use crate::scene::RATE;
use crate::screen::{Frame, Picture, Size};
use anyhow::{Result, ensure};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::sleep;
use std::time::{Duration, Instant};

pub const BLOCK: usize = 960;
const BLOCK_TIME: Duration = Duration::from_millis((1000 * BLOCK / RATE) as u64);

/// An active instance, from the host's main thread.
pub trait Hosted {
    fn open(&mut self, frame: &Frame) -> Result<()>;
    fn close(&mut self) -> Result<()>;
    fn size(&mut self) -> Result<Size>;

    /// One turn of the host's main loop.
    fn service(&mut self) -> Result<()>;
    /// Runs `work` while an audio thread plays `sound` through the plugin, round and round.
    fn while_playing(
        &mut self,
        sound: &[f32],
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()>;

    /// Keeps the frame at the editor's size until `is_done`. A slow machine only takes longer.
    fn wait_until(
        &mut self,
        frame: &Frame,
        what: &str,
        mut is_done: impl FnMut() -> Result<bool>,
    ) -> Result<()> {
        let start = Instant::now();
        loop {
            self.service()?;
            frame.resize(self.size()?)?;
            if is_done()? {
                return Ok(());
            }
            ensure!(start.elapsed().as_secs() < 60, "waited a minute for {what}");
            sleep(2 * BLOCK_TIME);
        }
    }

    /// Waits for the window to draw something new.
    fn next_picture(&mut self, frame: &Frame) -> Result<Picture> {
        let before = frame.picture()?;
        self.wait_until(frame, "the display to move", || {
            let now = frame.picture()?;
            Ok(now.is_painted() && now != before)
        })?;
        frame.picture()
    }
}

/// Paces an audio thread as a sound card would.
#[derive(Default)]
pub struct Transport {
    is_stopped: AtomicBool,
}

impl Transport {
    /// Has `process` replace one block of `sound` after another, until stopped.
    pub fn play(
        &self,
        sound: &[f32],
        mut process: impl FnMut(&mut [f32]) -> Result<()>,
    ) -> Result<()> {
        let blocks = sound.chunks_exact(BLOCK).cycle();
        for block in blocks.take_while(|_| !self.is_stopped.load(SeqCst)) {
            let mut block = block.to_vec();
            process(&mut block)?;
            ensure!(
                block.iter().all(|sample| sample.abs() < 1.0),
                "the output is out of range"
            );
            sleep(BLOCK_TIME);
        }
        Ok(())
    }

    pub fn stop_after<T>(&self, work: impl FnOnce() -> T) -> T {
        let result = work();
        self.is_stopped.store(true, SeqCst);
        result
    }
}
