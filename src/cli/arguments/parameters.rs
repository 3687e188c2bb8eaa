//! A flag for each of the engine's parameters, and one for its presets.

use super::builders::{choices, option, switch};
use crate::dsp::{Config, Kind, ParamId, Preset};
use clap::builder::PossibleValue;
use clap::{Arg, ArgMatches};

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
    let named = |preset: &Preset| {
        let name = PossibleValue::new(preset.id).alias(preset.name);
        (name.help(preset.help), preset.config())
    };
    option(
        "preset",
        "NAME",
        "Start from one of the editor's presets; other flags change it",
    )
    .value_parser(choices(Preset::ALL.iter().map(named)))
    .ignore_case(true)
}

/// The flags of the parameters that are `wanted`.
pub fn flags(wanted: impl Fn(ParamId) -> bool) -> Vec<Arg> {
    let offered = ParamId::all().filter(|&p| is_offered(p));
    offered.filter(|&p| wanted(p)).flat_map(flags_of).collect()
}

/// The preset or the defaults, changed by the flags that were given.
pub fn settings(matches: &ArgMatches) -> Config {
    let mut settings: Config = matches.get_one("preset").copied().unwrap_or_default();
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
            vec![flag.ignore_case(true)]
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
                is_integer: false,
            };
            let gain = Number {
                range: (min, max),
                unit: "",
                is_integer: false,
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
                unit: if spec.unit.is_ascii() { spec.unit } else { "" },
                is_integer: matches!(spec.kind, Kind::Whole { .. }),
            };
            vec![number.flag(spec.id, help, default, |value| value)]
        }
    }
}

/// The numbers that a flag takes. Unlike a knob, it refuses one that is out of range.
#[derive(Clone, Copy)]
struct Number {
    range: (f32, f32),
    unit: &'static str,
    is_integer: bool,
}

impl Number {
    fn flag(self, id: &'static str, help: &str, default: f32, to_value: fn(f32) -> f32) -> Arg {
        let help = format!("{help} [{}, default: {default}]", self.range_text());
        option(id, "N", &help)
            .allow_hyphen_values(self.range.0 < 0.0)
            .allow_negative_numbers(true)
            .value_parser(move |text: &str| self.parse(text).map(to_value))
    }

    fn range_text(self) -> String {
        let text = format!("{} to {} {}", self.range.0, self.range.1, self.unit);
        text.trim_end().into()
    }

    fn parse(self, text: &str) -> Result<f32, String> {
        let text = text.trim().to_lowercase().replace('−', "-");
        let digits = text
            .strip_suffix(&self.unit.to_lowercase())
            .unwrap_or(&text);
        let number = digits.trim().parse::<f32>().ok();
        let fits = |number: &f32| {
            (self.range.0..=self.range.1).contains(number)
                && (!self.is_integer || number.fract() == 0.0)
        };
        number.filter(fits).ok_or_else(|| {
            let kind = if self.is_integer {
                "whole number"
            } else {
                "number"
            };
            let comma = if text.contains(',') {
                ", with no comma"
            } else {
                ""
            };
            format!("give a {kind} from {}{comma}", self.range_text())
        })
    }
}
