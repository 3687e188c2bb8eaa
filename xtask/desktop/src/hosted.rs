//! What the two formats have in common, as a host sees it.

use crate::scene::RATE;
use crate::screen::{Frame, Picture, Size};
use anyhow::{Result, ensure};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::sleep;
use std::time::{Duration, Instant};
use test_host::{Change, parameter_id};

pub const BLOCK: usize = 960;
const BLOCK_TIME: Duration = Duration::from_millis((1000 * BLOCK / RATE) as u64);

/// The audio callback: replaces the output's channels, given the sidechain's and some changes.
pub type Process<'a> = &'a mut dyn FnMut(&mut Vec<Vec<f32>>, &[Vec<f32>], &[Change]) -> Result<()>;

/// An instance, from the host's main thread. It starts out active, in mono.
pub trait Hosted: Sized {
    /// Opens the editor. Returns the size that the host was given before it showed.
    fn open_scaled(&mut self, frame: &Frame, scale: Option<f64>) -> Result<Size>;
    fn close(&mut self) -> Result<()>;
    fn size(&mut self) -> Result<Size>;
    /// Gives the editor the allowed size that is nearest.
    fn resize(&mut self, size: Size) -> Result<()>;
    fn set_scale(&mut self, scale: f64) -> Result<()>;
    /// A count that rises when the open editor asks for another size.
    fn resize_requests(&self) -> u32;

    /// With the channels of the main input, the sidechain and the output.
    fn activate(&mut self, sample_rate: f64, widths: [usize; 3]) -> Result<()>;
    fn deactivate(&mut self) -> Result<()>;
    fn save_state(&mut self) -> Result<Vec<u8>>;
    fn load_state(&mut self, state: &[u8]) -> Result<()>;
    /// Each parameter's number and greatest value. The least is 0.
    fn parameters(&mut self) -> Result<Vec<(u32, f64)>>;
    /// Sets a parameter from the main thread, if the format allows that now.
    fn edit(&mut self, change: Change, is_playing: bool) -> Result<()>;

    /// One turn of the host's main loop. Fails if the plugin has broken a rule.
    fn service(&mut self) -> Result<()>;
    /// Runs `on_audio` on an audio thread while this thread runs `on_main`.
    fn beside(
        &mut self,
        on_audio: impl FnOnce(Process) -> Result<()> + Send,
        on_main: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()>;

    fn open(&mut self, frame: &Frame) -> Result<()> {
        self.open_scaled(frame, None).map(drop)
    }

    /// Runs `work` while `sound` plays round and round, with Mix automated.
    fn while_playing(
        &mut self,
        sound: &[f32],
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let transport = Transport::default();
        let play = |process: Process| {
            let blocks = sound.chunks_exact(BLOCK).cycle().enumerate();
            for (index, block) in blocks.take_while(|_| transport.is_rolling()) {
                let value = 1.0 - (index % 10) as f64 / 100.0;
                let change = Change {
                    at_sample: 0,
                    id: parameter_id("mix"),
                    value,
                };
                let mut main = vec![block.to_vec()];
                process(&mut main, &[], &[change])?;
                ensure!(
                    main[0].iter().all(|x| x.abs() < 1.0),
                    "the output is out of range"
                );
                sleep(BLOCK_TIME);
            }
            Ok(())
        };
        self.beside(play, |plugin| transport.stop_after(|| work(plugin)))
    }

    /// Waits until the editor's window is drawn, at the size that it tells the host.
    fn wait_until_drawn(&mut self, frame: &Frame) -> Result<()> {
        self.wait_until(frame, "a whole picture", || {
            let picture = frame.picture()?;
            Ok(picture.is_painted() && picture.size == frame.editor_size()?)
        })
    }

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

/// Tells an audio thread when to stop.
#[derive(Default)]
pub struct Transport {
    is_stopped: AtomicBool,
}

impl Transport {
    pub fn is_rolling(&self) -> bool {
        !self.is_stopped.load(SeqCst)
    }

    pub fn stop_after<T>(&self, work: impl FnOnce() -> T) -> T {
        let result = work();
        self.is_stopped.store(true, SeqCst);
        result
    }
}
