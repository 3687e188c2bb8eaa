//! [`Parameter`]: the values of [`ParamId`] that the first release had.

use crate::dsp::{ParamId, Spec};

macro_rules! parameters {
    ($($name:ident),*) => {
        /// One of the first 24 parameters. It cannot grow; [`ParamId`] has these and all later ones.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[allow(missing_docs, reason = "`Parameter::spec` describes each")]
        pub enum Parameter {
            $($name),*
        }

        impl Parameter {
            /// All of them, in the order that hosts list them.
            pub const ALL: [Self; 24] = [$(Self::$name),*];

            const fn id(self) -> ParamId {
                match self {
                    $(Self::$name => ParamId::$name),*
                }
            }
        }
    };
}

parameters!(
    Method, Source, Alpha, Beta, Frame, Window, Live, Smoothing, Curve1, Curve2, Curve3, Curve4,
    Curve5, Link, Learn, Canceller, Step, Taps, Tail, Freeze, Lookahead, Mix, Listen, Bypass
);

impl From<Parameter> for ParamId {
    fn from(parameter: Parameter) -> Self {
        parameter.id()
    }
}

impl Parameter {
    /// The points of the reduction curve, from low to high.
    pub const CURVE: [Self; 5] = [
        Self::Curve1,
        Self::Curve2,
        Self::Curve3,
        Self::Curve4,
        Self::Curve5,
    ];

    /// See [`ParamId::spec`].
    pub const fn spec(self) -> Spec {
        self.id().spec()
    }

    /// See [`ParamId::default_value`].
    pub fn default_value(self) -> f32 {
        self.id().default_value()
    }

    /// See [`ParamId::changes_latency`].
    pub fn changes_latency(self) -> bool {
        self.id().changes_latency()
    }

    /// See [`ParamId::range`].
    pub fn range(self) -> (f32, f32) {
        self.id().range()
    }

    /// See [`ParamId::clamp`].
    pub fn clamp(self, value: f32) -> f32 {
        self.id().clamp(value)
    }

    /// See [`ParamId::to_position`].
    pub fn to_position(self, value: f32) -> f32 {
        self.id().to_position(value)
    }

    /// See [`ParamId::from_position`].
    pub fn from_position(self, position: f32) -> f32 {
        self.id().from_position(position)
    }

    /// See [`ParamId::format`].
    pub fn format(self, value: f32) -> String {
        self.id().format(value)
    }

    /// See [`ParamId::parse`].
    pub fn parse(self, text: &str) -> Option<f32> {
        self.id().parse(text)
    }
}
