//! A Windows host that `tools/wine` works by mouse and keys.
//!
//! `win32-host show BUNDLE SCALE` shows the editor until Escape, and prints its size and each Space
//! that reaches the host. `win32-host load BUNDLE COUNT` loads and unloads the plugin so many times.

#[cfg(windows)]
mod frame;
#[cfg(windows)]
mod hosting;

#[cfg(windows)]
fn main() -> anyhow::Result<()> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [verb, bundle, scale] if verb == "show" => hosting::show(bundle.as_ref(), scale.parse()?),
        [verb, bundle, count] if verb == "load" => hosting::load(bundle.as_ref(), count.parse()?),
        _ => anyhow::bail!("usage: win32-host show BUNDLE SCALE, or win32-host load BUNDLE COUNT"),
    }
}

#[cfg(not(windows))]
fn main() -> anyhow::Result<()> {
    anyhow::bail!("this program is for Windows: run `cargo xtask cross wine-hosts`")
}
