//! Trains the network of Voice. `tools/train/run` starts it; see `docs/development/training.md`.

mod network;
mod rollout;
mod scene;
#[cfg(test)]
mod tests;
mod trainer;
mod validation;

use std::process::ExitCode;

use trainer::Trainer;
use unhiss::dsp::training::voice::DESIGN;
use unhiss_train::schedule;

fn main() -> ExitCode {
    schedule::main(DESIGN, |corpus, topology, weights, rng| {
        Box::new(Trainer::new(corpus, topology, weights, rng))
    })
}
