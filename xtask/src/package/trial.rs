//! Tries an archive as a user would, away from the project.

use super::{DOCUMENTS, GENERATED, notices, scripts};
use crate::workspace::{self, printed};
use crate::{extras, product, wav};
use anyhow::{Context, Result, ensure};
use std::env::consts::OS;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use test_host::Plugin;
use test_signals::{level_db, uniform};

const RATE_HZ: u32 = 48_000;
const SECOND: usize = RATE_HZ as usize;
const LEAST_REDUCTION_DB: f32 = 10.0;

pub fn install_and_try(archive: &Path) -> Result<()> {
    let elsewhere = tempfile::tempdir()?;
    let mut tar = Command::new("tar");
    workspace::run(tar.arg("-xf").arg(archive).arg("-C").arg(elsewhere.path()))?;
    let unpacked = fs::read_dir(elsewhere.path())?.next();
    let unpacked = unpacked.context("the archive is empty")??.path();

    let ladspa = extras::ladspa_name(OS);
    let texts = DOCUMENTS
        .map(|(_, file)| file)
        .into_iter()
        .chain(GENERATED.map(|(file, _)| file));
    for file in texts
        .chain(scripts::names(OS))
        .chain([notices::FILE, &ladspa])
    {
        let has_text = fs::metadata(unpacked.join(file)).is_ok_and(|found| found.len() > 0);
        ensure!(has_text, "the archive lacks {file}");
    }
    let has_vst3 = unpacked.join("Unhiss.vst3/Contents").is_dir();
    ensure!(has_vst3, "the archive lacks Unhiss.vst3");
    match OS {
        // Its installer would write to the system's folders.
        "windows" => try_both(&unpacked, &unpacked),
        _ => try_in_a_new_home(&unpacked, &elsewhere.path().join("a user's $home")),
    }
}

fn try_in_a_new_home(unpacked: &Path, home: &Path) -> Result<()> {
    let [vst3, clap, ladspa] = match OS {
        "macos" => ["VST3", "CLAP", "LADSPA"].map(|f| home.join("Library/Audio/Plug-Ins").join(f)),
        _ => [".vst3", ".clap", ".ladspa"].map(|folder| home.join(folder)),
    };
    let own = [
        home.join(".config/unhiss/presets/mine"),
        clap.join("Other.clap"),
    ];
    let stale = vst3.join("Unhiss.vst3/of an older version");
    for file in own.iter().chain([&stale]) {
        fs::create_dir_all(file.with_file_name(""))?;
        fs::write(file, "")?;
    }
    let run = |script: &str| {
        let mut command = Command::new(unpacked.join(script));
        for name in ["XDG_CONFIG_HOME", "XDG_DATA_HOME", "SUDO_USER"] {
            command.env_remove(name);
        }
        printed(command.env("HOME", home))
    };
    let [installer, uninstaller] = scripts::names(OS);
    run(installer)?;
    ensure!(
        !stale.exists(),
        "the installer left a part of an older bundle"
    );
    for wanted in [
        vst3.join("Unhiss.vst3/Contents"),
        ladspa.join(extras::ladspa_name(OS)),
    ] {
        ensure!(wanted.exists(), "the installer made no {wanted:?}");
    }
    try_both(&home.join(".local/bin"), &clap)?;
    run(uninstaller)?;
    let left = files_in(home)?;
    let is_as_before = left.len() == own.len() && own.iter().all(|file| left.contains(file));
    ensure!(is_as_before, "the uninstaller left {left:?}");
    Ok(())
}

fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        match entry?.path() {
            path if path.is_dir() => files.extend(files_in(&path)?),
            path => files.push(path),
        }
    }
    Ok(files)
}

fn try_both(command_folder: &Path, clap_folder: &Path) -> Result<()> {
    let noise = uniform(1, 2 * SECOND, 0.05);
    let results = [
        ("command", through_command(command_folder, &noise)?),
        ("CLAP bundle", through_plugin(clap_folder, &noise)?),
    ];
    for (name, cleaned) in results {
        let fall_db = level_db(&noise[SECOND..]) - level_db(&cleaned[SECOND..]);
        let is_working = (LEAST_REDUCTION_DB..60.0).contains(&fall_db);
        ensure!(is_working, "the {name} lowers noise by {fall_db:.1} dB");
    }
    Ok(())
}

fn through_command(folder: &Path, noise: &[f32]) -> Result<Vec<f32>> {
    let work = tempfile::tempdir()?;
    wav::write(&work.path().join("in.wav"), noise, RATE_HZ)?;
    let mut command = Command::new(product::command_in(folder));
    command.args(["denoise", "in.wav", "-o", "out.wav", "--learn", "0..0.8"]);
    printed(command.current_dir(&work))?;
    Ok(wav::read(&work.path().join("out.wav"))?.0)
}

fn through_plugin(folder: &Path, noise: &[f32]) -> Result<Vec<f32>> {
    let mut plugin = Plugin::load(&folder.join("Unhiss.clap"))?;
    plugin.activate(RATE_HZ.into(), 1, 1)?;
    let presses = [
        plugin.change(100, "learn", "on")?,
        plugin.change(SECOND * 4 / 5, "learn", "off")?,
    ];
    Ok(plugin
        .render_aligned(&[noise.to_vec()], &[], &presses)?
        .remove(0))
}
