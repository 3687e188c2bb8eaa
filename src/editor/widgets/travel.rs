//! A parameter's values along the travel of its control.

use crate::dsp::{Kind, ParamId};

/// Fraction of the travel that one notch of the wheel covers.
const NOTCH: f32 = 0.01;
/// How much slower a control moves with Shift.
pub const FINE: f32 = 0.1;

/// The value at a position, rounded as it is shown, so that what is read is what is heard.
pub fn value(parameter: ParamId, position: f32) -> f32 {
    rounded(parameter, parameter.from_position(position))
}

/// The value that `exact` is shown as.
pub fn rounded(parameter: ParamId, exact: f32) -> f32 {
    parameter.parse(&parameter.format(exact)).unwrap_or(exact)
}

/// The value one notch up or down from `from`. It differs, unless the travel ends there.
pub fn step(parameter: ParamId, from: f32, up: bool, fine: bool) -> f32 {
    // A menu lists its choices downwards.
    let is_menu = matches!(parameter.spec().kind, Kind::Choice(_));
    let direction = if up == is_menu { -1.0 } else { 1.0 };
    let stride = if fine { NOTCH * FINE } else { NOTCH };
    let start = parameter.to_position(from);
    let shown = parameter.format(from);
    (1..=(1.0 / stride).ceil() as usize)
        .map(|strides| value(parameter, start + direction * stride * strides as f32))
        .find(|&next| parameter.format(next) != shown)
        .unwrap_or(from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_finest_steps_cross_every_parameter_from_end_to_end() {
        for parameter in ParamId::all() {
            let up = !matches!(parameter.spec().kind, Kind::Choice(_));
            let first = value(parameter, 0.0);
            let last = (0..1500).fold(first, |from, _| {
                let top = from == value(parameter, 1.0);
                if top {
                    from
                } else {
                    step(parameter, from, up, true)
                }
            });
            assert_eq!(last, value(parameter, 1.0), "{parameter:?}");
        }
    }

    #[test]
    fn turning_reduction_up_lowers_the_floor() {
        assert!(step(ParamId::Beta, 0.1, true, false) < 0.1);
    }
}
