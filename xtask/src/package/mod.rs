//! `cargo xtask package`: one archive with the bundles, the command and the licences.

mod notices;
mod trial;

use crate::product::{APPLE_TARGETS, Product};
use crate::workspace;
use anyhow::{Context, Result, bail, ensure};
use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Copied from the project as they are.
const DOCUMENTS: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];
/// Each file, with the arguments that make the command print it.
const GENERATED: [(&str, &[&str]); 5] = [
    ("unhiss.1", &["man"]),
    ("completions/unhiss.bash", &["completions", "bash"]),
    ("completions/unhiss.fish", &["completions", "fish"]),
    ("completions/_unhiss", &["completions", "zsh"]),
    ("completions/_unhiss.ps1", &["completions", "powershell"]),
];

pub fn run(arguments: &[String]) -> Result<()> {
    let (product, processor, triples) = match arguments {
        [] => (Product::release()?, ARCH, vec![host_triple()?]),
        [option] if option == "--universal" => {
            ensure!(
                OS == "macos",
                "a universal binary can only be made on macOS"
            );
            let triples = APPLE_TARGETS.map(String::from).into();
            (Product::universal()?, "universal", triples)
        }
        _ => bail!("`package` takes no arguments but --universal"),
    };
    let archive = pack(
        &product,
        processor,
        &triples,
        &workspace::target()?.join("dist"),
    )?;
    trial::unpack_and_try(&archive)?;
    println!("Wrote {}", archive.display());
    println!("Unpacked elsewhere, its command and its CLAP bundle both removed a noise.");
    Ok(())
}

/// Writes the archive into `folder`, and returns its path.
fn pack(product: &Product, processor: &str, triples: &[String], folder: &Path) -> Result<PathBuf> {
    let version = String::from_utf8(printed(Command::new(&product.command).arg("--version"))?)?;
    let name = format!("{}-{OS}-{processor}", version.trim().replace(' ', "-"));
    let stage = tempfile::tempdir()?;
    let contents = stage.path().join(&name);
    fs::create_dir_all(contents.join("completions"))?;

    let built = [
        &product.bundles.vst3,
        &product.bundles.clap,
        &product.command,
    ];
    let documents = DOCUMENTS.map(|name| workspace::root().join(name));
    for path in built.into_iter().chain(&documents) {
        let copy = contents.join(path.file_name().context("a path has no name")?);
        workspace::copy(path, &copy).with_context(|| format!("could not copy {path:?}"))?;
    }
    for (file, arguments) in GENERATED {
        let text = printed(Command::new(&product.command).args(arguments))?;
        fs::write(contents.join(file), text)?;
    }
    fs::write(contents.join("INSTALL.txt"), include_str!("INSTALL.txt"))?;
    fs::write(contents.join(notices::FILE), notices::text(triples)?)?;

    // Every system has a `tar`. That of Windows and macOS also writes the zip that users there expect.
    let extension = if OS == "linux" { "tar.gz" } else { "zip" };
    fs::create_dir_all(folder)?;
    let archive = folder.join(format!("{name}.{extension}"));
    let mut tar = Command::new("tar");
    tar.arg("-acf").arg(&archive).arg("-C").arg(stage.path());
    workspace::run(tar.arg(name))?;
    Ok(archive)
}

fn host_triple() -> Result<String> {
    let triple = printed(Command::new("rustc").args(["--print", "host-tuple"]))?;
    Ok(String::from_utf8(triple)?.trim().to_owned())
}

/// The standard output of a program that has to succeed.
fn printed(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output();
    let output = output.with_context(|| format!("could not start {command:?}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed: {complaint}");
    Ok(output.stdout)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_archive_works_when_it_is_unpacked_elsewhere() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let product = Product::for_tests(folder.path())?;
        let archive = pack(&product, ARCH, &[host_triple()?], folder.path())?;
        trial::unpack_and_try(&archive)
    }

    #[test]
    fn the_notices_cover_what_is_shipped_and_not_the_tests_tools() -> Result<()> {
        let text = notices::text(&[host_triple()?])?;
        for wanted in [
            "symphonia ",
            "Mozilla Public License",
            "nice-plug ",
            "ISC",
            "Noto Sans",
        ] {
            assert!(text.contains(wanted), "{wanted} is missing");
        }
        assert!(!text.contains("proptest") && !text.contains("clack-host"));
        Ok(())
    }
}
