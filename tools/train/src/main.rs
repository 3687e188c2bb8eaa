//! Trains the default network. `tools/train/run` starts it; see `docs/development/training.md`.

use std::path::Path;
use std::process::ExitCode;

use unhiss::dsp::training::{DESIGN, Topology};
use unhiss_train::corpus::Corpus;
use unhiss_train::schedule;
use unhiss_train::trainer::Trainer;

const USAGE: &str = "usage: unhiss-train SOURCES CHECKPOINTS SEED UPDATES RATE";

fn main() -> ExitCode {
    schedule::main(|arguments| {
        let Some(([sources], run)) = arguments.split_last_chunk() else {
            return Err(USAGE.into());
        };
        let corpus = Corpus::load(Path::new(sources))?;
        schedule::run(&Topology::new(DESIGN), run, |weights, rng| {
            Trainer::new(&corpus, weights, rng)
        })
    })
}
