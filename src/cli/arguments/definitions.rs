//! The subcommands and their flags. Help, completions and the man page all come from here.

use super::builders::{choices, option, switch, wrapped};
use super::{number, parameters};
use crate::cli::format::Depth;
use crate::cli::time::TimeRange;
use crate::cli::write::Container;
use crate::dsp::ParamId;
use clap::builder::PossibleValue;
use clap::{Arg, ArgAction, ArgGroup, Command, ValueHint, value_parser};
use clap_complete::Shell;
use std::path::PathBuf;

pub const EXAMPLES: &str = "  Clean a take, learning the noise from a pause in it:
    unhiss denoise take.wav -o clean.wav --learn 0.5..2
  Clean a folder of recordings, with a sample of their noise:
    unhiss denoise tapes/ -o cleaned/ --noise hiss.wav
  Take a backing track's spill out of a vocal:
    unhiss denoise vocal.wav -o dry.wav --reference backing.wav --two-pass
  Clean a video's sound, and keep its picture (this needs ffmpeg):
    unhiss denoise talk.mp4 -o clean.mp4";

pub fn command() -> Command {
    Command::new("unhiss")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Removes noise, hum and the spill of a known source from recordings")
        .before_help(format!("Examples:\n{EXAMPLES}"))
        .after_help("`unhiss denoise --help` lists every option.")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([denoise(), learn(), plot(), super::microphone::command()])
        .subcommand(preset())
        .subcommand(
            Command::new("completions")
                .about("Print a shell's completions")
                .arg(
                    Arg::new("shell")
                        .required(true)
                        .value_parser(value_parser!(Shell)),
                ),
        )
        .subcommand(Command::new("man").about("Print the man page"))
}

fn denoise() -> Command {
    let inputs = file(
        "input",
        "IN",
        "Audio or video files, folders of them, or - for WAV on standard input",
    );
    let output = "A .wav, .flac or .aiff file; with ffmpeg, .mp3, .m4a, .ogg, .opus, .mp4, .mov, \
                  .mkv or .webm; a folder; or - for WAV on standard output";
    let noise = [
        file("noise", "FILE", "A recording of the noise alone").long("noise"),
        ranges("learn", "A stretch of each input that holds only noise"),
        file(
            "profile",
            "FILE",
            "A .unhiss profile, from `unhiss learn` or the plugin",
        )
        .long("profile"),
    ];
    let reference = [
        file(
            "reference",
            "FILE",
            "The sidechain: a recording of what spills into the input",
        )
        .long("reference")
        .visible_alias("sidechain"),
        switch(
            "wiener-hopf",
            "Cancel with the optimal fixed filter of --taps, solved over the whole file",
        )
        .requires("reference")
        .conflicts_with("canceller"),
    ];
    let track = option(
        "track",
        "N",
        "Which of several audio tracks to clean, from 1",
    );
    let two_pass = "Study each file first: its noise, or with --reference its delay and the room, so \
                    that the first sample is as clean as the last";
    subcommand("denoise", "Clean audio files, and the sound of videos")
        .before_help(format!("Examples:\n{EXAMPLES}"))
        .args([
            inputs.required(true).num_args(1..),
            output_file("OUT", output),
        ])
        .arg(track.value_parser(value_parser!(u16).range(1..)))
        .arg(parameters::preset())
        .arg(switch("two-pass", two_pass))
        .next_help_heading("Noise (tracked as it goes, if none of these is given)")
        .group(ArgGroup::new("noise-source").args(noise.iter().map(Arg::get_id)))
        .args(noise)
        .next_help_heading("Reduction")
        .args(parameters::flags(|parameter| {
            !parameters::serves_canceller(parameter)
        }))
        .next_help_heading("Cancelling spill")
        .args(reference)
        .args(parameters::flags(parameters::serves_canceller))
        .next_help_heading("Output")
        .args(output_options())
}

