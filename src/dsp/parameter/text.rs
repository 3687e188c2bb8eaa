//! A value as people read and type it.

use super::{Kind, ParamId};

impl ParamId {
    /// `value` as text, with its unit. Beta is shown as a reduction in decibels.
    ///
    /// [`parse`](Self::parse) reads the text back to a value that has the same text.
    pub fn format(self, value: f32) -> String {
        let value = self.clamp(value);
        let spec = self.spec();
        // Rounding first, and adding zero, keeps "-0.0" out.
        let tenths = |value: f32| (10.0 * value).round() / 10.0 + 0.0;
        let number = match (self, spec.kind) {
            (_, Kind::Choice(names)) => return names[value as usize].to_owned(),
            (_, Kind::Switch) => return if value > 0.0 { "on" } else { "off" }.to_owned(),
            (Self::Alpha, _) => format!("{:.2}", value + 0.0),
            (Self::Beta, _) => format!("{:.1}", tenths(-20.0 * value.log10())),
            (Self::Step, _) => three_digits(value),
            _ if Self::CURVE.contains(&self) => format!("{:+.1}", tenths(value)),
            _ => format!("{:.0}", value + 0.0),
        };
        format!("{number} {}", spec.unit).trim_end().to_owned()
    }

    /// Reads typed text, in any case, with or without the unit, and with a decimal point or
    /// comma. A number that is out of range gives the nearest value.
    pub fn parse(self, text: &str) -> Option<f32> {
        let text = text
            .trim()
            .to_lowercase()
            .replace(',', ".")
            .replace('−', "-");
        match self.spec().kind {
            Kind::Choice(names) => names
                .iter()
                .position(|name| *name == text)
                .map(|index| index as f32),
            Kind::Switch => match text.as_str() {
                "on" | "true" | "yes" | "1" => Some(1.0),
                "off" | "false" | "no" | "0" => Some(0.0),
                _ => None,
            },
            Kind::Number { .. } | Kind::Whole { .. } => self.parse_number(&text),
        }
    }

    fn parse_number(self, text: &str) -> Option<f32> {
        let digits = text.trim_end_matches(|c: char| !c.is_ascii_digit() && c != '.');
        let number = digits.parse::<f32>().ok()?;
        let number = match (text[digits.len()..].trim(), self.spec().unit) {
            ("", _) | ("x", "×") => number,
            ("s", "ms") => 1000.0 * number,
            (typed, unit) if typed.eq_ignore_ascii_case(unit) => number,
            _ => return None,
        };
        Some(self.clamp(match self {
            // People type a reduction with either sign.
            Self::Beta => 10f32.powf(-number.abs() / 20.0),
            _ => number,
        }))
    }
}

/// A value up to 1, to three significant digits, with no exponent and no trailing zeros.
fn three_digits(value: f32) -> String {
    let decimals = (2.0 - value.log10().floor()) as usize;
    let text = format!("{value:.decimals$}");
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}
