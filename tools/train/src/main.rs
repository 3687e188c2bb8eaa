//! Trains the default network. `tools/train/run` starts it; see `docs/development/training.md`.

use std::process::ExitCode;

use unhiss::dsp::training::DESIGN;
use unhiss_train::schedule;
use unhiss_train::trainer::Trainer;

fn main() -> ExitCode {
    schedule::main(DESIGN, |corpus, topology, weights, rng| {
        Box::new(Trainer::new(corpus, topology, weights, rng))
    })
}
