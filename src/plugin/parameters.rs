//! The host's parameters, made from [`ParamId`].
//!
//! nice-plug has no logarithmic range, so a number is kept as its position from 0 to 1.

use crate::dsp::{Config, Kind, ParamId};
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use std::ops::RangeInclusive;
use std::sync::Arc;

enum Control {
    Position(FloatParam),
    Steps(IntParam),
    Switch(BoolParam),
}

/// One control for each of [`ParamId::ALL`], in that order.
pub(super) struct Parameters(Box<[(ParamId, Control)]>);

/// The values of a parameter that moves in steps.
fn steps(parameter: ParamId) -> Option<RangeInclusive<i32>> {
    match parameter.spec().kind {
        Kind::Choice(choices) => Some(0..=choices.len() as i32 - 1),
        Kind::Whole { min, max } => Some(min..=max),
        Kind::Switch | Kind::Number { .. } => None,
    }
}

fn is_switch(parameter: ParamId) -> bool {
    matches!(parameter.spec().kind, Kind::Switch)
}

/// Hosts are told not to automate what changes the latency.
macro_rules! unless_it_is_a_setting {
    ($parameter:expr, $control:expr) => {
        if $parameter.changes_latency() {
            $control.non_automatable()
        } else {
            $control
        }
    };
}

fn position_control(parameter: ParamId) -> FloatParam {
    let default = parameter.to_position(parameter.default_value());
    let show = move |position| parameter.format(parameter.from_position(position));
    let read = move |text: &str| Some(parameter.to_position(parameter.parse(text)?));
    FloatParam::new(
        parameter.spec().name,
        default,
        FloatRange::Linear { min: 0.0, max: 1.0 },
    )
    .with_value_to_string(Arc::new(show))
    .with_string_to_value(Arc::new(read))
}

fn steps_control(parameter: ParamId, steps: RangeInclusive<i32>) -> IntParam {
    let (min, max) = steps.into_inner();
    let default = parameter.default_value() as i32;
    let control = IntParam::new(
        parameter.spec().name,
        default,
        IntRange::Linear { min, max },
    )
    .with_value_to_string(Arc::new(move |value| parameter.format(value as f32)))
    .with_string_to_value(Arc::new(move |text| Some(parameter.parse(text)? as i32)));
    unless_it_is_a_setting!(parameter, control)
}

fn switch_control(parameter: ParamId) -> BoolParam {
    let control = BoolParam::new(parameter.spec().name, parameter.default_value() != 0.0)
        .with_value_to_string(Arc::new(move |on| parameter.format(on.into())))
        .with_string_to_value(Arc::new(move |text| Some(parameter.parse(text)? != 0.0)));
    match parameter {
        ParamId::Bypass => control.make_bypass(),
        _ => unless_it_is_a_setting!(parameter, control),
    }
}

impl Parameters {
    /// `on_change` is told of each new position, step or switching, on the thread that makes it.
    pub fn new(on_change: Arc<dyn Fn(ParamId, f32) + Send + Sync>) -> Self {
        let control = |p| {
            let on_change = on_change.clone();
            match steps(p) {
                Some(steps) => Control::Steps(
                    steps_control(p, steps)
                        .with_callback(Arc::new(move |step| on_change(p, step as f32))),
                ),
                None if is_switch(p) => Control::Switch(
                    switch_control(p).with_callback(Arc::new(move |on| on_change(p, on.into()))),
                ),
                None => Control::Position(
                    position_control(p).with_callback(Arc::new(move |at| on_change(p, at))),
                ),
            }
        };
        Self(ParamId::ALL.iter().map(|&p| (p, control(p))).collect())
    }

    /// The present values, with any modulation. Real-time safe.
    pub fn settings(&self) -> Config {
        let mut settings = Config::default();
        for (parameter, control) in &self.0 {
            let value = match control {
                Control::Position(c) if c.value() == c.default_plain_value() => continue,
                Control::Position(c) => parameter.from_position(c.value()),
                Control::Steps(c) => c.value() as f32,
                Control::Switch(c) => c.value().into(),
            };
            settings.set(*parameter, value);
        }
        settings
    }

    pub fn add_to(&self, page: &mut impl RemoteControlsPage, parameter: ParamId) {
        match self.0.iter().find(|(p, _)| *p == parameter) {
            Some((_, Control::Position(c))) => page.add_param(c),
            Some((_, Control::Steps(c))) => page.add_param(c),
            Some((_, Control::Switch(c))) => page.add_param(c),
            None => page.add_spacer(),
        }
    }

