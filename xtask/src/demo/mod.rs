//! `cargo xtask demo`: the real plugin, in a host, on a noisy take and on a backing track's spill.

mod backing_track;

use self::backing_track::backing_track;
use crate::product::Product;
use crate::{wav, workspace};
use anyhow::{Result, ensure};
use std::fs;
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use test_host::Plugin;
use test_signals::{at_level, difference, level_db, mixed, room_response, through};

/// Made by `tools/demo/make_take.py`. It opens and closes on noise alone.
const TAKE: &str = "assets/demo/take.flac";
const LEARNED_S: Range<f64> = 0.1..1.4;
const CLOSING_PAUSE_S: f64 = 0.9;
/// The loudspeaker is about three metres away.
const FLIGHT_S: f32 = 0.009;
const REVERBERATION_S: f32 = 0.35;

/// Levels in dBFS.
struct Figures {
    /// Before and after, in the closing pause.
    noise_db: [f32; 2],
    /// Before and after, with the noise's share taken out.
    voice_db: [f32; 2],
    /// Before and after, in the closing pause, where the take's own noise is part of it.
    spill_in_pause_db: [f32; 2],
    /// Before and after, while the voice speaks. After, it is all that differs from the take
    /// cleaned with no spill, so harm to the voice counts as spill.
    spill_under_voice_db: [f32; 2],
}

pub fn run(arguments: &[String]) -> Result<()> {
    ensure!(arguments.is_empty(), "`demo` takes no arguments");
    let product = Product::release()?;
    let folder = workspace::target()?.join("demo");
    let figures = perform(&product, &folder)?;
    let row = |name: &str, [before, after]: [f32; 2]| {
        let change = after - before;
        println!("   {name:<34}{before:6.1} -> {after:6.1} dBFS  ({change:+.1} dB)");
    };
    println!("\nUnhiss.clap ran in a CLAP host, with its default settings.\n");
    println!("1. A voice over a fan and a hum. Learn was pressed in the opening pause.");
    row("Noise in the closing pause", figures.noise_db);
    row("Voice", figures.voice_db);
    println!("2. The same, with a backing track spilling through a room, and on the sidechain.");
    row(
        "Spill under the voice, second half",
        figures.spill_under_voice_db,
    );
    row(
        "Spill and noise in the last pause",
        figures.spill_in_pause_db,
    );
    println!("\nListen and look in {}:", folder.display());
    println!("   noise-before.wav  noise-after.wav  noise.png");
    println!("   spill-before.wav  spill-after.wav  spill.png  backing-track.wav");
    println!("\nTo install the plugin and the command:  cargo xtask install");
    Ok(())
}

fn perform(product: &Product, folder: &Path) -> Result<Figures> {
    fs::create_dir_all(folder)?;
    let unhiss = || Command::new(&product.command);
    let decoded = folder.join("noise-before.wav");
    let mut decode = unhiss();
    decode.arg("denoise").arg(workspace::root().join(TAKE));
    decode.args(["--method", "off", "--bits", "32f", "--quiet", "-o"]);
    workspace::run(decode.arg(&decoded))?;
    let (take, rate_hz) = wav::read(&decoded)?;
    let rate = f64::from(rate_hz);
    let at = |seconds: f64| (seconds * rate) as usize;

    let mut plugin = Plugin::load(&product.bundles.clap)?;
    plugin.activate(rate, 1, 1)?;
    let presses = [
        plugin.change(at(LEARNED_S.start), "learn", "on")?,
        plugin.change(at(LEARNED_S.end), "learn", "off")?,
    ];
    plugin.render(&[take[..at(LEARNED_S.end + 0.1)].to_vec()], &[], &presses)?;
    let mut bounce = |main: &[f32], sidechain: &[Vec<f32>]| -> Result<Vec<f32>> {
        plugin.on_audio_thread(|audio| audio.reset())?;
        Ok(plugin
            .render_aligned(&[main.to_vec()], sidechain, &[])?
            .remove(0))
    };
    let cleaned = bounce(&take, &[])?;

    let backing = backing_track(rate, take.len());
    let room = room_response(2, FLIGHT_S, REVERBERATION_S, rate_hz as f32);
    let spill = at_level(&through(&room, &backing), level_db(&take));
    let with_spill = mixed(&take, &spill);
    wav::write(&folder.join("backing-track.wav"), &backing, rate_hz)?;
    let rescued = bounce(&with_spill, &[backing])?;

    for (name, before, after) in [("noise", &take, &cleaned), ("spill", &with_spill, &rescued)] {
        let files = ["before", "after"].map(|when| format!("{name}-{when}.wav"));
        wav::write(&folder.join(&files[0]), before, rate_hz)?;
        wav::write(&folder.join(&files[1]), after, rate_hz)?;
        let mut plot = unhiss();
        plot.current_dir(folder).arg("plot").args(files);
        workspace::run(plot.arg("-o").arg(format!("{name}.png")))?;
    }

    let pause = take.len() - at(CLOSING_PAUSE_S);
    let in_pause = |signal: &Vec<f32>| level_db(&signal[pause..]);
    let voice = |signal: &Vec<f32>| {
        let power = |db: f32| 10_f32.powf(db / 10.0);
        let speaking_db = level_db(&signal[at(LEARNED_S.end)..pause]);
        10.0 * (power(speaking_db) - power(in_pause(signal))).log10()
    };
    let left_of_spill = difference(&rescued, &cleaned);
    Ok(Figures {
        noise_db: [&take, &cleaned].map(in_pause),
        voice_db: [&take, &cleaned].map(voice),
        spill_in_pause_db: [&with_spill, &rescued].map(in_pause),
        spill_under_voice_db: [spill, left_of_spill].map(|s| level_db(&s[take.len() / 2..pause])),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_demo_removes_noise_and_spill_and_keeps_the_voice() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let figures = perform(&Product::for_tests(folder.path())?, folder.path())?;
        let fall = |[before, after]: [f32; 2]| before - after;
        assert!(fall(figures.noise_db) > 15.0, "{:?}", figures.noise_db);
        assert!(fall(figures.voice_db).abs() < 1.0, "{:?}", figures.voice_db);
        let spill_db = [figures.spill_under_voice_db, figures.spill_in_pause_db];
        assert!(
            spill_db.into_iter().all(|db| fall(db) > 12.0),
            "{spill_db:?}"
        );
        for picture in ["noise.png", "spill.png"] {
            assert!(fs::read(folder.path().join(picture))?.starts_with(b"\x89PNG"));
        }
        Ok(())
    }
}
