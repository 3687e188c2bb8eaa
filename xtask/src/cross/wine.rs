//! The tests of the library, the plugin and the command, built for Windows and run under Wine.

use super::{MINGW, WINDOWS_GNU, null, toolchain};
use crate::workspace;
use anyhow::Result;
use std::fs;
use std::path::Path;
use std::process::Command;

pub const WINE: &str = "/usr/lib/wine/wine64";
/// Every Rust program imports this DLL, which Wine 8 lacks. Without it they end with status 53.
const RANDOM_DLL: &str = "drive_c/windows/system32/bcryptprimitives.dll";
const RANDOM_SOURCE: &str = "\
unsigned char SystemFunction036(void *data, unsigned long size);
__declspec(dllexport) int ProcessPrng(void *data, unsigned long long size) {
    return SystemFunction036(data, size);
}
";

pub fn test() -> Result<()> {
    // A VST3 instance makes a hidden window, for which Wine needs a screen.
    toolchain::install_packages(&["xvfb", "xauth"])?;
    let mut test = Command::new("xvfb-run");
    test.args(["--auto-servernum", env!("CARGO")]);
    test.args(["test", "--locked", "--no-fail-fast", "--lib", "--tests"])
        .args(super::windows_options()?);
    test.arg(toolchain::setting(
        WINDOWS_GNU,
        "runner",
        &format!("{WINE:?}"),
    ));
    let prefix = workspace::target()?.join("cross/wine");
    prepare(&prefix)?;
    // The prefix has no FFmpeg, so the tests that need one have to be free to skip.
    workspace::run(in_prefix(&mut test, &prefix).env_remove("CI"))?;
    let program = workspace::target()?
        .join(WINDOWS_GNU)
        .join("debug/unhiss.exe");
    null::compare(|| {
        let mut wine = Command::new(WINE);
        in_prefix(&mut wine, &prefix).arg(&program);
        wine
    })
}

pub fn in_prefix<'a>(command: &'a mut Command, prefix: &Path) -> &'a mut Command {
    // The overrides keep Wine from offering to download .NET and a browser.
    let settings = [
        ("WINEDEBUG", "-all"),
        // Wine takes the encoding of file names from this.
        ("LC_ALL", "C.UTF-8"),
        ("WINEDLLOVERRIDES", "mscoree,mshtml="),
    ];
    command.env("WINEPREFIX", prefix).envs(settings)
}

/// Makes a prefix in which Rust programs run.
pub fn prepare(prefix: &Path) -> Result<()> {
    toolchain::install_packages(&["wine", "wine64"])?;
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
    // The prefix's desktop has to start anew, on the screen of whatever runs next.
    let mut server = Command::new(Path::new(WINE).with_file_name("wineserver"));
    workspace::run(in_prefix(server.arg("--wait"), prefix))
}
