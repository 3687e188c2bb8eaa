//! The parameters as control ports, in the order of [`ParamId::ALL`].

use super::abi::{
    HINT_BOUNDED, HINT_DEFAULT_0, HINT_DEFAULT_1, HINT_DEFAULT_LOW, HINT_DEFAULT_MAXIMUM,
    HINT_DEFAULT_MIDDLE, HINT_INTEGER, HINT_LOGARITHMIC, HINT_TOGGLED, RangeHint,
};
use crate::dsp::{Kind, ParamId};

/// Some hosts want a value for every control, so their number is fixed. A new parameter takes the
/// first unused port, on which 0 has to mean its default.
pub const COUNT: usize = 32;
const _: () = assert!(ParamId::ALL.len() <= COUNT);

pub(super) const UNUSED_HINT: RangeHint = RangeHint {
    flags: HINT_BOUNDED | HINT_DEFAULT_0,
    lower: 0.0,
    upper: 1.0,
};

/// Hosts work out a logarithmic default in single precision. A value that is this close to the
/// default, as a fraction of it, is the default.
const DEFAULT_TOLERANCE: f32 = 1e-5;

/// LADSPA has no units and no lists of choices, so the name carries them.
pub fn name(parameter: ParamId) -> String {
    let spec = parameter.spec();
    match spec.kind {
        Kind::Choice(choices) => {
            let numbered = choices.iter().enumerate();
            let numbered: Vec<_> = numbered.map(|(n, id)| format!("{n}={id}")).collect();
            format!("{} ({})", spec.name, numbered.join(" "))
        }
        _ if spec.unit.is_empty() || !spec.unit.is_ascii() => spec.name.into(),
        _ => format!("{} ({})", spec.name, spec.unit),
    }
}

/// A hint can only put a default at a few points of a range, so three ranges are narrowed to suit.
pub(super) fn hint(parameter: ParamId) -> RangeHint {
    let (min, max) = parameter.range();
    let default = parameter.default_value();
    let geometric_middle = HINT_LOGARITHMIC | HINT_DEFAULT_MIDDLE;
    let (default_flags, lower, upper) = match parameter {
        ParamId::Beta => (HINT_DEFAULT_LOW, 0.0, 80.0),
        ParamId::Step => (geometric_middle, 0.000_025, max),
        ParamId::Tail => (geometric_middle, 80.0, max),
        ParamId::Taps => (geometric_middle, min, max),
        _ if default == 0.0 => (HINT_DEFAULT_0, min, max),
        _ if default == 1.0 => (HINT_DEFAULT_1, min, max),
        _ if default == max => (HINT_DEFAULT_MAXIMUM, min, max),
        _ => (HINT_DEFAULT_MIDDLE, min, max),
    };
    let kind_flags = match parameter.spec().kind {
        Kind::Switch => HINT_TOGGLED,
        Kind::Number { .. } => HINT_BOUNDED,
        Kind::Choice(_) | Kind::Whole { .. } => HINT_BOUNDED | HINT_INTEGER,
    };
    RangeHint {
        flags: default_flags | kind_flags,
        lower,
        upper,
    }
}

/// What a port has to hold for `value`. Beta is a reduction in decibels there.
pub fn to_port(parameter: ParamId, value: f32) -> f32 {
    match parameter {
        ParamId::Beta => (20.0 * f64::from(value).recip().log10()) as f32,
        _ => value,
    }
}

/// The inverse of [`to_port`]. It may be out of range, or not a number.
pub(super) fn from_port(parameter: ParamId, held: f32) -> f32 {
    let value = match (parameter, parameter.spec().kind) {
        (ParamId::Beta, _) => 10f32.powf(-held.abs() / 20.0),
        (_, Kind::Switch) if !held.is_nan() => f32::from(held > 0.0),
        _ => held,
    };
    let default = parameter.default_value();
    match (value - default).abs() <= DEFAULT_TOLERANCE * default {
        true => default,
        false => value,
    }
}
