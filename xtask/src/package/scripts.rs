//! The scripts that install and uninstall an unpacked archive.

use anyhow::Result;
use std::fs;
use std::path::Path;

/// The installer's and the uninstaller's, such that a double click runs them.
pub fn names(system: &str) -> [&'static str; 2] {
    match system {
        "windows" => ["Install.cmd", "Uninstall.cmd"],
        "macos" => ["Install.command", "Uninstall.command"],
        _ => ["install.sh", "uninstall.sh"],
    }
}

pub fn write(system: &str, folder: &Path) -> Result<()> {
    let [installer, uninstaller] = names(system);
    let (texts, line_end) = match system {
        "windows" => {
            let call = format!("@call \"%~dp0{installer}\" /uninstall\n");
            ([include_str!("files/Install.cmd").to_owned(), call], "\r\n")
        }
        _ => {
            let call =
                format!("#!/bin/sh\nexec sh \"$(dirname \"$0\")/{installer}\" --uninstall\n");
            ([include_str!("files/install.sh").to_owned(), call], "\n")
        }
    };
    for (name, text) in [installer, uninstaller].into_iter().zip(texts) {
        let path = folder.join(name);
        fs::write(&path, text.replace("\r\n", "\n").replace('\n', line_end))?;
        #[cfg(unix)]
        fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
    }
    Ok(())
}
