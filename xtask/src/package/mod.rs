//! `cargo xtask package`: one archive with all that a user gets, and a script that installs it.

mod notices;
pub mod scripts;
mod trial;

use crate::cross::old_linux;
use crate::product::{Edition, Product};
use crate::workspace::{self, printed};
use anyhow::{Context, Result, bail};
use std::env::consts::OS;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Each file of the project, and its name in the archive.
const DOCUMENTS: [(&str, &str); 3] = [
    ("docs/guide/install.md", "INSTALL.txt"),
    ("LICENSE-APACHE", "LICENSE-APACHE"),
    ("LICENSE-MIT", "LICENSE-MIT"),
];
/// Each file, with the arguments that make the command print it.
const GENERATED: [(&str, &[&str]); 5] = [
    ("unhiss.1", &["man"]),
    ("completions/unhiss.bash", &["completions", "bash"]),
    ("completions/unhiss.fish", &["completions", "fish"]),
    ("completions/_unhiss", &["completions", "zsh"]),
    ("completions/_unhiss.ps1", &["completions", "powershell"]),
];

pub fn run(arguments: &[String]) -> Result<()> {
    let edition = match arguments {
        [] if OS == "linux" => Edition::old_linux()?,
        [] => Edition::native()?,
        [option] if option == "--universal" => Edition::universal()?,
        [option] if option == "--windows" => Edition::windows()?,
        _ => bail!("`package` takes no arguments but --universal or --windows"),
    };
    println!("Wrote {}", build(&edition)?.display());
    Ok(())
}

/// Builds the archive, tries it if it runs here, and returns its path.
pub fn build(edition: &Edition) -> Result<PathBuf> {
    let runs_here = edition.system() == OS;
    // First, because it would add this system's library to the bundles.
    let own_command = match runs_here {
        true => None,
        false => Some(Product::release()?.command),
    };
    let product = Product::whole(edition, true)?;
    if edition.system() == "linux" {
        let files = product.files().filter(|path| path.is_file());
        files.map(PathBuf::as_path).try_for_each(old_linux::check)?;
    }
    let own_command = own_command.unwrap_or_else(|| product.command.clone());
    let folder = workspace::target()?.join("dist");
    let archive = pack(&product, &own_command, edition, &folder)?;
    if runs_here {
        trial::install_and_try(&archive)?;
        println!("From the archive, the command and the CLAP bundle both removed a noise.");
    }
    Ok(archive)
}

/// Fills `folder` with all that the installer needs. `own_command` is one that runs here.
pub fn stage(product: &Product, own_command: &Path, system: &str, folder: &Path) -> Result<()> {
    fs::create_dir_all(folder.join("completions"))?;
    for path in product.files() {
        let copy = folder.join(path.file_name().context("a path has no name")?);
        workspace::copy(path, &copy).with_context(|| format!("could not copy {path:?}"))?;
    }
    for (file, arguments) in GENERATED {
        fs::write(
            folder.join(file),
            printed(Command::new(own_command).args(arguments))?,
        )?;
    }
    scripts::write(system, folder)
}

/// Writes the archive into `folder`, and returns its path.
fn pack(
    product: &Product,
    own_command: &Path,
    edition: &Edition,
    folder: &Path,
) -> Result<PathBuf> {
    let system = edition.system();
    let name = format!(
        "unhiss-{}-{system}-{}",
        workspace::version()?,
        edition.processor
    );
    let parent = tempfile::tempdir()?;
    let contents = parent.path().join(&name);
    stage(product, own_command, system, &contents)?;
    for (source, name) in DOCUMENTS {
        fs::copy(workspace::root().join(source), contents.join(name))?;
    }
    let notices = notices::text(&edition.triples, product.standalone.is_some())?;
    fs::write(contents.join(notices::FILE), notices)?;

    let extension = if system == "linux" { "tar.gz" } else { "zip" };
    fs::create_dir_all(folder)?;
    let archive = folder.join(format!("{name}.{extension}"));
    workspace::remove(&archive)?;
    // The `tar` of Windows and macOS also writes the zip that users there expect. GNU's does not.
    let (program, flags) = match (OS, extension) {
        ("linux", "zip") => ("zip", "-qr"),
        _ => ("tar", "-acf"),
    };
    let mut archiver = Command::new(program);
    workspace::run(
        archiver
            .arg(flags)
            .arg(&archive)
            .arg(name)
            .current_dir(&parent),
    )?;
    Ok(archive)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_archive_installs_works_and_uninstalls() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let product = Product::for_tests(folder.path())?;
        let archive = pack(
            &product,
            &product.command,
            &Edition::native()?,
            folder.path(),
        )?;
        trial::install_and_try(&archive)
    }

    #[test]
    fn the_notices_cover_what_is_shipped_and_not_the_tests_tools() -> Result<()> {
        let text = notices::text(&Edition::native()?.triples, true)?;
        for wanted in [
            "symphonia ",
            "Mozilla Public License",
            "nice-plug ",
            "ISC",
            "Noto Sans",
            "cpal ",
        ] {
            assert!(text.contains(wanted), "{wanted} is missing");
        }
        assert!(!text.contains("proptest") && !text.contains("clack-host"));
        Ok(())
    }
}
