//! Numbers as people type them.

use super::builders::option;
use crate::cli::decimal::{only_reading, readings};
use clap::Arg;

/// Bits a second, from `192`, `192k`, `192 kbps` or `192000`.
pub fn bit_rate(text: &str) -> Result<u32, String> {
    const LIMITS: std::ops::RangeInclusive<f64> = 6e3..=10e6;
    let text = text.trim().to_lowercase();
    let digits = text.trim_end_matches(|c: char| !c.is_ascii_digit());
    let in_bits = |number: f64| match text[digits.len()..].trim() {
        "" if number < *LIMITS.start() => Some(1e3 * number),
        "" | "bps" | "bit/s" => Some(number),
        "k" | "kb" | "kbps" | "kbit" | "kb/s" | "kbit/s" => Some(1e3 * number),
        _ => None,
    };
    let rates = readings(digits).into_iter().filter_map(in_bits);
    let mut rates: Vec<f64> = rates.filter(|rate| LIMITS.contains(rate)).collect();
    rates.dedup();
    let rate = only_reading(&rates).ok_or("give kilobits a second, such as 192k")?;
    rate.map(|rate| rate as u32)
}

/// The numbers that a flag takes. Unlike a knob, it refuses one that is out of range.
#[derive(Clone, Copy, Default)]
pub struct Number {
    pub range: (f32, f32),
    pub unit: &'static str,
    pub is_integer: bool,
    /// 12 dB of reduction is also called −12 dB.
    pub ignores_sign: bool,
}

impl Number {
    pub fn flag(self, id: &'static str, help: &str, default: f32, to_value: fn(f32) -> f32) -> Arg {
        let help = format!("{help} [{}, default: {default}]", self.range_text());
        option(id, "N", &help)
            .allow_hyphen_values(true)
            .value_parser(move |text: &str| self.parse(text).map(to_value))
    }

    fn range_text(self) -> String {
        let unit = if self.unit.is_ascii() { self.unit } else { "" };
        let text = format!("{} to {} {unit}", self.range.0, self.range.1);
        text.trim_end().into()
    }

    fn parse(self, text: &str) -> Result<f32, String> {
        let text = text.trim().to_lowercase().replace(['−', '–'], "-");
        let digits = text.trim_end_matches(|c: char| !c.is_ascii_digit() && c != '.');
        let scale = match (text[digits.len()..].trim(), self.unit) {
            ("", _) | ("x", "×") => 1.0,
            ("s", "ms") => 1000.0,
            (typed, unit) if typed.eq_ignore_ascii_case(unit) => 1.0,
            ("db", "") if self.range.1 == 1.0 => {
                return Err("this is a plain factor; --reduction takes decibels".into());
            }
            _ => f64::NAN,
        };
        let value = |number: f64| {
            scale
                * if self.ignores_sign {
                    number.abs()
                } else {
                    number
                }
        };
        let fits = |&value: &f64| {
            (self.range.0..=self.range.1).contains(&(value as f32))
                && (!self.is_integer || (value as f32).fract() == 0.0)
        };
        let values: Vec<f64> = readings(digits)
            .into_iter()
            .map(value)
            .filter(fits)
            .collect();
        let kind = if self.is_integer {
            "whole number"
        } else {
            "number"
        };
        let refusal = || format!("give a {kind} from {}", self.range_text());
        only_reading(&values)
            .ok_or_else(refusal)?
            .map(|value| value as f32)
    }
}
