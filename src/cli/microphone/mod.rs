//! `unhiss microphone`: the LADSPA plugin as a source in PipeWire, which every program can record.
//!
//! No audio passes through this process. It writes a configuration, and PipeWire does the rest.

mod autostart;
mod configuration;
mod devices;
mod foreground;
mod library;

use super::console;
use super::failure::{Failure, Result};
use crate::dsp::Config;
use configuration::{Chain, DESCRIPTION};
use devices::{Devices, Direction};
use std::path::PathBuf;

pub struct Request {
    pub action: Action,
    /// A name, or a part of one. Without it, the system's default input.
    pub input: Option<String>,
    pub echo: Echo,
    pub library: Option<PathBuf>,
    pub settings: Config,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Run,
    Install,
    Uninstall,
    List,
    Print,
}

/// The output whose sound is cancelled.
#[derive(Clone)]
pub enum Echo {
    None,
    /// Whichever is the default at each moment.
    DefaultOutput,
    Output(String),
}

pub fn run(request: &Request) -> Result<()> {
    if !cfg!(target_os = "linux") {
        return Err(Failure::new(
            "`unhiss microphone` needs PipeWire, which only Linux has",
            "Use the standalone application with a virtual audio cable",
        ));
    }
    let say = |line: &str| console::result(line, false);
    if request.action == Action::Uninstall {
        return autostart::uninstall().map(|report| say(&report));
    }
    let devices = Devices::query()?;
    if request.action == Action::List {
        say(&devices.listing());
        return Ok(());
    }
    let input = devices.choose(Direction::Input, request.input.as_deref())?;
    let echo = match &request.echo {
        Echo::Output(name) => {
            Echo::Output(devices.choose(Direction::Output, Some(name))?.name.clone())
        }
        other => other.clone(),
    };
    let chain = Chain {
        library: library::find(request.library.as_deref())?,
        input: input.name.clone(),
        echo,
        settings: request.settings,
    };
    let summary = format!("\"{DESCRIPTION}\" cleans \"{}\"", input.description);
    match request.action {
        Action::Print => say(&chain.drop_in()),
        Action::Install => {
            let path = autostart::install(&chain.drop_in())?;
            say(&format!(
                "{summary} from your next login on, or at once after\n\n    \
                 systemctl --user restart pipewire\n\n\
                 Wrote {}, which needs {} to stay where it is.\n\
                 To take it away: unhiss microphone --uninstall",
                path.display(),
                chain.library
            ));
        }
        _ if devices.has_unhiss => {
            return Err(Failure::new(
                format!("\"{DESCRIPTION}\" is already there"),
                "Stop the other `unhiss microphone`, or run `unhiss microphone --uninstall`",
            ));
        }
        _ => foreground::run(&chain.client(), || {
            say(&format!(
                "{summary}. Choose it as the input in your programs. Ctrl-C takes it away."
            ));
        })?,
    }
    Ok(())
}
