//! Trains the default network. `tools/train/run` starts it; see `docs/development/training.md`.

use std::env;
use std::path::Path;
use std::process::ExitCode;
use std::str::FromStr;

use unhiss::dsp::training::{DESIGN, Topology};
use unhiss_train::checkpoint;
use unhiss_train::corpus::Corpus;
use unhiss_train::rng::Rng;
use unhiss_train::trainer::{Trainer, initial_weights};

const USAGE: &str = "usage: unhiss-train SOURCES CHECKPOINTS SEED UPDATES RATE";
const UPDATES_PER_CHECKPOINT: usize = 500;

fn main() -> ExitCode {
    match train(&env::args().skip(1).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

fn train(arguments: &[String]) -> Result<(), String> {
    let [sources, folder, seed, updates, rate] = arguments else {
        return Err(USAGE.into());
    };
    let (seed, updates, rate): (u64, usize, f32) = (number(seed)?, number(updates)?, number(rate)?);
    let (folder, topology) = (Path::new(folder), Topology::new(DESIGN));
    let corpus = Corpus::load(Path::new(sources))?;
    let (done, start) = match checkpoint::latest(folder, updates) {
        Some(done) => (
            done,
            checkpoint::load(&checkpoint::path(folder, done), &topology)?,
        ),
        None => (0, initial_weights(&topology, &mut Rng::new(seed))),
    };
    println!(
        "{} weights, from update {done} of {updates}",
        topology.weights
    );

    let mut trainer = Trainer::new(&corpus, start, Rng::new(seed << 32 | done as u64));
    let mut mean = trainer.weights.to_vec();
    for update in done + 1..=updates {
        // The rate falls in a straight line, to nothing.
        trainer.update(rate * (1.0 - (update - 1) as f32 / updates as f32));
        for (mean, weight) in mean.iter_mut().zip(trainer.weights.iter()) {
            *mean += 0.01 * (weight - *mean);
        }
        if update % UPDATES_PER_CHECKPOINT == 0 || update == updates {
            println!("{update:6}{}", std::mem::take(&mut trainer.report));
            checkpoint::save(&checkpoint::path(folder, update), &mean)?;
        }
    }
    Ok(())
}

fn number<T: FromStr>(text: &str) -> Result<T, String> {
    text.parse()
        .map_err(|_| format!("{text:?} is not a fitting number\n{USAGE}"))
}
