//! `cargo xtask soak`: hours of a looped take through each canceller, in the release bundle.

use crate::bundle;
use crate::footprint::resident_mb;
use anyhow::{Context, Result, bail, ensure};
use std::path::Path;
use test_host::Plugin;
use test_signals::{difference, level_db, melody, mixed, spill, uniform};

const SAMPLE_RATE: f64 = 48_000.0;
const PASS_S: f64 = 10.0;
/// The pass that the last one is held against. Every canceller has settled by then.
const EARLY_PASS: usize = 6;
const MOST_DECLINE_DB: f32 = 0.5;
/// The allocator of this program, which shares the process, moves by less.
const MOST_GROWTH_MB: f64 = 4.0;
const CANCELLERS: [&str; 4] = ["lms", "nlms", "rls", "room"];

pub fn run(arguments: &[String]) -> Result<()> {
    let (minutes, cancellers) = match arguments {
        [] => ("120", &[][..]),
        [minutes, cancellers @ ..] => (minutes.as_str(), cancellers),
    };
    let passes = match minutes.parse::<usize>() {
        Ok(minutes @ 2..=100_000) => minutes * (60.0 / PASS_S) as usize,
        _ => bail!("`{minutes}` is not a whole number of minutes from 2 to 100000"),
    };
    if let Some(unknown) = cancellers
        .iter()
        .find(|c| !CANCELLERS.contains(&c.as_str()))
    {
        bail!(
            "there is no canceller `{unknown}`; choose among {}",
            CANCELLERS.join(", ")
        );
    }
    let clap = bundle::build(&["--release"])?.clap;
    for canceller in CANCELLERS {
        if cancellers.is_empty() || cancellers.iter().any(|chosen| chosen == canceller) {
            soak(&clap, canceller, passes).context(canceller)?;
        }
    }
    Ok(())
}

fn soak(clap: &Path, canceller: &str, passes: usize) -> Result<()> {
    let length = (PASS_S * SAMPLE_RATE) as usize;
    let (performer, backing) = (melody(SAMPLE_RATE, length), uniform(1, length, 0.2));
    let take = [mixed(
        &mixed(&performer, &spill(&backing)),
        &uniform(2, length, 0.003),
    )];
    let backing = [backing];

    let mut plugin = Plugin::load(clap)?;
    plugin.set("canceller", canceller)?;
    plugin.set("method", "smooth")?;
    plugin.activate(SAMPLE_RATE, 1, 1)?;
    let latency = plugin.latency_samples()?;
    let mut pass = || {
        let output = plugin.render(&take, &backing, &[])?;
        anyhow::Ok((
            level_db(&difference(&output[0][latency..], &performer)),
            resident_mb(),
        ))
    };
    let mut early = pass()?;
    for _ in 1..EARLY_PASS {
        early = pass()?;
    }
    let mut last = early;
    for _ in EARLY_PASS..passes {
        last = pass()?;
    }

    let growth_mb = last.1.zip(early.1).map(|(last, early)| last - early);
    let memory = growth_mb.map_or("not measured".into(), |mb| format!("{mb:+.1} MB"));
    let (early_db, last_db) = (early.0, last.0);
    println!(
        "{canceller}: error {early_db:.2} dBFS in pass {EARLY_PASS}, {last_db:.2} in pass {passes}; memory {memory}"
    );
    let untreated_db = level_db(&difference(&take[0], &performer));
    ensure!(
        early_db < untreated_db - 6.0,
        "the spill of {untreated_db:.2} dBFS is not cancelled"
    );
    ensure!(
        last_db < early_db + MOST_DECLINE_DB,
        "the last pass is worse than the early one"
    );
    ensure!(
        growth_mb.unwrap_or(0.0) < MOST_GROWTH_MB,
        "memory has grown"
    );
    Ok(())
}
