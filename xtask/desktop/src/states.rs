//! The states of the window that are worth a picture.

/// What the microphone and the sidechain carry.
#[derive(Clone, Copy)]
pub enum Sound {
    /// The host never processes.
    None,
    /// The voice and the fan.
    Fan,
    /// The backing track spills in too, and is on the sidechain.
    Spill,
    /// The same, with the sidechain later by this many samples.
    Late(usize),
    /// The same, until a sidechain comes in that is loud enough to throw plain LMS off.
    Loud,
}

/// A place in logical pixels. A negative figure counts from the right or the bottom edge.
pub type Place = [i16; 2];

#[derive(Clone, Copy)]
pub struct State {
    pub name: &'static str,
    pub sound: Sound,
    /// Parameters by ID, as typed.
    pub settings: &'static [(&'static str, &'static str)],
    /// When Learn goes on and off, in seconds.
    pub learn_seconds: [f32; 2],
    /// The stretch of the scene that plays with the window open. The picture is taken at its end.
    pub watched_seconds: [f32; 2],
    pub clicks: &'static [Place],
    pub pointer: Option<Place>,
}

// Places that lie on the same control in the smallest window and in the default one.
const UNDO: Place = [150, 24];
const PRESETS: Place = [-420, 24];
const SAVE_PRESET: Place = [-290, 24];
const SLOT_B: Place = [-199, 24];
const LEARN: Place = [120, -290];
const SAVE_PROFILE: Place = [56, -246];
const VOICE: Place = [70, -209];
const ZOOM_IN: Place = [-306, 116];
const SPECTROGRAM: Place = [-137, 116];
const FRAME_SIZE: Place = [320, -76];
const SIDECHAIN: Place = [-506, -123];

const NEVER: [f32; 2] = [1e3; 2];

/// The picture in the README.
pub const AT_WORK: State = State {
    name: "at-work",
    sound: Sound::Spill,
    settings: &[
        ("curve-1", "9"),
        ("curve-2", "2"),
        ("curve-3", "-3"),
        ("curve-5", "5"),
    ],
    learn_seconds: [2.6, 4.7],
    watched_seconds: [5.2, 6.65],
    clicks: &[],
    pointer: None,
};

const PLAIN: State = State {
    sound: Sound::Fan,
    settings: &[],
    learn_seconds: NEVER,
    ..AT_WORK
};

pub const ALL: &[State] = &[
    AT_WORK,
    State {
        name: "fresh",
        sound: Sound::None,
        ..PLAIN
    },
    State {
        name: "tracking",
        pointer: Some([560, 280]),
        ..PLAIN
    },
    State {
        name: "learning",
        learn_seconds: [1.0, 1e3],
        watched_seconds: [0.6, 1.6],
        ..PLAIN
    },
    State {
        name: "enough",
        learn_seconds: [0.2, 1e3],
        watched_seconds: [0.6, 1.6],
        ..PLAIN
    },
    State {
        name: "stopped",
        sound: Sound::None,
        clicks: &[LEARN],
        ..PLAIN
    },
    State {
        name: "late",
        sound: Sound::Late(2600),
        ..PLAIN
    },
    State {
        name: "restarted",
        sound: Sound::Loud,
        settings: &[("canceller", "lms"), ("step", "1"), ("frame", "none")],
        ..PLAIN
    },
    State {
        name: "removed",
        settings: &[
            ("listen", "removed"),
            ("method", "magnitude"),
            ("frame", "16384"),
            ("canceller", "off"),
        ],
        ..PLAIN
    },
    State {
        name: "spectrogram",
        watched_seconds: [4.5, 9.6],
        clicks: &[SPECTROGRAM],
        pointer: Some([450, 260]),
        ..AT_WORK
    },
    State {
        name: "presets",
        clicks: &[PRESETS],
        ..PLAIN
    },
    State {
        name: "frames",
        clicks: &[FRAME_SIZE],
        ..PLAIN
    },
    State {
        name: "tooltip",
        pointer: Some([60, -60]),
        ..AT_WORK
    },
    State {
        name: "save",
        clicks: &[SAVE_PROFILE],
        ..AT_WORK
    },
    State {
        name: "save-preset",
        clicks: &[SAVE_PRESET],
        ..AT_WORK
    },
    State {
        name: "left-out",
        learn_seconds: [4.2, 1e3],
        watched_seconds: [5.8, 6.75],
        ..PLAIN
    },
    State {
        name: "performance",
        learn_seconds: [5.9, 7.9],
        watched_seconds: [7.6, 8.3],
        ..PLAIN
    },
    State {
        name: "voice",
        clicks: &[VOICE, SLOT_B, SIDECHAIN],
        ..PLAIN
    },
    State {
        name: "undone",
        clicks: &[VOICE, SLOT_B, UNDO],
        ..PLAIN
    },
    State {
        name: "zoomed",
        clicks: &[ZOOM_IN],
        ..AT_WORK
    },
];
