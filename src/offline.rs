//! Running the engine over whole signals, for the tests and the benchmarks. It allocates, and
//! panics on a layout that the engine refuses. Settings are a `Config` or the released `Settings`.

use crate::dsp::{Config, Engine, Layout, Profile};

pub fn engine(
    sample_rate: f32,
    channels: usize,
    sidechain_channels: usize,
    settings: &(impl Into<Config> + Copy),
) -> Engine {
    Engine::with_config(
        Layout {
            sample_rate,
            channels,
            sidechain_channels,
        },
        &(*settings).into(),
    )
    .unwrap()
}

/// One block, as it comes out: still delayed by the latency.
pub fn play(engine: &mut Engine, main: &[&[f32]], sidechain: &[&[f32]]) -> Vec<Vec<f32>> {
    let mut output: Vec<Vec<f32>> = main.iter().map(|channel| channel.to_vec()).collect();
    let mut channels: Vec<&mut [f32]> = output.iter_mut().map(Vec::as_mut_slice).collect();
    engine.process(&mut channels, sidechain);
    output
}

/// The output, in step with the input.
pub fn render(engine: &mut Engine, main: &[&[f32]], sidechain: &[&[f32]]) -> Vec<Vec<f32>> {
    let latency = engine.latency_samples();
    let padded: Vec<Vec<f32>> = main
        .iter()
        .map(|channel| [channel, &vec![0.0; latency][..]].concat())
        .collect();
    let padded: Vec<&[f32]> = padded.iter().map(Vec::as_slice).collect();
    play(engine, &padded, sidechain)
        .iter()
        .map(|channel| channel[latency..].to_vec())
        .collect()
}

/// What Learn makes of `noise`, with these settings.
pub fn learn(sample_rate: f32, settings: &(impl Into<Config> + Copy), noise: &[&[f32]]) -> Profile {
    let mut engine = engine(sample_rate, noise.len(), 0, settings);
    let config = *engine.config();
    engine.configure(&Config {
        learn: true,
        ..config
    });
    play(&mut engine, noise, &[]);
    engine.configure(&config);
    engine.profile().clone()
}

/// A mono signal through a fresh engine with this profile, which may be empty.
pub fn clean(
    sample_rate: f32,
    settings: &(impl Into<Config> + Copy),
    profile: &Profile,
    signal: &[f32],
) -> Vec<f32> {
    let mut engine = engine(sample_rate, 1, 0, settings);
    engine.load_profile(profile);
    render(&mut engine, &[signal], &[]).remove(0)
}
