//! Starting points, shared by the editor and the command line.

use super::{Canceller, Config, FrameSize, Method, Source};

/// The heading under which a [`Preset`] is listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PresetGroup {
    /// For any material.
    General,
    /// For a microphone with a voice in it.
    Voice,
    /// For a noise that is on the sidechain.
    Sidechain,
    /// The settings that the thesis measures.
    Thesis,
}

impl PresetGroup {
    /// Every group, in the order of the editor's menu.
    pub const ALL: &'static [Self] = &[Self::General, Self::Voice, Self::Sidechain, Self::Thesis];

    /// Its label.
    pub fn name(self) -> &'static str {
        match self {
            Self::General => "Any material",
            Self::Voice => "Speech and song",
            Self::Sidechain => "With a sidechain",
            Self::Thesis => "From the thesis",
        }
    }

    /// The presets in it.
    pub fn presets(self) -> impl Iterator<Item = &'static Preset> {
        Preset::ALL
            .iter()
            .filter(move |preset| preset.group == self)
    }
}

/// Named settings. Loading them leaves the profile alone.
#[derive(Clone, Copy, Debug)]
pub struct Preset {
    /// Its name on the command line.
    pub id: &'static str,
    /// Its label.
    pub name: &'static str,
    /// One sentence on when to choose it.
    pub help: &'static str,
    /// Where it is listed.
    pub group: PresetGroup,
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
    /// Every preset. New ones come at the end; [`PresetGroup`] orders them for a menu.
    pub const ALL: &'static [Self] = &[
        Self {
            id: "voice",
            name: "Default",
            help: "Steady noise under speech, song or music.",
            group: PresetGroup::General,
            change: |_| {},
        },
        Self {
            id: "music",
            name: "Music",
            help: "Instruments and mixes: a longer frame, and less reduction to keep decays whole.",
            group: PresetGroup::General,
            change: |settings| {
                settings.frame = FrameSize::N4096;
                settings.beta = 0.2;
            },
        },
        Self {
            id: "gentle",
            name: "Gentle",
            help: "A take that is nearly clean: 9 dB off the noise, and the room stays.",
            group: PresetGroup::General,
            change: |settings| {
                settings.alpha = 0.8;
                settings.beta = 0.355;
            },
        },
        Self {
            id: "hum",
            name: "Hum",
            help: "Mains hum and buzz: a frame that parts the harmonics, and more reduction in the bass.",
            group: PresetGroup::General,
            change: |settings| {
                settings.frame = FrameSize::N8192;
                settings.curve_db = [20.0, 15.0, 8.0, 0.0, 0.0];
            },
        },
        Self {
            id: "live-microphone",
            name: "Live microphone",
            help: "Monitoring and streaming: under 6 ms of latency.",
            group: PresetGroup::Voice,
            change: |settings| {
                settings.live = true;
                settings.beta = 0.158;
            },
        },
        Self {
            id: "speaker-spill",
            name: "Speaker spill",
            help: "A loudspeaker in the microphone: removes only what the sidechain explains, with a longer tail.",
            group: PresetGroup::Sidechain,
            change: |settings| {
                settings.source = Source::Sidechain;
                settings.tail_ms = 600.0;
            },
        },
        Self {
            id: "thesis-lms-fast",
            name: "Thesis: LMS fast",
            help: "Plain LMS with 16 taps and a step of 0.005.",
            group: PresetGroup::Thesis,
            change: |settings| thesis_lms(settings, 16, 0.005),
        },
        Self {
            id: "thesis-lms-balanced",
            name: "Thesis: LMS balanced",
            help: "Plain LMS with 32 taps and a step of 0.0005.",
            group: PresetGroup::Thesis,
            change: |settings| thesis_lms(settings, 32, 0.0005),
        },
        Self {
            id: "thesis-lms-precise",
            name: "Thesis: LMS precise",
            help: "Plain LMS with 64 taps and a step of 0.0001.",
            group: PresetGroup::Thesis,
            change: |settings| thesis_lms(settings, 64, 0.0001),
        },
        Self {
            id: "thesis-magnitude",
            name: "Thesis: magnitude",
            help: "Magnitude subtraction of three times the noise, in frames of 4096.",
            group: PresetGroup::Thesis,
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
            group: PresetGroup::Thesis,
            change: |settings| {
                settings.method = Method::Wiener;
                settings.source = Source::Sidechain;
                settings.beta = LEAST_BETA;
                settings.frame = FrameSize::N4096;
                settings.canceller = Canceller::Off;
            },
        },
        Self {
            id: "voice-only",
            name: "Voice only",
            help: "Removes all that is not a voice: keyboards, dishes, traffic.",
            group: PresetGroup::Voice,
            change: |settings| settings.voice = true,
        },
        Self {
            id: "call",
            name: "Call",
            help: "Calls and streams: only the voice, under 6 ms of latency, and 40 dB of reduction.",
            group: PresetGroup::Voice,
            change: |settings| {
                settings.voice = true;
                settings.live = true;
                settings.beta = 0.01;
            },
        },
    ];

    /// The preset with this ID or label, in any letter case.
    pub fn find(name: &str) -> Option<&'static Self> {
        let is_it = |known: &str| known.eq_ignore_ascii_case(name.trim());
        Self::ALL.iter().find(|p| is_it(p.id) || is_it(p.name))
    }

    /// The defaults, with this preset's changes.
    pub fn config(&self) -> Config {
        let mut settings = Config::default();
        (self.change)(&mut settings);
        settings
    }
}
