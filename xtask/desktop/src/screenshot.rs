//! Pictures of the CLAP bundle's window, taken while it processes the scene.

use crate::clap;
use crate::hosted::{BLOCK, Hosted};
use crate::scene::{RATE, Scene, mix};
use crate::screen::{Frame, Picture, Screen};
use crate::states::{self, Place, Sound, State};
use anyhow::{Context, Result, ensure};
use std::ops::Range;
use std::path::Path;
use std::thread::sleep;
use std::time::Duration;
use test_host::{Change, Plugin};
use test_signals::echo;

/// The samples that play between two looks at the window.
const STRIDE: usize = 5 * BLOCK;
/// Long enough for the window to answer the pointer.
const SETTLE: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, PartialEq)]
enum View {
    Smallest,
    Default,
    Double,
}

/// The README's picture.
pub fn one(screen: &Screen, bundle: &Path, file: &Path) -> Result<()> {
    take(
        screen,
        bundle,
        &Scene::new(),
        &states::AT_WORK,
        View::Double,
    )?
    .save(file)?;
    println!("Wrote {}", file.display());
    Ok(())
}

/// Every state in every view, or those whose file names contain one of `names`.
pub fn all(screen: &Screen, bundle: &Path, folder: &Path, names: &[&str]) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    let scene = Scene::new();
    let mut count = 0;
    for state in states::ALL {
        for (view, suffix) in [
            (View::Smallest, "smallest"),
            (View::Default, "default"),
            (View::Double, "2x"),
        ] {
            let name = format!("{}-{suffix}.png", state.name);
            if names.is_empty() || names.iter().any(|part| name.contains(part)) {
                take(screen, bundle, &scene, state, view)
                    .context(name.clone())?
                    .save(&folder.join(name))?;
                count += 1;
            }
        }
    }
    ensure!(count > 0, "no picture's name contains any of {names:?}");
    println!("Wrote {count} pictures to {}", folder.display());
    Ok(())
}

fn samples(seconds: f32) -> usize {
    (seconds * RATE as f32) as usize
}

fn take(
    screen: &Screen,
    bundle: &Path,
    scene: &Scene,
    state: &State,
    view: View,
) -> Result<Picture> {
    let frame = screen.frame(0)?;
    let mut plugin = clap::load(bundle)?;
    for (id, text) in state.settings {
        plugin.set(id, text)?;
    }
    let mut tape = Tape::new(scene, state, &mut plugin)?;
    let [start, end] = state.watched_seconds.map(samples);
    tape.play(&mut plugin, 0..start)?;

    let scale = if view == View::Double { 2 } else { 1 };
    frame.point([2599, 1599])?;
    clap::open_scaled(&mut plugin, &frame, scale.into())?;
    if view == View::Smallest {
        clap::shrink(&mut plugin)?;
    }
    let mut watch = || {
        plugin.wait_until(&frame, "the first picture", || {
            Ok(frame.picture()?.is_painted())
        })?;
        use_pointer(&mut plugin, &frame, state, scale)?;
        if matches!(state.sound, Sound::None) {
            sleep(SETTLE);
            return frame.picture();
        }
        // The audio waits for the window, so that a slow machine takes the same picture.
        for from in (start..end).step_by(STRIDE) {
            tape.play(&mut plugin, from..end.min(from + STRIDE))?;
            plugin.next_picture(&frame)?;
        }
        frame.picture()
    };
    let picture = watch();
    plugin.close()?;
    picture
}

fn use_pointer(plugin: &mut Plugin, frame: &Frame, state: &State, scale: i16) -> Result<()> {
    let size = plugin.size()?;
    let point = |place: Place| {
        frame.point([0, 1].map(|axis| (scale * place[axis]).rem_euclid(size[axis] as i16)))
    };
    for &place in state.clicks {
        point(place)?;
        sleep(SETTLE);
        frame.press(true)?;
        frame.press(false)?;
        sleep(SETTLE);
        plugin.service()?;
    }
    state.pointer.map_or(Ok(()), point)
}

/// The scene, routed for one state, with its automation.
struct Tape {
    /// No channel at all for a host that never processes.
    main: Vec<Vec<f32>>,
    sidechain: Vec<Vec<f32>>,
    changes: [Change; 2],
}

impl Tape {
    fn new(scene: &Scene, state: &State, plugin: &mut Plugin) -> Result<Self> {
        let Scene {
            voice,
            fan,
            backing,
            spill,
        } = scene;
        let with_spill = |sidechain| (vec![mix(&[voice, fan, spill])], vec![sidechain]);
        let (main, sidechain) = match state.sound {
            Sound::None => (vec![], vec![]),
            Sound::Fan => (vec![mix(&[voice, fan])], vec![]),
            Sound::Spill => with_spill(backing.clone()),
            Sound::Late(samples) => with_spill(echo(backing, samples, 1.0)),
            Sound::Loud => {
                let loud: Vec<f32> = backing.iter().map(|sample| 4.0 * sample).collect();
                with_spill(echo(&loud, samples(state.watched_seconds[0] + 0.5), 1.0))
            }
        };
        let [on, off] = state.learn_seconds.map(samples);
        let changes = [
            plugin.change(on, "learn", "on")?,
            plugin.change(off, "learn", "off")?,
        ];
        Ok(Self {
            main,
            sidechain,
            changes,
        })
    }

    fn play(&mut self, plugin: &mut Plugin, stretch: Range<usize>) -> Result<()> {
        if self.main.is_empty() {
            return Ok(());
        }
        plugin.on_audio_thread(|audio| {
            for start in stretch.clone().step_by(BLOCK) {
                let block = start..stretch.end.min(start + BLOCK);
                audio.process(&mut self.main, &self.sidechain, block, &self.changes)?;
            }
            Ok(())
        })?
    }
}