    /// The parameter of one of [`pointers`](Self::pointers).
    pub fn owner(&self, pointer: ParamPtr) -> Option<ParamId> {
        self.pointers()
            .find_map(|(parameter, own)| (own == pointer).then_some(parameter))
    }

    /// Where a parameter stands on the host's scale from 0 to 1, without modulation.
    pub fn position(&self, parameter: ParamId) -> f32 {
        let mut own = self.pointers().filter(|(p, _)| *p == parameter);
        // SAFETY: the pointer is to one of `self`'s controls.
        own.next().map_or(0.0, |(_, pointer)| unsafe {
            pointer.unmodulated_normalized_value()
        })
    }

    /// Moves a parameter on that scale. Real-time safe.
    pub fn set_position(&self, parameter: ParamId, position: f32) {
        for (_, pointer) in self.pointers().filter(|(p, _)| *p == parameter) {
            // SAFETY: the pointer is to one of `self`'s controls.
            unsafe { pointer._internal_set_normalized_value(position) };
        }
    }

    /// The framework's handles, which are valid for as long as `self` is.
    pub fn pointers(&self) -> impl Iterator<Item = (ParamId, ParamPtr)> {
        self.0.iter().map(|(parameter, control)| match control {
            Control::Position(c) => (*parameter, c.as_ptr()),
            Control::Steps(c) => (*parameter, c.as_ptr()),
            Control::Switch(c) => (*parameter, c.as_ptr()),
        })
    }
}

/// The number that nice-plug gives hosts for a parameter: the bytes of its ID as the digits of a
/// number in base 31, modulo 2³¹.
pub(super) fn host_id(parameter: ParamId) -> u32 {
    let digits = parameter.spec().id.bytes().map(u32::from);
    digits.fold(0u32, |sum, digit| sum.wrapping_mul(31).wrapping_add(digit)) % (1 << 31)
}

/// The parameter that hosts know by this number.
pub(super) fn from_host_id(id: u32) -> Option<ParamId> {
    ParamId::all().find(|&parameter| host_id(parameter) == id)
}

/// The folder in which hosts list a parameter. Each holds an unbroken run of [`ParamId::ALL`],
/// because some hosts number the parameters folder by folder.
pub(super) fn group(parameter: ParamId) -> &'static str {
    use ParamId::*;
    match parameter {
        Method | Source | Alpha | Beta | Frame | Window | Live | Smoothing | Curve1 | Curve2
        | Curve3 | Curve4 | Curve5 | Link | Learn => "Noise",
        Canceller | Step | Taps | Tail | Freeze | Lookahead => "Sidechain",
        Mix | Listen | Bypass => "Output",
        Voice | Hum => "Voice and hum",
    }
}

/// Where `value` lies on the host's scale from 0 to 1.
pub(super) fn host_position(parameter: ParamId, value: f32) -> f32 {
    match steps(parameter).map(RangeInclusive::into_inner) {
        Some((min, max)) => IntRange::Linear { min, max }.normalize(value.round() as i32),
        None => parameter.to_position(value),
    }
}

/// How a position is saved.
pub(super) fn to_saved(parameter: ParamId, position: f32) -> ParamValue {
    match steps(parameter).map(RangeInclusive::into_inner) {
        Some((min, max)) => ParamValue::I32(IntRange::Linear { min, max }.unnormalize(position)),
        None if is_switch(parameter) => ParamValue::Bool(position > 0.5),
        None => ParamValue::F32(position),
    }
}

/// The position of a value that has been through [`valid_or_default`].
pub(super) fn from_saved(parameter: ParamId, saved: &ParamValue) -> f32 {
    match *saved {
        ParamValue::I32(step) => host_position(parameter, step as f32),
        ParamValue::Bool(on) => on.into(),
        ParamValue::F32(position) => position,
        ParamValue::String(_) => host_position(parameter, parameter.default_value()),
    }
}

/// `saved` if it is a value that `parameter` can have, or else the default.
pub(super) fn valid_or_default(parameter: ParamId, saved: Option<&ParamValue>) -> ParamValue {
    let default = parameter.default_value();
    match (steps(parameter), is_switch(parameter), saved) {
        (Some(steps), _, Some(&ParamValue::I32(v))) if steps.contains(&v) => ParamValue::I32(v),
        (Some(_), ..) => ParamValue::I32(default as i32),
        (_, true, Some(&ParamValue::Bool(on))) => ParamValue::Bool(on),
        (_, true, _) => ParamValue::Bool(default != 0.0),
        (.., Some(&ParamValue::F32(v))) if (0.0..=1.0).contains(&v) => ParamValue::F32(v),
        _ => ParamValue::F32(parameter.to_position(default)),
    }
}
