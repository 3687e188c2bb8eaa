//! A host that makes legal calls in a random order, with audio running on another thread.
//!
//! The seed fixes each thread's calls. How the two interleave is up to the machine.

use crate::hosted::{Hosted, Process, Transport};
use crate::screen::{Frame, Screen};
use anyhow::{Context, Result, ensure};
use std::thread::sleep;
use std::time::Duration;
use test_host::Change;
use test_signals::{Random, peak, spill, uniform};

const RATES: [f64; 5] = [8000.0, 44_100.0, 48_000.0, 48_000.5, 96_000.0];
/// Channels of the main input, the sidechain and the output.
const LAYOUTS: [[usize; 3]; 7] = [
    [1, 1, 1],
    [2, 2, 2],
    [1, 2, 1],
    [2, 1, 2],
    [1, 2, 2],
    [3, 2, 3],
    [6, 2, 6],
];
const SCALES: [f64; 3] = [1.0, 1.25, 1.5];
const BLOCKS: [usize; 5] = [1, 32, 63, 256, 1024];
/// The calls between two changes of activity, at most.
const LONGEST_RUN: usize = 12;

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len())]
}

fn random_change(random: &mut Random, parameters: &[(u32, f64)], at_sample: usize) -> Change {
    let (id, max) = pick(random, parameters);
    Change {
        at_sample,
        id,
        value: max * f64::from(random.unit()),
    }
}

struct Session<'a> {
    random: Random,
    frame: Frame<'a>,
    parameters: Vec<(u32, f64)>,
    states: Vec<Vec<u8>>,
    is_open: bool,
    /// Every call so far, for the report of a failure.
    calls: Vec<String>,
}

pub fn run(
    screen: &Screen,
    format: &str,
    mut plugin: impl Hosted,
    steps: usize,
    seed: u64,
) -> Result<()> {
    let mut session = Session {
        random: Random::new(seed),
        frame: screen.frame(0)?,
        parameters: plugin.parameters()?,
        states: vec![plugin.save_state()?],
        is_open: false,
        calls: Vec::new(),
    };
    let result = session.run(&mut plugin, steps);
    let closed = if session.is_open {
        plugin.close()
    } else {
        Ok(())
    };
    let last = &session.calls[session.calls.len().saturating_sub(20)..];
    result
        .and(closed)
        .with_context(|| format!("{format}, seed {seed}, after {}", last.join(", ")))?;
    println!(
        "{format}: {} random calls from seed {seed}",
        session.calls.len()
    );
    Ok(())
}

impl Session<'_> {
    fn run(&mut self, plugin: &mut impl Hosted, steps: usize) -> Result<()> {
        let mut active = Some([1; 3]);
        while self.calls.len() < steps {
            match (self.random.below(6), active) {
                (0, Some(_)) => {
                    self.calls.push("deactivate".into());
                    plugin.deactivate()?;
                    active = None;
                }
                (1, _) | (2.., None) => {
                    let (rate, widths) = (
                        pick(&mut self.random, &RATES),
                        pick(&mut self.random, &LAYOUTS),
                    );
                    self.calls.push(format!("activate {widths:?} at {rate} Hz"));
                    plugin.activate(rate, widths)?;
                    active = Some(widths);
                }
                (_, Some(widths)) => self.play(plugin, widths)?,
                (0, None) => (),
            }
            for _ in 0..self.random.below(4) {
                self.step(plugin, false)?;
            }
        }
        Ok(())
    }

    fn play(
        &mut self,
        plugin: &mut impl Hosted,
        [_, sidechain, outputs]: [usize; 3],
    ) -> Result<()> {
        self.calls.push("play".into());
        let (transport, parameters) = (Transport::default(), self.parameters.clone());
        let mut random = Random::new(self.random.below(1 << 24) as u64);
        let on_audio = |process: Process| {
            while transport.is_rolling() {
                let length = pick(&mut random, &BLOCKS);
                let source = uniform(random.below(1 << 24) as u64, length, 0.2);
                let mut main = vec![spill(&source); outputs];
                let changes = [0, length / 2].map(|at| random_change(&mut random, &parameters, at));
                process(
                    &mut main,
                    &vec![source; sidechain],
                    &changes[..random.below(3)],
                )?;
                let loudest = peak(&main.concat());
                ensure!(loudest < 4.0, "the output reached {loudest}");
                sleep(Duration::from_millis(3));
            }
            Ok(())
        };
        let steps = 1 + self.random.below(LONGEST_RUN);
        plugin.beside(on_audio, |plugin| {
            transport.stop_after(|| (0..steps).try_for_each(|_| self.step(plugin, true)))
        })
    }

    /// One call on the main thread, and a turn of its loop.
    fn step(&mut self, plugin: &mut impl Hosted, is_playing: bool) -> Result<()> {
        let random = &mut self.random;
        let mut log = |call: String| self.calls.push(call);
        match (random.below(10), self.is_open) {
            (0 | 1, false) => {
                let scale = (random.below(2) == 0).then(|| pick(random, &SCALES));
                log(format!("open at {scale:?}"));
                plugin.open_scaled(&self.frame, scale)?;
                self.is_open = true;
            }
            (0 | 1, true) => {
                log("close".into());
                self.is_open = false;
                plugin.close()?;
            }
            (2, true) => {
                let size = [1 + random.below(1300) as u32, 1 + random.below(800) as u32];
                log(format!("resize to {size:?}"));
                plugin.resize(size)?;
            }
            (3, true) => {
                let scale = pick(random, &SCALES);
                log(format!("scale to {scale}"));
                plugin.set_scale(scale)?;
            }
            (4, true) => {
                log("look".into());
                plugin.wait_until_drawn(&self.frame)?;
            }
            (5, _) => {
                log("save".into());
                self.states.push(plugin.save_state()?);
            }
            (6, _) => {
                let index = random.below(self.states.len());
                log(format!("load state {index}"));
                plugin.load_state(&self.states[index])?;
            }
            _ => {
                let change = random_change(random, &self.parameters, 0);
                log(format!("set {} to {:.2}", change.id, change.value));
                plugin.edit(change, is_playing)?;
            }
        }
        if self.is_open {
            let sizes = [plugin.size()?, self.frame.editor_size()?];
            ensure!(sizes[0] == sizes[1], "told and true sizes are {sizes:?}");
        }
        sleep(Duration::from_millis(random.below(15) as u64));
        plugin.service()
    }
}
