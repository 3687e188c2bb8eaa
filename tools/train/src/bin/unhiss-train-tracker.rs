//! Trains the tracker's network. `tools/train/run` starts it; see `docs/development/training.md`.

use std::process::ExitCode;

use unhiss::dsp::training::tracker::DESIGN;
use unhiss_train::schedule;
use unhiss_train::tracker::Trainer;

fn main() -> ExitCode {
    schedule::main(DESIGN, |corpus, _, weights, rng| {
        Box::new(Trainer::new(corpus, weights, rng))
    })
}
