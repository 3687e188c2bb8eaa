//! Trains the network of Voice. `tools/voice/run` starts it; see `docs/development/voice.md`.

mod corpus;
mod network;
mod rollout;
mod scene;
#[cfg(test)]
mod tests;
mod trainer;
mod validation;

use std::path::Path;
use std::process::ExitCode;

use unhiss::dsp::training::Topology;
use unhiss::dsp::training::voice::DESIGN;
use unhiss_train::schedule;

use corpus::Corpus;
use trainer::Trainer;

const USAGE: &str = "usage: unhiss-train-voice RECORDINGS CHECKPOINTS SEED UPDATES RATE";

fn main() -> ExitCode {
    schedule::main(|arguments| {
        let Some(([recordings], run)) = arguments.split_last_chunk() else {
            return Err(USAGE.into());
        };
        let load = |split: &str| Corpus::load(&Path::new(recordings).join(split));
        let (corpus, held_out) = (load("train")?, load("validation")?);
        let topology = Topology::new(DESIGN);
        schedule::run(&topology, run, |weights, rng| {
            Trainer::new([&corpus, &held_out], &topology, weights, rng)
        })
    })
}
