//! The project's chores, run as `cargo xtask COMMAND`. One file a command.

mod actions;
mod bench;
mod bundle;
mod cargo;
mod cross;
mod demo;
mod desktop;
mod extras;
mod footprint;
mod hosts;
mod install;
mod package;
mod product;
mod soak;
mod wav;
mod workspace;

use anyhow::{Result, bail};

struct Command {
    name: &'static str,
    arguments: &'static str,
    help: &'static str,
    /// Runs in the workspace's root, with the arguments that follow the command's name.
    run: fn(&[String]) -> Result<()>,
}

const COMMANDS: &[Command] = &[
    Command {
        name: "demo",
        arguments: "",
        help: "Build the plugin, clean a noisy take with it in a host, and show before and after",
        run: demo::run,
    },
    Command {
        name: "bundle",
        arguments: "[unhiss] [--release] [--standalone] [cargo build options]",
        help: "Build Unhiss.vst3, Unhiss.clap and the LADSPA library in target/bundled",
        run: bundle::run,
    },
    Command {
        name: "install",
        arguments: "",
        help: "Build the plugins, the command and the standalone application, and install them",
        run: install::install,
    },
    Command {
        name: "uninstall",
        arguments: "",
        help: "Remove them again, leaving presets, profiles and settings",
        run: install::uninstall,
    },
    Command {
        name: "package",
        arguments: "[--universal | --windows]",
        help: "Build an archive in target/dist, for this system, for both kinds of Mac, or for Windows",
        run: package::run,
    },
    Command {
        name: "cross",
        arguments: "[windows] [macos-arm] [macos-intel] [arm] [wine] [wine-hosts]",
        help: "On Debian: clippy for Windows and macOS, and tests under qemu and Wine",
        run: cross::run,
    },
    Command {
        name: "hosts",
        arguments: "[pytest options]",
        help: "Test the VST3 bundle in pedalboard, DawDreamer and Ardour, installing them first",
        run: hosts::run,
    },
    Command {
        name: "soak",
        arguments: "[MINUTES [CANCELLER]...]",
        help: "Loop a take through each canceller for two hours of audio, or for MINUTES",
        run: soak::run,
    },
    Command {
        name: "bench",
        arguments: "[throughput] [callbacks] [actions] [footprint] [peers]",
        help: "Measure processor time and memory, beside FFmpeg, RNNoise, DeepFilterNet and Speex",
        run: bench::run,
    },
    Command {
        name: "screenshot",
        arguments: "[--states [NAME]...]",
        help: "Photograph the editor for the README, or in every state, under Xvfb",
        run: desktop::screenshot,
    },
    Command {
        name: "window-test",
        arguments: "[habits] [cycle]",
        help: "Test the editor's window in each format, with audio running, under Xvfb",
        run: desktop::window_test,
    },
    Command {
        name: "random-host",
        arguments: "[CALLS [SEED]]",
        help: "Make a host's calls in a random order in each format, under Xvfb",
        run: desktop::random_host,
    },
];

fn usage() -> String {
    let mut text = String::from("Usage: cargo xtask COMMAND\n");
    for command in COMMANDS {
        let line = format!("{} {}", command.name, command.arguments);
        text += &format!("\n  {}\n      {}", line.trim_end(), command.help);
    }
    text
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let asks_for_help = |word: &String| ["help", "--help", "-h"].contains(&word.as_str());
    if arguments.is_empty() || arguments.iter().any(asks_for_help) {
        println!("{}", usage());
        return Ok(());
    }
    // Scripts may know `window-test` by its first name.
    let name = match arguments[0].as_str() {
        "windows" => "window-test",
        name => name,
    };
    let Some(command) = COMMANDS.iter().find(|command| command.name == name) else {
        bail!("there is no command `{}`\n\n{}", arguments[0], usage());
    };
    std::env::set_current_dir(workspace::root())?;
    (command.run)(&arguments[1..])
}
