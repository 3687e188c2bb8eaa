//! The kinds of flag that the subcommands are built from.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction};

/// Help is indented by ten columns, and has to fit in eighty.
const HELP_COLUMNS: usize = 70;

pub fn option(id: &'static str, value_name: &'static str, help: &str) -> Arg {
    Arg::new(id)
        .long(id)
        .value_name(value_name)
        .help(wrapped(help))
}

pub fn switch(id: &'static str, help: &str) -> Arg {
    Arg::new(id)
        .long(id)
        .action(ArgAction::SetTrue)
        .help(wrapped(help))
}

/// Reads one of a list of names as the value that goes with it.
pub fn choices<T: Copy + Send + Sync + 'static>(
    pairs: impl IntoIterator<Item = (PossibleValue, T)>,
) -> impl TypedValueParser<Value = T> {
    let (names, values): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
    PossibleValuesParser::new(names.clone()).try_map(move |text| {
        let index = names.iter().position(|name| name.matches(&text, true));
        index.map(|index| values[index]).ok_or("not in the list")
    })
}

pub fn wrapped(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < HELP_COLUMNS => line.extend([" ", word]),
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}
