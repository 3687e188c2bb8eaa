//! Starting points, shared by the editor and the command line.

use super::{Canceller, Config, FrameSize, Method, Source};

/// Named settings. Loading them leaves the profile alone.
#[derive(Clone, Copy, Debug)]
pub struct Preset {
    /// Its name on the command line.
    pub id: &'static str,
    /// Its label.
    pub name: &'static str,
    /// One sentence on when to choose it.
    pub help: &'static str,
    change: fn(&mut Config),
}

impl PartialEq for Preset {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

fn thesis_lms(settings: &mut Config, taps: usize, step: f32) {
    settings.method = Method::Off;
    settings.frame = FrameSize::None;
    settings.canceller = Canceller::Lms;
    settings.taps = taps;
    settings.step = step;
}

/// The floor of the thesis's Wiener filter, which has none.
const LEAST_BETA: f32 = 0.00001;

impl Preset {
    /// Every preset, in the order of the editor's menu.
    pub const ALL: &'static [Self] = &[
        Self {
            id: "voice",
            name: "Voice",
            help: "Speech and vocals: the defaults.",
            change: |_| {},
        },
        Self {
            id: "music",
            name: "Music",
            help: "Instruments and mixes: a longer frame, and less reduction to keep decays whole.",
            change: |settings| {
                settings.frame = FrameSize::N4096;
                settings.beta = 0.2;
            },
        },
        Self {
            id: "gentle",
            name: "Gentle",
            help: "A take that is nearly clean: 9 dB off the noise, and the room stays.",
            change: |settings| {
                settings.alpha = 0.8;
                settings.beta = 0.355;
            },
        },
        Self {
            id: "hum",
            name: "Hum",
            help: "Mains hum and buzz: a frame that parts the harmonics, and more reduction in the bass.",
            change: |settings| {
                settings.frame = FrameSize::N8192;
                settings.curve_db = [20.0, 15.0, 8.0, 0.0, 0.0];
            },
        },
        Self {
            id: "live-microphone",
            name: "Live microphone",
            help: "Monitoring and streaming: under 6 ms of latency.",
            change: |settings| {
                settings.live = true;
                settings.beta = 0.158;
            },
        },
        Self {
            id: "speaker-spill",
            name: "Speaker spill",
            help: "A loudspeaker in the microphone: removes only what the sidechain explains, with a longer tail.",
            change: |settings| {
                settings.source = Source::Sidechain;
                settings.tail_ms = 600.0;
            },
        },
        Self {
            id: "thesis-lms-fast",
            name: "Thesis: LMS fast",
            help: "Plain LMS with 16 taps and a step of 0.005.",
            change: |settings| thesis_lms(settings, 16, 0.005),
        },
        Self {
            id: "thesis-lms-balanced",
            name: "Thesis: LMS balanced",
            help: "Plain LMS with 32 taps and a step of 0.0005.",
            change: |settings| thesis_lms(settings, 32, 0.0005),
        },
        Self {
            id: "thesis-lms-precise",
            name: "Thesis: LMS precise",
            help: "Plain LMS with 64 taps and a step of 0.0001.",
            change: |settings| thesis_lms(settings, 64, 0.0001),
        },
        Self {
            id: "thesis-magnitude",
            name: "Thesis: magnitude",
            help: "Magnitude subtraction of three times the noise, in frames of 4096.",
            change: |settings| {
                settings.method = Method::Magnitude;
                settings.alpha = 3.0;
                settings.frame = FrameSize::N4096;
                settings.canceller = Canceller::Off;
            },
        },
        Self {
            id: "thesis-wiener",
            name: "Thesis: instant Wiener",
            help: "The Wiener gain against the sidechain's own frame, in frames of 4096.",
            change: |settings| {
                settings.method = Method::Wiener;
                settings.source = Source::Sidechain;
                settings.beta = LEAST_BETA;
                settings.frame = FrameSize::N4096;
                settings.canceller = Canceller::Off;
            },
        },
    ];

    /// The defaults, with this preset's changes.
    pub fn config(&self) -> Config {
        let mut settings = Config::default();
        (self.change)(&mut settings);
        settings
    }
}
