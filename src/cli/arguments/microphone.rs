//! The flags of `unhiss microphone`.

use super::builders::{option, switch};
use super::parameters;
use crate::cli::microphone::{Action, Echo, Request};
use crate::dsp::{ParamId, Preset};
use clap::{ArgGroup, ArgMatches, Command, ValueHint, value_parser};
use std::path::PathBuf;

/// The preset that the flags change.
const PRESET: &str = "call";
const ACTIONS: [(&str, Action, &str); 4] = [
    (
        "install",
        Action::Install,
        "Set it up at every login, instead of until Ctrl-C",
    ),
    ("uninstall", Action::Uninstall, "Undo --install"),
    (
        "list",
        Action::List,
        "Show the names of the inputs and the outputs",
    ),
    (
        "print",
        Action::Print,
        "Print what --install would write, and change nothing",
    ),
];

pub fn command() -> Command {
    use ParamId::{Freeze, Link, Source};
    let input = "The microphone's name, or a part of it [default: the system's input]";
    let echo = "Also cancel what the loudspeakers play: this output, or else the system's";
    let plugin = "unhiss_ladspa.so, if it is in none of the usual folders";
    Command::new("microphone")
        .about("Offer a clean microphone to every program, through PipeWire")
        .hide(!cfg!(target_os = "linux"))
        .args_override_self(true)
        .next_line_help(true)
        .arg(option("input", "NAME", input))
        .arg(option("echo", "OUTPUT", echo).num_args(0..=1))
        .args(ACTIONS.map(|(id, _, help)| switch(id, help)))
        .group(ArgGroup::new("action").args(ACTIONS.map(|(id, ..)| id)))
        .arg(
            option("plugin", "FILE", plugin)
                .value_parser(value_parser!(PathBuf))
                .value_hint(ValueHint::FilePath),
        )
        .next_help_heading("Settings (they start from the preset `call`, not from the defaults)")
        .args(parameters::flags(|p| !matches!(p, Freeze | Link | Source)))
        .mut_args(|flag| match flag.get_id().as_str() {
            "voice" | "live" => flag.hide(true),
            "no-voice" | "no-live" => flag.hide(false),
            _ => flag,
        })
}

pub fn request(matches: &ArgMatches) -> Request {
    let preset = Preset::find(PRESET);
    let mut settings = preset.map(|preset| preset.config()).unwrap_or_default();
    for parameter in ParamId::all() {
        if let Some(value) = parameters::given(matches, parameter) {
            settings.set(parameter, value);
        }
    }
    let chosen = ACTIONS.iter().find(|(id, ..)| matches.get_flag(id));
    Request {
        action: chosen.map_or(Action::Run, |&(_, action, _)| action),
        input: matches.get_one("input").cloned(),
        echo: match matches.get_one::<String>("echo") {
            Some(name) => Echo::Output(name.clone()),
            None if matches.contains_id("echo") => Echo::DefaultOutput,
            None => Echo::None,
        },
        library: matches.get_one("plugin").cloned(),
        settings,
    }
}
