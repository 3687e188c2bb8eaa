//! Trains the noise tracker's network; see `docs/development/tracker.md`.

use std::path::Path;
use std::process::ExitCode;

use unhiss::dsp::training::Topology;
use unhiss::dsp::training::tracker::DESIGN;
use unhiss_train::schedule;
use unhiss_train::tracker::{Recordings, Trainer};

const USAGE: &str = "usage: unhiss-train-tracker RECORDINGS PIECES CHECKPOINTS SEED UPDATES RATE";

fn main() -> ExitCode {
    schedule::main(|arguments| {
        let Some(([folder, pieces], run)) = arguments.split_last_chunk() else {
            return Err(USAGE.into());
        };
        let recordings = Recordings::load(Path::new(folder), Path::new(pieces))?;
        schedule::run(&Topology::new(DESIGN), run, |weights, rng| {
            Trainer::new(&recordings, weights, rng)
        })
    })
}
