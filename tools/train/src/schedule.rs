//! A training run from end to end: its arguments, its learning rate and its checkpoints.

use std::path::Path;
use std::process::ExitCode;
use std::str::FromStr;

use unhiss::dsp::training::{AlignedBuffer, Topology};

use crate::checkpoint;
use crate::rng::Rng;
use crate::trainer::initial_weights;

const UPDATES_PER_CHECKPOINT: usize = 250;

/// What a run drives.
pub trait Training {
    fn update(&mut self, rate: f32);
    fn weights(&self) -> &[f32];
    /// A line for the log, if one is due at the checkpoint that has these `weights`.
    fn report(&mut self, update: usize, weights: &[f32]) -> Option<String>;
}

/// Trains a network of this `topology`, from its latest checkpoint if there is one. `arguments` are
/// the folder for checkpoints, the seed, the number of updates and the first learning rate.
pub fn run<T: Training>(
    topology: &Topology,
    [folder, seed, updates, rate]: &[String; 4],
    start: impl FnOnce(AlignedBuffer, Rng) -> T,
) -> Result<(), String> {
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
    let mut training = start(weights, Rng::new(seed << 32 | done as u64));
    for update in done + 1..=updates {
        // The rate falls in a straight line, to nothing.
        training.update(rate * (1.0 - (update - 1) as f32 / updates as f32));
        for (mean, weight) in mean.iter_mut().zip(training.weights()) {
            *mean += 0.01 * (weight - *mean);
        }
        if update % UPDATES_PER_CHECKPOINT == 0 || update == updates {
            checkpoint::save(&checkpoint::path(folder, update), &mean)?;
            if let Some(report) = training.report(update, &mean) {
                println!("{update:6}{report}");
            }
        }
    }
    Ok(())
}

/// Hands the command's arguments to `train`, and prints its error.
pub fn main(train: impl FnOnce(&[String]) -> Result<(), String>) -> ExitCode {
    match train(&std::env::args().skip(1).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

fn number<T: FromStr>(text: &str) -> Result<T, String> {
    (text.parse()).map_err(|_| format!("{text:?} is not a fitting number"))
}
