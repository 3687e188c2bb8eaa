//! Tries an archive as a user would, away from the project.

use super::{DOCUMENTS, GENERATED, notices, printed};
use crate::{product, wav, workspace};
use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::Path;
use std::process::Command;
use test_host::Plugin;
use test_signals::{level_db, uniform};

const RATE_HZ: u32 = 48_000;
const SECOND: usize = RATE_HZ as usize;
const LEAST_REDUCTION_DB: f32 = 10.0;

pub fn unpack_and_try(archive: &Path) -> Result<()> {
    let elsewhere = tempfile::tempdir()?;
    let mut tar = Command::new("tar");
    workspace::run(tar.arg("-xf").arg(archive).arg("-C").arg(elsewhere.path()))?;
    let unpacked = fs::read_dir(elsewhere.path())?.next();
    let unpacked = unpacked.context("the archive is empty")??.path();

    let texts = DOCUMENTS.into_iter().chain(GENERATED.map(|(file, _)| file));
    for file in texts.chain([notices::FILE, "INSTALL.txt"]) {
        let has_text = fs::metadata(unpacked.join(file)).is_ok_and(|found| found.len() > 0);
        ensure!(has_text, "the archive lacks {file}");
    }
    let has_vst3 = unpacked.join("Unhiss.vst3/Contents").is_dir();
    ensure!(has_vst3, "the archive lacks Unhiss.vst3");

    let noise = uniform(1, 2 * SECOND, 0.05);
    let results = [
        ("command", through_command(&unpacked, &noise)?),
        ("CLAP bundle", through_plugin(&unpacked, &noise)?),
    ];
    for (name, cleaned) in results {
        let fall_db = level_db(&noise[SECOND..]) - level_db(&cleaned[SECOND..]);
        let is_working = (LEAST_REDUCTION_DB..60.0).contains(&fall_db);
        ensure!(is_working, "the {name} lowers noise by {fall_db:.1} dB");
    }
    Ok(())
}

fn through_command(unpacked: &Path, noise: &[f32]) -> Result<Vec<f32>> {
    wav::write(&unpacked.join("in.wav"), noise, RATE_HZ)?;
    let mut command = Command::new(product::command_in(unpacked));
    command.args(["denoise", "in.wav", "-o", "out.wav", "--learn", "0..0.8"]);
    printed(command.current_dir(unpacked))?;
    Ok(wav::read(&unpacked.join("out.wav"))?.0)
}

fn through_plugin(unpacked: &Path, noise: &[f32]) -> Result<Vec<f32>> {
    let mut plugin = Plugin::load(&unpacked.join("Unhiss.clap"))?;
    plugin.activate(RATE_HZ.into(), 1, 1)?;
    let presses = [
        plugin.change(100, "learn", "on")?,
        plugin.change(SECOND * 4 / 5, "learn", "off")?,
    ];
    Ok(plugin
        .render_aligned(&[noise.to_vec()], &[], &presses)?
        .remove(0))
}
