//! Opens and closes two windows over and over, with audio running through both instances.

use crate::hosted::Hosted;
use crate::scene::{Scene, mix};
use crate::screen::{Frame, Screen, Size};
use anyhow::{Context, Result, ensure};
use std::fs;

const CYCLES: usize = 50;
/// By then the graphics driver has made what it keeps for good.
const SETTLED_AFTER: usize = 5;
const RESIZED: Size = [960, 620];

pub fn run<P: Hosted>(screen: &Screen, format: &str, [mut left, mut right]: [P; 2]) -> Result<()> {
    let scene = Scene::new();
    let sound = mix(&[&scene.voice, &scene.fan]);
    let frames = [screen.frame(0)?, screen.frame(1300)?];
    left.while_playing(&sound, |left| {
        right.while_playing(&sound, |right| {
            let mut settled = None;
            for cycle in 0..CYCLES {
                once([left, right], &frames, cycle)
                    .with_context(|| format!("{format}, cycle {cycle}"))?;
                if cycle == SETTLED_AFTER {
                    settled = Some(Usage::now()?);
                }
            }
            let (before, after) = (settled.context("too few cycles")?, Usage::now()?);
            println!("{format}: two windows opened and closed {CYCLES} times");
            println!("  after {SETTLED_AFTER}: {before:?}\n  at the end: {after:?}");
            // A window's helper threads may take a moment to end. A leak would be one a cycle.
            let slack = CYCLES / 5;
            ensure!(
                after.threads < before.threads + slack,
                "threads are leaking"
            );
            ensure!(
                after.files < before.files + slack,
                "files or sockets are leaking"
            );
            Ok(())
        })
    })
}

fn once<P: Hosted>(mut plugins: [&mut P; 2], frames: &[Frame; 2], cycle: usize) -> Result<()> {
    for (plugin, frame) in plugins.iter_mut().zip(frames) {
        plugin.open(frame)?;
    }
    for (plugin, frame) in plugins.iter_mut().zip(frames) {
        plugin.wait_until_drawn(frame)?;
    }
    if cycle == 0 {
        drag_corner(plugins[0], &frames[0])?;
    }
    ensure!(plugins[0].size()? == RESIZED, "the window forgot its size");
    ensure!(
        plugins[1].size()? != RESIZED,
        "one window took the other's size"
    );

    // They take turns to close first, and the other has to go on following the audio.
    let (first, last) = (cycle % 2, 1 - cycle % 2);
    plugins[first].close()?;
    plugins[last].next_picture(&frames[last])?;
    plugins[last].close()
}

/// Makes the window smaller with the mouse.
fn drag_corner(plugin: &mut impl Hosted, frame: &Frame) -> Result<()> {
    let corner = |size: Size| size.map(|side| side as i16 - 6);
    frame.point(corner(plugin.size()?))?;
    frame.press(true)?;
    // The press has to be drawn before the pointer moves on.
    for _ in 0..3 {
        plugin.next_picture(frame)?;
    }
    frame.point(corner(RESIZED))?;
    plugin.wait_until(frame, "the new size", || {
        Ok(frame.picture()?.size == RESIZED)
    })?;
    frame.press(false)
}

#[derive(Debug)]
struct Usage {
    threads: usize,
    files: usize,
    #[expect(dead_code, reason = "it is only printed")]
    resident_mb: usize,
}

impl Usage {
    fn now() -> Result<Self> {
        let status = fs::read_to_string("/proc/self/status")?;
        let resident = status
            .lines()
            .find_map(|line| line.strip_prefix("VmRSS:"))
            .context("no VmRSS")?;
        Ok(Self {
            threads: fs::read_dir("/proc/self/task")?.count(),
            files: fs::read_dir("/proc/self/fd")?.count(),
            resident_mb: resident.trim_end_matches("kB").trim().parse::<usize>()? / 1024,
        })
    }
}
