//! The parameters: the one place that the plugin, the command line and the editor read them from.

mod access;
mod table;
mod text;

use super::Config;

/// One thing that a user can set. Its value is an `f32`: a number, 0 or 1, or a choice's index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "`ParamId::spec` describes each")]
#[non_exhaustive]
pub enum ParamId {
    Method,
    Source,
    Alpha,
    Beta,
    Frame,
    Window,
    Live,
    Smoothing,
    Curve1,
    Curve2,
    Curve3,
    Curve4,
    Curve5,
    Link,
    Learn,
    Canceller,
    Step,
    Taps,
    Tail,
    Freeze,
    Lookahead,
    Mix,
    Listen,
    Bypass,
    Voice,
    Hum,
}

/// A parameter's names and range.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spec {
    /// What hosts store it under, and its flag on the command line.
    pub id: &'static str,
    /// Its label.
    pub name: &'static str,
    /// One sentence on what it does.
    pub help: &'static str,
    /// The unit of its text, or nothing.
    pub unit: &'static str,
    /// The values that it takes.
    pub kind: Kind,
}

/// The values that a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// An index into these names.
    Choice(&'static [&'static str]),
    /// 0 for off, 1 for on.
    Switch,
    /// Any number in a range.
    Number {
        /// The least value.
        min: f32,
        /// The greatest value.
        max: f32,
        /// How the values lie along a control.
        scale: Scale,
    },
    /// An integer in a range.
    Whole {
        /// The least value.
        min: i32,
        /// The greatest value.
        max: i32,
    },
}

/// How a number lies along a control, from position 0 to position 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// Equal distances add equal amounts.
    Linear,
    /// Equal distances multiply by equal factors.
    Logarithmic,
    /// A gain shown as a reduction: none at position 0, and decibels that grow with the square of
    /// the position, so that the useful first 40 dB take most of the way.
    Reduction,
}

impl ParamId {
    /// Every parameter, in the order that hosts list them. New ones come at the end.
    pub const ALL: &'static [Self] = &[
        Self::Method,
        Self::Source,
        Self::Alpha,
        Self::Beta,
        Self::Frame,
        Self::Window,
        Self::Live,
        Self::Smoothing,
        Self::Curve1,
        Self::Curve2,
        Self::Curve3,
        Self::Curve4,
        Self::Curve5,
        Self::Link,
        Self::Learn,
        Self::Canceller,
        Self::Step,
        Self::Taps,
        Self::Tail,
        Self::Freeze,
        Self::Lookahead,
        Self::Mix,
        Self::Listen,
        Self::Bypass,
        Self::Voice,
        Self::Hum,
    ];

    /// The points of the reduction curve, from low to high.
    pub const CURVE: [Self; 5] = [
        Self::Curve1,
        Self::Curve2,
        Self::Curve3,
        Self::Curve4,
        Self::Curve5,
    ];

    /// [`ALL`](Self::ALL), by value.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.iter().copied()
    }

    /// Its value in [`Config::default`].
    pub fn default_value(self) -> f32 {
        Config::default().get(self)
    }

    /// Whether it changes the latency. Hosts should not automate such a parameter.
    pub fn changes_latency(self) -> bool {
        matches!(self, Self::Frame | Self::Live | Self::Lookahead)
    }

    /// The least and the greatest value.
    pub fn range(self) -> (f32, f32) {
        match self.spec().kind {
            Kind::Choice(names) => (0.0, (names.len() - 1) as f32),
            Kind::Switch => (0.0, 1.0),
            Kind::Number { min, max, .. } => (min, max),
            Kind::Whole { min, max } => (min as f32, max as f32),
        }
    }

    /// The nearest value that it can take; the default for a NaN.
    pub fn clamp(self, value: f32) -> f32 {
        let (min, max) = self.range();
        match self.spec().kind {
            _ if value.is_nan() => self.default_value(),
            Kind::Number { .. } => value.clamp(min, max),
            _ => value.clamp(min, max).round(),
        }
    }

    /// Where `value` lies along a control, from 0 to 1.
    pub fn to_position(self, value: f32) -> f32 {
        let (min, max) = self.range();
        let [value, min, max] = [self.clamp(value), min, max].map(f64::from);
        let position = match self.scale() {
            Scale::Linear => (value - min) / (max - min),
            Scale::Logarithmic => (value / min).ln() / (max / min).ln(),
            Scale::Reduction => ((max / value).ln() / (max / min).ln()).sqrt(),
        };
        position as f32
    }

    /// The value at a position from 0 to 1. The default's position gives exactly the default.
    pub fn from_position(self, position: f32) -> f32 {
        let default = self.default_value();
        if position == self.to_position(default) {
            return default;
        }
        let (min, max) = self.range();
        let [position, min, max] = [position.clamp(0.0, 1.0), min, max].map(f64::from);
        let value = match self.scale() {
            Scale::Linear => min + position * (max - min),
            Scale::Logarithmic => min * (max / min).powf(position),
            Scale::Reduction => max * (min / max).powf(position * position),
        };
        self.clamp(value as f32)
    }

    fn scale(self) -> Scale {
        match self.spec().kind {
            Kind::Number { scale, .. } => scale,
            _ => Scale::Linear,
        }
    }
}
