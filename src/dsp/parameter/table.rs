//! Each parameter's ID, label, help text and range. Saved projects depend on all but the words.

use super::{Kind, ParamId, Scale, Spec};
use crate::dsp::{Canceller, FrameSize, Hum, Listen, Method, Source, Window};

const fn number(min: f32, max: f32, scale: Scale) -> Kind {
    Kind::Number { min, max, scale }
}

const PERCENT: Kind = number(0.0, 100.0, Scale::Linear);

const fn curve(id: &'static str, name: &'static str, help: &'static str) -> Spec {
    Spec {
        id,
        name,
        help,
        unit: "dB",
        kind: number(-20.0, 20.0, Scale::Linear),
    }
}

const fn switch(id: &'static str, name: &'static str, help: &'static str) -> Spec {
    Spec {
        id,
        name,
        help,
        unit: "",
        kind: Kind::Switch,
    }
}

impl ParamId {
    /// Its names and range.
    pub const fn spec(self) -> Spec {
        match self {
            Self::Method => Spec {
                id: "method",
                name: "Method",
                help: "The rule that turns noise down: neural measures best, smooth costs less, the rest are the textbook's.",
                unit: "",
                kind: Kind::Choice(Method::IDS),
            },
            Self::Source => Spec {
                id: "source",
                name: "Noise source",
                help: "Where the noise estimate comes from: auto takes the learned profile, or tracks the noise if there is none.",
                unit: "",
                kind: Kind::Choice(Source::IDS),
            },
            Self::Alpha => Spec {
                id: "alpha",
                name: "Strength",
                help: "How many times the noise estimate is taken: raise it if noise comes through, lower it if the sound dulls.",
                unit: "×",
                kind: number(0.0, 6.0, Scale::Linear),
            },
            Self::Beta => Spec {
                id: "beta",
                name: "Reduction",
                help: "How far the noise is turned down at most.",
                unit: "dB",
                kind: number(0.00001, 1.0, Scale::Reduction),
            },
            Self::Frame => Spec {
                id: "frame",
                name: "Frame size",
                help: "Longer frames part close tones and add latency; none leaves only the canceller, with no latency.",
                unit: "",
                kind: Kind::Choice(FrameSize::IDS),
            },
            Self::Window => Spec {
                id: "window",
                name: "Window",
                help: "The taper of each frame in the magnitude, power and wiener methods.",
                unit: "",
                kind: Kind::Choice(Window::IDS),
            },
            Self::Live => switch(
                "live",
                "Live",
                "Cuts the latency to under 6 ms for monitoring, at some cost in quality.",
            ),
            Self::Smoothing => Spec {
                id: "smoothing",
                name: "Smoothing",
                help: "Moves smooth and neural from quick and detailed to slow and steady.",
                unit: "%",
                kind: PERCENT,
            },
            Self::Curve1 => curve(
                "curve-1",
                "Curve 60 Hz",
                "Adds to the reduction near 60 Hz.",
            ),
            Self::Curve2 => curve(
                "curve-2",
                "Curve 250 Hz",
                "Adds to the reduction near 250 Hz.",
            ),
            Self::Curve3 => curve(
                "curve-3",
                "Curve 1 kHz",
                "Adds to the reduction near 1 kHz.",
            ),
            Self::Curve4 => curve(
                "curve-4",
                "Curve 4 kHz",
                "Adds to the reduction near 4 kHz.",
            ),
            Self::Curve5 => curve(
                "curve-5",
                "Curve 12 kHz",
                "Adds to the reduction near 12 kHz.",
            ),
            Self::Link => switch(
                "link",
                "Link channels",
                "Shares the gains among channels that carry the same sound, so that the stereo image holds still.",
            ),
            Self::Learn => switch(
                "learn",
                "Learn",
                "Captures a noise profile while it is on: play a moment of noise alone.",
            ),
            Self::Canceller => Spec {
                id: "canceller",
                name: "Canceller",
                help: "The filter that removes the sidechain's spill: room suits real rooms, the rest are the textbook's.",
                unit: "",
                kind: Kind::Choice(Canceller::IDS),
            },
            Self::Step => Spec {
                id: "step",
                name: "Step size",
                help: "How fast the canceller adapts: higher follows changes sooner, lower cancels more deeply.",
                unit: "",
                kind: number(0.00001, 1.0, Scale::Logarithmic),
            },
            Self::Taps => Spec {
                id: "taps",
                name: "Taps",
                help: "The length of the lms, nlms and rls filters, in samples; rls stops at 64.",
                unit: "",
                kind: Kind::Whole { min: 1, max: 4096 },
            },
            Self::Tail => Spec {
                id: "tail",
                name: "Tail",
                help: "How much of the room's reverberation the room canceller covers.",
                unit: "ms",
                kind: number(10.0, 2000.0, Scale::Logarithmic),
            },
            Self::Freeze => switch(
                "freeze",
                "Freeze",
                "Keeps cancelling with the filter as it is, and stops adapting it.",
            ),
            Self::Lookahead => Spec {
                id: "lookahead",
                name: "Lookahead",
                help: "Delays the main input, for a sidechain that comes later than its spill.",
                unit: "ms",
                kind: Kind::Whole { min: 0, max: 100 },
            },
            Self::Mix => Spec {
                id: "mix",
                name: "Mix",
                help: "The share of the cleaned signal, against the untouched input.",
                unit: "%",
                kind: PERCENT,
            },
            Self::Listen => Spec {
                id: "listen",
                name: "Listen",
                help: "Plays the cleaned signal, or only what is removed from it.",
                unit: "",
                kind: Kind::Choice(Listen::IDS),
            },
            Self::Bypass => switch(
                "bypass",
                "Bypass",
                "Passes the input through untouched, with the same latency.",
            ),
            Self::Voice => switch(
                "voice",
                "Voice",
                "Removes all that is not speech or song, steady or not; needs the neural method.",
            ),
            Self::Hum => Spec {
                id: "hum",
                name: "Hum",
                help: "Subtracts mains hum where it finds some: auto does so with smooth and neural, on with any method.",
                unit: "",
                kind: Kind::Choice(Hum::IDS),
            },
        }
    }
}
