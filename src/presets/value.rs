//! One parameter's key and value in a preset file.

use crate::dsp::{Kind, ParamId};

/// Beta in decibels. The key `beta` is the gain itself, as on the command line.
const REDUCTION: &str = "reduction";

/// A key as it is compared: "Step size", "step_size" and "--step-size" are the same.
pub fn normalised(key: &str) -> String {
    let letters = key.chars().filter(|c| c.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

/// The parameter with this ID or label, given a [`normalised`] key.
pub fn parameter(key: &str) -> Option<ParamId> {
    let key = key.trim_end_matches(['α', 'β', 'μ', 'µ']);
    ParamId::all().find(|parameter| {
        let spec = parameter.spec();
        [spec.id, spec.name]
            .map(normalised)
            .iter()
            .any(|name| name == key)
    })
}

fn gain_of(reduction_db: f32) -> f32 {
    ParamId::Beta.clamp(10f32.powf(-reduction_db.abs() / 20.0))
}

/// The key and the text that [`parse`] reads back to exactly `value`.
pub fn format(parameter: ParamId, value: f32) -> (&'static str, String) {
    let (spec, value) = (parameter.spec(), parameter.clamp(value));
    let shown = parameter.format(value);
    match spec.kind {
        Kind::Choice(_) | Kind::Switch => (spec.id, shown),
        _ if parameter == ParamId::Beta => match parse(parameter, REDUCTION, &shown) {
            Ok(read) if read == value => (REDUCTION, shown),
            _ => (spec.id, format!("{value}  # a reduction of {shown}")),
        },
        _ if spec.unit.is_empty() || !spec.unit.is_ascii() => (spec.id, value.to_string()),
        _ => (spec.id, format!("{value} {}", spec.unit)),
    }
}

/// The value, or else what to give instead. Unlike a knob, it refuses a number out of range.
pub fn parse(parameter: ParamId, key: &str, text: &str) -> Result<f32, String> {
    match parameter.spec().kind {
        Kind::Choice(names) => parameter
            .parse(text)
            .ok_or_else(|| format!("one of {}", names.join(", "))),
        Kind::Switch => parameter.parse(text).ok_or_else(|| "on or off".to_owned()),
        Kind::Number { .. } | Kind::Whole { .. } => parse_number(parameter, key, text),
    }
}

fn parse_number(parameter: ParamId, key: &str, text: &str) -> Result<f32, String> {
    let text = text.to_lowercase().replace(',', ".");
    let text = text.replace(['−', '–'], "-");
    let digits = text.trim_end_matches(|c: char| !c.is_ascii_digit() && c != '.');
    let typed_unit = text[digits.len()..].trim();

    let is_beta = parameter == ParamId::Beta;
    let is_db = is_beta && (key.starts_with(REDUCTION) || typed_unit == "db");
    let ((min, max), unit) = match (is_db, is_beta) {
        (true, _) => ((0.0, (-20.0 * parameter.range().0.log10()).round()), "dB"),
        (_, true) => (parameter.range(), ""),
        _ => (parameter.range(), parameter.spec().unit),
    };
    let factor = match (typed_unit, unit) {
        ("", _) | ("x", "×") => Some(1.0),
        ("s", "ms") => Some(1000.0),
        (typed, unit) => typed.eq_ignore_ascii_case(unit).then_some(1.0),
    };
    let number = digits.parse::<f64>().ok().zip(factor);
    let number = number.map(|(number, factor)| (number * factor) as f32);
    // People write a reduction with either sign.
    let number = number.map(|number| if is_db { number.abs() } else { number });

    let is_integer = matches!(parameter.spec().kind, Kind::Whole { .. });
    // "1,000" taps may mean one or a thousand.
    let is_ambiguous = is_integer && digits.ends_with(".000") && factor == Some(1.0);
    let fits = |number: &f32| {
        (min..=max).contains(number) && !is_ambiguous && (!is_integer || number.fract() == 0.0)
    };
    match number.filter(fits) {
        Some(number) if is_db => Ok(gain_of(number)),
        Some(number) => Ok(number),
        None => {
            let kind = if is_integer { "an integer" } else { "a number" };
            let range = format!("{kind} from {min} to {max} {unit}");
            let grouping = if max >= 1000.0 && digits.contains(['.', ' ', '\'']) {
                ", with no mark between the thousands"
            } else {
                ""
            };
            Err(format!("{}{grouping}", range.trim_end()))
        }
    }
}
