//! What an instance of the built plugin takes in a host: memory, and time to activate.

use anyhow::Result;
use std::fs;
use std::path::Path;
use std::time::Instant;
use test_host::Plugin;
use test_signals::{melody, mixed, spill, uniform};

const INSTANCES: usize = 20;

/// This process's resident memory. Known on Linux only.
pub fn resident_mb() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(1024e-6 * line.trim_end_matches("kB").trim().parse::<f64>().ok()?)
}

/// A stereo take, and the backing that spills into it.
pub fn stereo_spill(rate: f64, length: usize) -> ([Vec<f32>; 2], [Vec<f32>; 2]) {
    let backing = [1, 2].map(|seed| uniform(seed, length, 0.2));
    let take = backing
        .each_ref()
        .map(|side| mixed(&melody(rate, length), &spill(side)));
    (take, backing)
}

/// A stereo instance that has cancelled a stereo sidechain, learned, frozen and been saved; and
/// the milliseconds that it took to activate.
fn used_instance(clap: &Path, rate: f64) -> Result<(Plugin, f64)> {
    let length = 2 * rate as usize;
    let (take, backing) = stereo_spill(rate, length);
    let mut plugin = Plugin::load(clap)?;
    let clock = Instant::now();
    plugin.activate(rate, 2, 2)?;
    let activation_ms = 1e3 * clock.elapsed().as_secs_f64();
    let changes = [
        plugin.change(length / 4, "learn", "on")?,
        plugin.change(3 * length / 4, "learn", "off")?,
        plugin.change(7 * length / 8, "freeze", "on")?,
    ];
    plugin.render(&take, &backing, &changes)?;
    plugin.save_state()?;
    Ok((plugin, activation_ms))
}

pub fn report(clap: &Path) -> Result<()> {
    println!("\nA stereo instance of the plugin, in use (wanted at 48 kHz: under 20 MB and 30 ms)");
    // All stay alive, so that none is built in memory that another has freed.
    let mut plugins = Vec::new();
    for rate in [48_000.0, 192_000.0] {
        let (first, first_ms) = used_instance(clap, rate)?;
        plugins.push(first);
        let (before, mut times_ms) = (resident_mb(), Vec::new());
        for _ in 0..INSTANCES {
            let (plugin, activation_ms) = used_instance(clap, rate)?;
            plugins.push(plugin);
            times_ms.push(activation_ms);
        }
        times_ms.sort_by(f64::total_cmp);
        let memory = resident_mb()
            .zip(before)
            .map_or("?".into(), |(now, before)| {
                format!("{:.1}", (now - before) / INSTANCES as f64)
            });
        println!(
            "  {:>3} kHz   {memory} MB resident   activates in {:.1} ms, the first in {first_ms:.1}",
            rate / 1000.0,
            times_ms[INSTANCES / 2]
        );
    }
    Ok(())
}
