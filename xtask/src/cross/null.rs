//! Holds another system's command to this one's output.

use crate::product::Product;
use crate::wav;
use crate::workspace::printed;
use anyhow::{Result, ensure};
use std::process::Command;
use test_signals::{RATE, fan, mixed, snr_db, spill, voice, white};

const LEAST_DEPTH_DB: f32 = 70.0;
const SECONDS: f32 = 6.0;
const FLAGS: [&str; 7] = [
    "",
    "--learn 0..0.4",
    "--voice",
    "--live",
    "--method smooth",
    "--method wiener --hum on",
    "--reference reference.wav",
];

/// `foreign` starts the other system's `unhiss`.
pub fn compare(foreign: impl Fn() -> Command) -> Result<()> {
    let (own, work) = (Product::release()?.command, tempfile::tempdir()?);
    let clean = voice(SECONDS, RATE);
    let reference = white(2, clean.len(), 0.02);
    let spill = spill(&reference);
    let take = mixed(&mixed(&clean, &fan(1, SECONDS, RATE, 0.01)), &spill);
    for (name, samples) in [("take.wav", take), ("reference.wav", reference)] {
        wav::write(&work.path().join(name), &samples, RATE as u32)?;
    }
    for (number, flags) in FLAGS.iter().enumerate() {
        let clean_with = |mut command: Command, name: &str| {
            let output = format!("{name}-{number}.wav");
            command.args(["denoise", "take.wav", "-o", &output]);
            printed(command.args(flags.split_whitespace()).current_dir(&work))?;
            anyhow::Ok(wav::read(&work.path().join(output))?.0)
        };
        let wanted = clean_with(Command::new(&own), "own")?;
        let depth_db = snr_db(&wanted, &clean_with(foreign(), "foreign")?);
        println!("`{flags}` nulls to −{depth_db:.0} dB");
        ensure!(depth_db >= LEAST_DEPTH_DB, "that is not deep enough");
    }
    Ok(())
}
