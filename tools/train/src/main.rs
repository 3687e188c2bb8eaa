//! Trains the network of the neural method. `tools/train/run` starts it; see `docs/training.md`.

mod backward;
mod checkpoint;
mod critic;
mod dice;
mod forward;
mod hearing;
mod lesson;
mod library;
mod matrix;
mod pause;
mod playback;
mod pupil;
mod report;
mod scene;
mod school;
mod signal;
mod soap;
mod studio;
#[cfg(test)]
mod tests;

use std::env;
use std::path::Path;
use std::process::ExitCode;
use std::str::FromStr;

use unhiss::dsp::gain::neural::layers::Plan;

use dice::Dice;
use library::Library;
use school::{School, first_weights};

const USAGE: &str = "usage: unhiss-train SOURCES CHECKPOINTS SEED UPDATES RATE";
const UPDATES_A_CHECKPOINT: usize = 500;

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
    let (folder, plan) = (Path::new(folder), Plan::default());
    let library = Library::load(Path::new(sources))?;
    let (done, start) = match checkpoint::latest(folder, updates) {
        Some(done) => (
            done,
            checkpoint::load(&checkpoint::path(folder, done), &plan)?,
        ),
        None => (0, first_weights(&plan, &mut Dice::new(seed))),
    };
    println!("{} weights, from update {done} of {updates}", plan.weights);

    let mut school = School::new(&library, start, Dice::new(seed << 32 | done as u64));
    let mut mean = school.weights.to_vec();
    for update in done + 1..=updates {
        // The rate falls in a straight line, to nothing.
        school.update(rate * (1.0 - (update - 1) as f32 / updates as f32));
        for (mean, weight) in mean.iter_mut().zip(school.weights.iter()) {
            *mean += 0.01 * (weight - *mean);
        }
        if update % UPDATES_A_CHECKPOINT == 0 || update == updates {
            println!("{update:6}{}", std::mem::take(&mut school.report));
            checkpoint::save(&checkpoint::path(folder, update), &mean)?;
        }
    }
    Ok(())
}

fn number<T: FromStr>(text: &str) -> Result<T, String> {
    text.parse()
        .map_err(|_| format!("{text:?} is not a fitting number\n{USAGE}"))
}
