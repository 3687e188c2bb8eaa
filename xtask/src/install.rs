//! `cargo xtask install`: the release bundles, in the folders where hosts look for a user's plugins.

use crate::{bundle, workspace};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::{env, fs};

pub fn run(arguments: &[String]) -> Result<()> {
    ensure!(arguments.is_empty(), "`install` takes no arguments");
    let [vst3_folder, clap_folder] = folders(env::consts::OS, |name| {
        env::var_os(name).filter(|v| !v.is_empty()).map(Into::into)
    })?;
    let bundles = bundle::build(&["--release"])?;
    for (bundle, folder) in [(bundles.vst3, vst3_folder), (bundles.clap, clap_folder)] {
        println!("Installed {}", install(&bundle, &folder)?.display());
    }
    println!("Rescan the plugins in your host, and look for Unhiss among the effects.");
    Ok(())
}

/// The user's VST3 and CLAP folders on `system`, as each format's specification names them.
fn folders(system: &str, variable: impl Fn(&str) -> Option<PathBuf>) -> Result<[PathBuf; 2]> {
    let (base, parent, names) = match system {
        "windows" => ("LOCALAPPDATA", "Programs/Common", ["VST3", "CLAP"]),
        "macos" => ("HOME", "Library/Audio/Plug-Ins", ["VST3", "CLAP"]),
        _ => ("HOME", "", [".vst3", ".clap"]),
    };
    let base = variable(base)
        .with_context(|| format!("{base} is not set, so your plugin folders are unknown"))?;
    Ok(names.map(|name| base.join(parent).join(name)))
}

/// Copies `bundle` into `folder`. An older copy is replaced only once the new one is complete, and
/// is never written over: a running host may have it mapped into memory.
fn install(bundle: &Path, folder: &Path) -> Result<PathBuf> {
    let installed = folder.join(bundle.file_name().context("the bundle has no name")?);
    let partial = installed.with_added_extension("partial");
    workspace::remove(&partial)?;
    fs::create_dir_all(folder)
        .and_then(|()| workspace::copy(bundle, &partial))
        .with_context(|| format!("could not copy the plugin to {}", folder.display()))?;
    workspace::remove(&installed).context("close any host that has Unhiss loaded")?;
    fs::rename(&partial, &installed)?;
    Ok(installed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_has_its_own_folders() {
        let on = |system| folders(system, |name| Some(name.into())).unwrap();
        assert_eq!(on("linux"), ["HOME/.vst3", "HOME/.clap"].map(PathBuf::from));
        assert_eq!(
            on("macos")[0],
            Path::new("HOME/Library/Audio/Plug-Ins/VST3")
        );
        assert_eq!(
            on("windows")[1],
            Path::new("LOCALAPPDATA/Programs/Common/CLAP")
        );
        assert!(folders("linux", |_| None).is_err());
    }

    #[test]
    fn installing_again_leaves_nothing_of_the_older_bundle() -> Result<()> {
        let work = env::temp_dir().join(format!("unhiss-install-{}", std::process::id()));
        let (bundle, folder) = (work.join("Unhiss.vst3"), work.join("plugins"));
        for version in ["old", "new"] {
            workspace::remove(&bundle)?;
            fs::create_dir_all(bundle.join("Contents"))?;
            fs::write(bundle.join("Contents").join(version), version)?;
            install(&bundle, &folder)?;
        }
        let contents = folder.join("Unhiss.vst3/Contents");
        assert_eq!(fs::read_to_string(contents.join("new"))?, "new");
        assert!(!contents.join("old").exists());
        assert_eq!(fs::read_dir(&folder)?.count(), 1);
        workspace::remove(&work)
    }
}
