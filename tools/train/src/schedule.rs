//! A training run from end to end: its arguments, its learning rate and its checkpoints.

use std::path::Path;
use std::process::ExitCode;
use std::str::FromStr;

use unhiss::dsp::training::{AlignedBuffer, LayerSpec, Topology};

use crate::checkpoint;
use crate::corpus::Corpus;
use crate::rng::Rng;
use crate::trainer::initial_weights;

const UPDATES_PER_CHECKPOINT: usize = 250;
const UPDATES_PER_VALIDATION: usize = 4000;
const USAGE: &str = "the arguments are RECORDINGS CHECKPOINTS SEED UPDATES RATE";

/// What a run drives.
pub trait Training {
    fn update(&mut self, rate: f32);
    fn weights(&self) -> &[f32];
    /// A line for the log, on how `weights` do in fixed scenes of recordings that are held out.
    fn validate(&mut self, held_out: &Corpus, weights: &[f32]) -> String;
}

/// Makes a trainer from the corpus, the first weights and a generator.
pub type Start = for<'a> fn(&'a Corpus, &'a Topology, AlignedBuffer, Rng) -> Box<dyn Training + 'a>;

/// A trainer's whole program, for a network of this `design`.
pub fn main(design: &'static [LayerSpec], start: Start) -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match run(&Topology::new(design), &arguments, start) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

/// Trains from the latest checkpoint, if there is one.
fn run(topology: &Topology, arguments: &[String], start: Start) -> Result<(), String> {
    let [recordings, folder, seed, updates, rate] = arguments else {
        return Err(USAGE.into());
    };
    let (seed, updates, rate): (u64, usize, f32) = (number(seed)?, number(updates)?, number(rate)?);
    let folder = Path::new(folder);
    let latest = checkpoint::latest(folder, updates);
    let weights = match latest {
        Some(done) => checkpoint::load(&checkpoint::path(folder, done), topology)?,
        None => initial_weights(topology, &mut Rng::new(seed)),
    };
    let done = latest.unwrap_or(0);
    println!(
        "{} weights, from update {done} of {updates}",
        topology.weights
    );

    let mut mean = weights.to_vec();
    let [corpus, held_out] = Corpus::load_splits(recordings)?;
    let mut training = start(
        &corpus,
        topology,
        weights,
        Rng::new(seed << 32 | done as u64),
    );
    println!("{done:6}{}", training.validate(&held_out, &mean));
    for update in done + 1..=updates {
        // The rate falls in a straight line, to nothing.
        training.update(rate * (1.0 - (update - 1) as f32 / updates as f32));
        for (mean, weight) in mean.iter_mut().zip(training.weights()) {
            *mean += 0.01 * (weight - *mean);
        }
        if update % UPDATES_PER_CHECKPOINT == 0 || update == updates {
            checkpoint::save(&checkpoint::path(folder, update), &mean)?;
        }
        if update % UPDATES_PER_VALIDATION == 0 || update == updates {
            println!("{update:6}{}", training.validate(&held_out, &mean));
        }
    }
    let average = checkpoint::average(folder, 2 * updates / 3..=updates, topology)?;
    println!("  mean{}", training.validate(&held_out, &average));
    checkpoint::save(&folder.join("mean.bin"), &average)
}

fn number<T: FromStr>(text: &str) -> Result<T, String> {
    (text.parse()).map_err(|_| format!("{text:?} is not a fitting number"))
}
