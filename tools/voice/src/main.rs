//! Trains the network of Voice. `tools/voice/run` starts it; see `docs/development/voice.md`.

mod corpus;
mod known_noise;
mod network;
mod rollout;
mod scene;
#[cfg(test)]
mod tests;
mod trainer;
mod validation;

use std::env;
use std::path::Path;
use std::process::ExitCode;
use std::str::FromStr;

use unhiss::dsp::training::Topology;
use unhiss::dsp::training::voice::DESIGN;
use unhiss_train::checkpoint;
use unhiss_train::rng::Rng;
use unhiss_train::trainer::initial_weights;

use corpus::Corpus;
use trainer::Trainer;

const USAGE: &str = "usage: unhiss-train-voice RECORDINGS CHECKPOINTS SEED UPDATES RATE";
const UPDATES_PER_CHECKPOINT: usize = 250;
const UPDATES_PER_REPORT: usize = 1000;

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
    let [recordings, folder, seed, updates, rate] = arguments else {
        return Err(USAGE.into());
    };
    let (seed, updates, rate): (u64, usize, f32) = (number(seed)?, number(updates)?, number(rate)?);
    let (folder, topology) = (Path::new(folder), Topology::new(DESIGN));
    let [corpus, held_out] =
        ["train", "validation"].map(|split| Corpus::load(&Path::new(recordings).join(split)));
    let (corpus, held_out) = (corpus?, held_out?);
    let done = checkpoint::latest(folder, updates).unwrap_or(0);
    let start = match checkpoint::path(folder, done) {
        path if path.exists() => checkpoint::load(&path, &topology)?,
        _ => initial_weights(&topology, &mut Rng::new(seed)),
    };
    println!(
        "{} weights, from update {done} of {updates}",
        topology.weights
    );

    let mut trainer = Trainer::new(
        &corpus,
        &topology,
        start,
        Rng::new(seed << 32 | done as u64),
    );
    let mut mean = trainer.weights.to_vec();
    for update in done + 1..=updates {
        // The rate falls in a straight line, to nothing.
        trainer.update(rate * (1.0 - (update - 1) as f32 / updates as f32));
        for (mean, weight) in mean.iter_mut().zip(trainer.weights.iter()) {
            *mean += 0.015 * (weight - *mean);
        }
        if update % UPDATES_PER_CHECKPOINT == 0 || update == updates {
            checkpoint::save(&checkpoint::path(folder, update), &mean)?;
        }
        if update % UPDATES_PER_REPORT == 0 || update == updates {
            println!(
                "{update:6} {}",
                validation::report(&held_out, &topology, &mean)
            );
        }
    }
    Ok(())
}

fn number<T: FromStr>(text: &str) -> Result<T, String> {
    text.parse()
        .map_err(|_| format!("{text:?} is not a fitting number\n{USAGE}"))
}