fn output_options() -> [Arg; 8] {
    let integer = |bits| Depth::Integer { bits };
    let depths = choices([
        ("8".into(), integer(8)),
        ("16".into(), integer(16)),
        ("24".into(), integer(24)),
        ("32".into(), integer(32)),
        (PossibleValue::new("32f").alias("float"), Depth::Float32),
        ("64f".into(), Depth::Float64),
    ]);
    let named = |container: Container| {
        let others = container.extensions().iter().skip(1).copied();
        (
            PossibleValue::new(container.extension()).aliases(others),
            container,
        )
    };
    let containers = choices(Container::ALL.map(named));
    [
        option(
            "bits",
            "BITS",
            "The output's depth, f for float [default: the input's]",
        )
        .value_parser(depths)
        .ignore_case(true),
        option(
            "bitrate",
            "RATE",
            "A lossy output's bit rate, such as 192k [default: no less than the input's]",
        )
        .value_parser(number::bit_rate),
        option(
            "format",
            "FORMAT",
            "The format of the files in an output folder [default: the input's if it is wav, flac \
             or aiff, and else wav]",
        )
        .value_parser(containers)
        .ignore_case(true),
        switch(
            "keep-video",
            "In an output folder, keep videos as videos, and do not write only their sound",
        ),
        file(
            "plot",
            "FILE.png",
            "Draw spectrograms of before, after and removed; a folder, for several inputs",
        )
        .long("plot"),
        switch("json", "Report as JSON"),
        switch("quiet", "Report only warnings and errors").short('q'),
        option(
            "jobs",
            "N",
            "Clean this many files at once [default: one for each core]",
        )
        .short('j')
        .value_parser(value_parser!(u16).range(1..)),
    ]
}

fn learn() -> Command {
    use ParamId::{Frame, Live, Window};
    subcommand(
        "learn",
        "Save a profile of a noise, for denoise and the plugin",
    )
    .arg(
        file(
            "input",
            "IN",
            "An audio file, or - for WAV on standard input",
        )
        .required(true),
    )
    .arg(output_file("FILE.unhiss", "The profile to write"))
    .arg(ranges(
        "range",
        "The stretch that holds only noise, if not all does",
    ))
    .next_help_heading("Settings for which the profile is exact (it serves all others too)")
    .arg(parameters::preset())
    .args(parameters::flags(|p| matches!(p, Frame | Window | Live)))
}

fn preset() -> Command {
    let output = "The name to save it under, for --preset and the editor; a .unhiss-preset file; \
                  or - for standard output";
    subcommand(
        "preset",
        "Save settings as a preset or, with no -o, list the presets",
    )
    .arg_required_else_help(false)
    .arg(output_file("NAME", output).required(false))
    .arg(parameters::preset().requires("output"))
    .arg(
        file("profile", "FILE", "A .unhiss profile to save with it")
            .long("profile")
            .requires("output"),
    )
    .next_help_heading("Settings")
    .args(
        parameters::flags(|_| true)
            .into_iter()
            .map(|flag| flag.requires("output")),
    )
}

fn plot() -> Command {
    subcommand("plot", "Draw spectrograms of two versions of a recording")
        .arg(file("before", "BEFORE", "The recording as it was").required(true))
        .arg(
            file(
                "after",
                "AFTER",
                "The same, cleaned, and with the same timing",
            )
            .required(true),
        )
        .arg(output_file("FILE.png", "The picture to write"))
}

fn subcommand(name: &'static str, about: &'static str) -> Command {
    Command::new(name)
        .about(about)
        .arg_required_else_help(true)
        .args_override_self(true)
        .next_line_help(true)
}

fn file(id: &'static str, value_name: &'static str, help: &str) -> Arg {
    Arg::new(id)
        .value_name(value_name)
        .value_parser(value_parser!(PathBuf))
        .value_hint(ValueHint::AnyPath)
        .help(wrapped(help))
}

fn output_file(value_name: &'static str, help: &str) -> Arg {
    let output = file("output", value_name, help);
    output.short('o').long("output").required(true)
}

/// A flag whose values are stretches of time, or `None` for `auto`.
fn ranges(id: &'static str, help: &str) -> Arg {
    let help = format!(
        "{help}, such as 0.5..2, 500ms..1.5s or 1:02.5..1:04. Repeat it for several, or give auto \
         to have them found"
    );
    option(id, "START..END", &help)
        .action(ArgAction::Append)
        .value_parser(|text: &str| match text.eq_ignore_ascii_case("auto") {
            true => Ok(None),
            false => text.parse::<TimeRange>().map(Some),
        })
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_definitions_are_consistent() {
        super::command().debug_assert();
    }
}
