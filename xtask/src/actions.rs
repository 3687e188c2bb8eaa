//! The built plugin's slowest callback after each thing that a user can do: stereo at 48 kHz in
//! blocks of 32 samples, with an active stereo sidechain.

use crate::footprint::stereo_spill;
use anyhow::Result;
use cpu_time::ThreadTime;
use std::path::Path;
use test_host::{Change, Plugin};

const RATE: f64 = 48_000.0;
const BLOCK: usize = 32;
/// The blocks in half a second, for which each action is watched.
const WATCHED_BLOCKS: usize = 750;
const TAKE_S: usize = 10;
/// The work is the same in every run, so the least of several leaves out what the machine added.
const RUNS: usize = 3;

/// An instance that plays a take round and round.
struct Playback {
    plugin: Plugin,
    take: [Vec<f32>; 2],
    backing: [Vec<f32>; 2],
    position: usize,
    /// Each action so far, and the microseconds of the callbacks after it.
    times_us: Vec<(String, Vec<f64>)>,
}

impl Playback {
    fn start(clap: &Path, rate: f64, tail_ms: &str) -> Result<Self> {
        let mut plugin = Plugin::load(clap)?;
        plugin.set("tail", tail_ms)?;
        plugin.activate(rate, 2, 2)?;
        let (take, backing) = stereo_spill(rate, TAKE_S * RATE as usize);
        let mut playback = Self {
            plugin,
            take,
            backing,
            position: 0,
            times_us: Vec::new(),
        };
        for _ in 0..6 {
            playback.watch("Play", &[])?;
        }
        Ok(playback)
    }

    /// Plays on, with `changes` in the first block.
    fn watch(&mut self, action: &str, changes: &[Change]) -> Result<()> {
        let span = self.position..self.position + WATCHED_BLOCKS * BLOCK;
        let [mut main, sidechain] = [&self.take, &self.backing]
            .map(|pair| pair.each_ref().map(|side| side[span.clone()].to_vec()));
        self.position = span.end % self.take[0].len();
        let times_us = self.plugin.on_audio_thread(|audio| {
            let time_us = |block: usize| {
                let (samples, clock) = (block * BLOCK..(block + 1) * BLOCK, ThreadTime::now());
                audio.process(&mut main, &sidechain, samples, changes)?;
                Ok(1e6 * clock.elapsed().as_secs_f64())
            };
            (0..WATCHED_BLOCKS).map(time_us).collect::<Result<_>>()
        })??;
        self.times_us.push((action.to_owned(), times_us));
        self.plugin.service()
    }

    /// Presses Freeze, and gives the state that a project then saves.
    fn freeze(&mut self) -> Result<Vec<u8>> {
        let freeze = self.plugin.change(0, "freeze", "on")?;
        self.watch("Freeze", &[freeze])?;
        self.plugin.save_state()
    }

    /// Takes each parameter to both ends, or through all its choices, and back.
    fn move_parameters(&mut self) -> Result<()> {
        for parameter in self.plugin.parameters()? {
            let values = match parameter.max - parameter.min {
                steps @ 2.0..=12.0 => (0..=steps as u8).map(f64::from).collect(),
                range => vec![0.0, range],
            };
            let values = values.into_iter().map(|value| parameter.min + value);
            for value in values.chain([parameter.default]) {
                let (at_sample, id) = (0, parameter.id);
                let change = Change {
                    at_sample,
                    id,
                    value,
                };
                let text = self.plugin.value_to_text(id, value)?;
                self.watch(&format!("{}: {text}", parameter.name), &[change])?;
                if value != parameter.default {
                    // A change of latency restarts the plugin, and takes effect only then.
                    self.watch(&format!("{}: {text}", parameter.name), &[])?;
                }
            }
        }
        Ok(())
    }
}

fn run_once(clap: &Path, tail_ms: &str) -> Result<Vec<(String, Vec<f64>)>> {
    let from_other_rate = Playback::start(clap, 44_100.0, tail_ms)?.freeze()?;
    let mut playback = Playback::start(clap, RATE, tail_ms)?;
    let adapting = playback.plugin.save_state()?;
    let frozen = playback.freeze()?;
    for (action, state) in [
        ("Load a frozen filter", frozen),
        ("Load one from 44.1 kHz", from_other_rate),
        ("Load a preset", adapting),
    ] {
        playback.plugin.load_state(&state)?;
        playback.watch(action, &[])?;
    }
    let reset_us = playback.plugin.on_audio_thread(|audio| {
        let clock = ThreadTime::now();
        audio.reset();
        1e6 * clock.elapsed().as_secs_f64()
    })?;
    playback
        .times_us
        .push(("Stop and play".into(), vec![reset_us]));
    playback.watch("Stop and play", &[])?;
    playback.move_parameters()?;
    Ok(playback.times_us)
}

pub fn report(clap: &Path) -> Result<()> {
    for tail_ms in ["400", "2000"] {
        let mut least = run_once(clap, tail_ms)?;
        for _ in 1..RUNS {
            for ((_, least), (_, times)) in least.iter_mut().zip(run_once(clap, tail_ms)?) {
                (least.iter_mut().zip(times)).for_each(|(least, time)| *least = least.min(time));
            }
        }
        println!(
            "\nThe plugin's slowest callback with a tail of {tail_ms} ms, in µs (wanted: under 333)"
        );
        for watches in least.chunk_by(|a, b| a.0 == b.0) {
            let times_us = watches.iter().flat_map(|(_, times_us)| times_us);
            let slowest_us = times_us.copied().fold(0.0, f64::max);
            println!("  {:<40}{slowest_us:5.0}", watches[0].0);
        }
    }
    Ok(())
}
