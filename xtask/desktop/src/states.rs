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
    pub click: Option<Place>,
    pub pointer: Option<Place>,
}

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
    click: None,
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
        pointer: Some([500, 300]),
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
        click: Some([220, 30]),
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
        click: Some([-150, 115]),
        pointer: Some([350, 300]),
        ..AT_WORK
    },
    State {
        name: "presets",
        click: Some([-200, 30]),
        ..PLAIN
    },
    State {
        name: "frames",
        click: Some([-400, -34]),
        ..PLAIN
    },
    State {
        name: "tooltip",
        pointer: Some([60, -120]),
        ..AT_WORK
    },
    State {
        name: "save",
        click: Some([496, 30]),
        ..AT_WORK
    },
];
