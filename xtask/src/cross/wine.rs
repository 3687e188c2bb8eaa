//! The tests of the library, the plugin and the command, built for Windows and run under Wine.

use super::{MINGW, WINDOWS_GNU, toolchain};
use crate::workspace;
use anyhow::Result;
use std::fs;
use std::path::Path;
use std::process::Command;

const WINE: &str = "/usr/lib/wine/wine64";
/// Every Rust program imports this DLL, which Wine 8 lacks. Without it they end with status 53.
const RANDOM_DLL: &str = "drive_c/windows/system32/bcryptprimitives.dll";
const RANDOM_SOURCE: &str = "\
unsigned char SystemFunction036(void *data, unsigned long size);
__declspec(dllexport) int ProcessPrng(void *data, unsigned long long size) {
    return SystemFunction036(data, size);
}
";

pub fn test() -> Result<()> {
    toolchain::install_packages(&["wine", "wine64"])?;
    let mut test = Command::new(env!("CARGO"));
    test.args(["test", "--locked", "--lib", "--tests"])
        .args(super::windows_options()?);
    test.arg(toolchain::setting(
        WINDOWS_GNU,
        "runner",
        &format!("{WINE:?}"),
    ));
    let prefix = workspace::target()?.join("cross/wine");
    prepare(&prefix)?;
    // The prefix has no FFmpeg, so the tests that need one have to be free to skip.
    workspace::run(in_prefix(&mut test, &prefix).env_remove("CI"))
}

fn in_prefix<'a>(command: &'a mut Command, prefix: &Path) -> &'a mut Command {
    // The overrides keep Wine from offering to download .NET and a browser.
    let settings = [
        ("WINEDEBUG", "-all"),
        ("WINEDLLOVERRIDES", "mscoree,mshtml="),
    ];
    command.env("WINEPREFIX", prefix).envs(settings)
}

fn prepare(prefix: &Path) -> Result<()> {
    if prefix.join(RANDOM_DLL).exists() {
        return Ok(());
    }
    fs::create_dir_all(prefix)?;
    for arguments in [&["wineboot", "-i"][..], &["winecfg", "-v", "win10"]] {
        workspace::run(in_prefix(Command::new(WINE).args(arguments), prefix))?;
    }
    if !prefix.join(RANDOM_DLL).exists() {
        let source = prefix.join("random.c");
        fs::write(&source, RANDOM_SOURCE)?;
        let mut compiler = Command::new(MINGW);
        compiler.arg(source).args(["-shared", "-ladvapi32", "-o"]);
        workspace::run(compiler.arg(prefix.join(RANDOM_DLL)))?;
    }
    Ok(())
}
