//! A flag for each of the engine's parameters, and one for its presets.

use super::builders::{choices, option, switch};
use super::number::Number;
use crate::cli::preset::{self, Chosen};
use crate::dsp::{Config, Kind, ParamId, Preset};
use clap::builder::{PathBufValueParser, PossibleValue, TypedValueParser};
use clap::{Arg, ArgMatches, Command, Error};
use std::ffi::OsStr;

/// Beta in decibels, as the editor shows it.
const REDUCTION: &str = "reduction";

pub fn serves_canceller(parameter: ParamId) -> bool {
    use ParamId::{Canceller, Freeze, Lookahead, Step, Tail, Taps};
    matches!(
        parameter,
        Canceller | Step | Taps | Tail | Freeze | Lookahead
    )
}

pub fn preset() -> Arg {
    let help = "Start from a preset, which other flags change: one of these, one of your own by \
                its name, or a preset's file";
    option("preset", "NAME", help).value_parser(PresetParser)
}

/// Takes any name or file, and offers the factory presets to help and completions.
#[derive(Clone)]
struct PresetParser;

impl TypedValueParser for PresetParser {
    type Value = Chosen;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        value: &OsStr,
    ) -> Result<Chosen, Error> {
        let parser = PathBufValueParser::new()
            .try_map(|name| preset::choose(&name).map_err(|f| f.to_string()));
        parser.parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let offered = |preset: &Preset| PossibleValue::new(preset.id).help(preset.help);
        Some(Box::new(Preset::ALL.iter().map(offered)))
    }
}

/// The preset that was named, if one was.
pub fn chosen_preset(matches: &ArgMatches) -> Option<&Chosen> {
    matches.try_get_one("preset").ok().flatten()
}

/// The flags of the parameters that are `wanted`.
pub fn flags(wanted: impl Fn(ParamId) -> bool) -> Vec<Arg> {
    let offered = ParamId::all().filter(|&p| is_offered(p));
    offered.filter(|&p| wanted(p)).flat_map(flags_of).collect()
}

/// The preset or the defaults, changed by the flags that were given.
pub fn settings(matches: &ArgMatches) -> Config {
    let chosen = chosen_preset(matches);
    let mut settings = chosen.map_or_else(Config::default, |chosen| chosen.preset.config);
    for parameter in ParamId::all() {
        if let Some(value) = given(matches, parameter) {
            settings.set(parameter, value);
        }
    }
    settings
}

/// The value that a flag gave to `parameter`, if one did.
pub fn given(matches: &ArgMatches, parameter: ParamId) -> Option<f32> {
    let number = |id: &str| matches.try_get_one::<f32>(id).ok().flatten().copied();
    let is_set = |id: &str| matches!(matches.try_get_one(id), Ok(Some(true)));
    let spec = parameter.spec();
    match (parameter, spec.kind) {
        _ if !is_offered(parameter) => None,
        (_, Kind::Switch) if is_set(spec.id) => Some(1.0),
        (_, Kind::Switch) => is_set(&negated(spec.id)).then_some(0.0),
        (ParamId::Beta, _) => number(spec.id).or(number(REDUCTION)),
        _ => number(spec.id),
    }
}

/// Learning is asked for with a stretch of time, and only a host bypasses.
fn is_offered(parameter: ParamId) -> bool {
    !matches!(parameter, ParamId::Learn | ParamId::Bypass)
}

/// The editor's word for a parameter, as a flag, if it is another word: `--strength`.
fn label(parameter: ParamId) -> Option<&'static str> {
    let spec = parameter.spec();
    let label = spec.name.to_lowercase().replace(' ', "-");
    (label != spec.id && !ParamId::CURVE.contains(&parameter)).then(|| &*label.leak())
}

fn negated(id: &str) -> String {
    format!("no-{id}")
}

fn flags_of(parameter: ParamId) -> Vec<Arg> {
    let spec = parameter.spec();
    let (default, (min, max)) = (parameter.default_value(), parameter.range());
    let help = spec.help.trim_end_matches('.');
    match spec.kind {
        Kind::Choice(names) => {
            let help = format!("{help} [default: {}]", parameter.format(default));
            let indexed = names
                .iter()
                .zip(0_u8..)
                .map(|(n, i)| (n.into(), f32::from(i)));
            let flag = option(spec.id, "NAME", &help).value_parser(choices(indexed));
            vec![flag.ignore_case(true).visible_aliases(label(parameter))]
        }
        // The flag that restates the default is there to undo a preset, and stays out of the help.
        Kind::Switch => {
            let (is_on, off_id): (_, &str) = (default > 0.0, negated(spec.id).leak());
            let off_help = format!("Turns off {}, which {}", spec.name, help.to_lowercase());
            vec![
                switch(spec.id, help).hide(is_on).overrides_with(off_id),
                switch(off_id, &off_help).hide(!is_on),
            ]
        }
        _ if parameter == ParamId::Beta => {
            let in_db = |beta: f32| (20.0 * beta.recip().log10()).round();
            let reduction = Number {
                range: (in_db(max), in_db(min)),
                unit: spec.unit,
                ignores_sign: true,
                ..Number::default()
            };
            let gain = Number {
                range: (min, max),
                ..Number::default()
            };
            let gain_help = "The same as the least gain: --beta 0.1 is --reduction 20";
            vec![
                (reduction.flag(REDUCTION, help, in_db(default), |db| {
                    10_f32.powf(-db / 20.0)
                }))
                .conflicts_with(spec.id),
                gain.flag(spec.id, gain_help, default, |beta| beta),
            ]
        }
        Kind::Number { .. } | Kind::Whole { .. } => {
            let number = Number {
                range: (min, max),
                unit: spec.unit,
                is_integer: matches!(spec.kind, Kind::Whole { .. }),
                ignores_sign: false,
            };
            let flag = number.flag(spec.id, help, default, |value| value);
            vec![flag.visible_aliases(label(parameter))]
        }
    }
}
