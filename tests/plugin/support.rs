//! Ways to set the plugin up, and to look inside what it saves.

pub use serde_json::{Value, json};
pub use test_host::{Change, Plugin};
pub use test_signals::*;

pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
pub type Channels = Vec<Vec<f32>>;
pub type Texts<'a> = &'a [(&'a str, &'a str)];

pub const RATE: f64 = 48_000.0;
pub const SECOND: usize = RATE as usize;

/// Lowers a learned noise by nearly 20 dB, and does nothing without a profile.
pub const SUBTRACTION: Texts = &[
    ("method", "magnitude"),
    ("source", "profile"),
    ("alpha", "3"),
];
pub const METHODS: [&str; 6] = ["off", "magnitude", "power", "wiener", "smooth", "neural"];
pub const CANCELLERS: [&str; 4] = ["lms", "nlms", "rls", "room"];

/// An inactive instance with these parameters.
pub fn load(texts: Texts) -> Result<Plugin> {
    let mut plugin = Plugin::load(&test_host::built_library()?)?;
    for (id, text) in texts {
        plugin.set(id, text)?;
    }
    Ok(plugin)
}

/// An instance that is active at [`RATE`], with a sidechain as wide as the main bus.
pub fn start(channels: usize, texts: Texts) -> Result<Plugin> {
    let mut plugin = load(texts)?;
    plugin.activate(RATE, channels, channels)?;
    Ok(plugin)
}

/// A mono canceller alone, which adapts within half a second.
pub fn start_canceller(canceller: &str) -> Result<Plugin> {
    start(
        1,
        &[
            ("frame", "none"),
            ("canceller", canceller),
            ("step", "0.05"),
        ],
    )
}

/// White noise with a peak of 0.2, different in each channel.
pub fn noise(seed: u64, channels: usize, length: usize) -> Channels {
    (0..channels as u64)
        .map(|channel| uniform(2 * seed + channel, length, 0.2))
        .collect()
}

/// Holds Learn down while `noise` plays, and lets go with the audio stopped.
pub fn learn(plugin: &mut Plugin, noise: &[Vec<f32>]) -> Result {
    plugin.set("learn", "on")?;
    plugin.render(noise, &[], &[])?;
    Ok(plugin.set("learn", "off")?)
}

/// An instance with [`SUBTRACTION`] that has learned [`noise`].
pub fn learned(channels: usize) -> Result<Plugin> {
    let mut plugin = start(channels, SUBTRACTION)?;
    learn(&mut plugin, &noise(100, channels, SECOND / 2))?;
    Ok(plugin)
}

/// Renders from the top, as a host does after the transport has jumped.
pub fn bounce(plugin: &mut Plugin, main: &[Vec<f32>], sidechain: &[Vec<f32>]) -> Result<Channels> {
    plugin.on_audio_thread(|audio| audio.reset())?;
    Ok(plugin.render_aligned(main, sidechain, &[])?)
}

/// By how much half a second of [`noise`] falls.
pub fn reduction_db(plugin: &mut Plugin, channels: usize) -> Result<f32> {
    let input = noise(101, channels, SECOND / 2);
    Ok(level_db(&input.concat()) - level_db(&bounce(plugin, &input, &[])?.concat()))
}

/// By how much the spill of a fresh stretch of noise on the sidechain falls, from its start.
pub fn cancelled_db(plugin: &mut Plugin, length: usize) -> Result<f32> {
    let reference = noise(length as u64, 1, length);
    let main = [spill(&reference[0])];
    Ok(level_db(&main[0]) - level_db(&bounce(plugin, &main, &reference)?[0]))
}

/// A CLAP state is its length in eight bytes, then JSON.
pub fn state_json(state: &[u8]) -> Result<Value> {
    Ok(serde_json::from_slice(&state[8..])?)
}

pub fn state_bytes(json: &Value) -> Vec<u8> {
    let text = json.to_string();
    [&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat()
}

/// A project of format 1, with a profile of [`noise`] and a frozen filter of [`spill`] at 8 kHz.
pub fn fixture() -> Result<Value> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/plugin/state-v1.json");
    Ok(serde_json::from_slice(&std::fs::read(path)?)?)
}

/// One of the fields that the plugin would save now.
pub fn saved_field(plugin: &mut Plugin, name: &str) -> Result<Value> {
    Ok(state_json(&plugin.save_state()?)?["fields"][name].take())
}

/// A change of every parameter at `at_sample`, to a value drawn from its range.
pub fn random_changes(
    parameters: &[test_host::ParameterInfo],
    at_sample: usize,
    random: &mut Random,
) -> Vec<Change> {
    let change = |p: &test_host::ParameterInfo| Change {
        at_sample,
        id: p.id,
        value: p.min + f64::from(random.unit()) * (p.max - p.min),
    };
    parameters.iter().map(change).collect()
}

/// The greatest step from one sample to the next.
pub fn steepest(signal: &[f32]) -> f32 {
    peak(&difference(&signal[1..], signal))
}

/// Fails on a sample that is subnormal, infinite or NaN.
pub fn assert_normal(output: &[Vec<f32>], case: impl std::fmt::Debug) {
    let odd = output
        .iter()
        .flatten()
        .find(|x| !x.is_normal() && **x != 0.0);
    assert_eq!(odd, None, "{case:?}");
}
