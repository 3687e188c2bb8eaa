//! Trains the network of the neural method. `tools/train/run` starts it; see `docs/training.md`.

mod backward;
mod critic;
mod dice;
mod hearing;
mod lesson;
mod library;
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

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::str::FromStr;
use std::{env, fs};

use unhiss::dsp::gain::neural::layers::Plan;
use unhiss::dsp::gain::neural::matrix::Aligned;
use unhiss::dsp::gain::neural::weights;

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
    let (done, start) = match latest_checkpoint(folder, updates) {
        Some((done, path)) => (done, load(&path, &plan)?),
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
            save(&checkpoint(folder, update), &mean)?;
        }
    }
    Ok(())
}

fn number<T: FromStr>(text: &str) -> Result<T, String> {
    text.parse()
        .map_err(|_| format!("{text:?} is not a fitting number\n{USAGE}"))
}

fn checkpoint(folder: &Path, update: usize) -> PathBuf {
    folder.join(format!("{update}.bin"))
}

fn latest_checkpoint(folder: &Path, updates: usize) -> Option<(usize, PathBuf)> {
    let mut candidates = (1..=updates)
        .rev()
        .map(|update| (update, checkpoint(folder, update)));
    candidates.find(|(_, path)| path.exists())
}

fn load(path: &Path, plan: &Plan) -> Result<Aligned, String> {
    let name = path.display();
    let file = fs::read(path).map_err(|cause| format!("cannot read {name}: {cause}"))?;
    weights::decode(&file, plan).ok_or(format!("{name} is for another network: use a new folder"))
}

/// The file gets its name only once it is complete.
fn save(path: &Path, values: &[f32]) -> Result<(), String> {
    let partial = path.with_extension("partial");
    (path.parent().map_or(Ok(()), fs::create_dir_all))
        .and_then(|()| fs::write(&partial, weights::encode(values)))
        .and_then(|()| fs::rename(&partial, path))
        .map_err(|cause| format!("cannot write {}: {cause}", path.display()))
}
