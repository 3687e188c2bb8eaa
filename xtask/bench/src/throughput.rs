//! The mean cost of the engine alone.

use std::hint::black_box;

use cpu_time::ThreadTime;
use realfft::RealFftPlanner;
use test_signals::{RATE, difference, fan, level_db, scaled};
use unhiss::dsp::{Canceller, Config, Engine, FrameSize, Hum, Method, Profile, Settings};
use unhiss::offline::{clean, engine, learn};

use crate::takes::Takes;

pub const BLOCK: usize = 512;
const RUNS: usize = 5;

/// Plays the block from `start` on, through a buffer that stays in the cache as a host's does.
pub fn play_block(
    engine: &mut Engine,
    main: &[&[f32]],
    sidechain: &[&[f32]],
    start: usize,
    len: usize,
) {
    let [mut left, mut right] = [[0.0; BLOCK]; 2];
    let mut buffers = [&mut left[..len], &mut right[..len]];
    for (buffer, channel) in buffers.iter_mut().zip(main) {
        buffer.copy_from_slice(&channel[start..start + len]);
    }
    let references = [0, 1].map(|index| {
        sidechain
            .get(index)
            .map_or(&[][..], |channel| &channel[start..start + len])
    });
    engine.process(&mut buffers[..main.len()], &references[..sidechain.len()]);
    black_box(&buffers);
}

/// The least of several runs, in per cent of a core.
fn percent(takes: &Takes, mut run: impl FnMut()) -> f64 {
    let timed = |_| {
        let clock = ThreadTime::now();
        run();
        clock.elapsed().as_secs_f64()
    };
    100.0 * (0..RUNS).map(timed).fold(f64::MAX, f64::min) / takes.seconds()
}

fn cost(
    takes: &Takes,
    settings: impl Into<Config> + Copy,
    profile: &Profile,
    main: &[&[f32]],
    sidechain: &[&[f32]],
) -> f64 {
    let mut engine = engine(takes.rate, main.len(), sidechain.len(), &settings);
    engine.load_profile(profile);
    percent(takes, || {
        for block in 0..main[0].len() / BLOCK {
            play_block(&mut engine, main, sidechain, block * BLOCK, BLOCK);
        }
    })
}

/// A forward and an inverse transform of 2048 samples at every 512, and nothing else.
fn bare_transforms(takes: &Takes) -> f64 {
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (
        planner.plan_fft_forward(2048),
        planner.plan_fft_inverse(2048),
    );
    let (mut frame, mut spectrum) = (forward.make_input_vec(), forward.make_output_vec());
    let mut scratch = forward.make_scratch_vec();
    percent(takes, || {
        for samples in takes.noisy.windows(2048).step_by(512) {
            frame.copy_from_slice(samples);
            black_box(forward.process_with_scratch(&mut frame, &mut spectrum, &mut scratch)).ok();
            black_box(inverse.process_with_scratch(&mut spectrum, &mut frame, &mut scratch)).ok();
            black_box(&frame);
        }
    })
}

fn methods(takes: &Takes) {
    let bare = bare_transforms(takes);
    println!(
        "\nThe engine alone, one channel at 48 kHz, in per cent of a core (and in bare transforms)"
    );
    println!("  {:<30}{bare:6.3}", "bare transforms");
    for &method in &Method::ALL[1..] {
        let settings = Settings {
            method,
            ..Settings::default()
        };
        let profiles = [
            learn(RATE, &settings, &[&fan(9, 1.0, RATE, 0.002)]),
            Profile::empty(),
        ];
        let [learned, tracked] =
            profiles.map(|profile| cost(takes, settings, &profile, &[&takes.noisy], &[]));
        println!(
            "  {:<22}profile {learned:6.3} ({:4.2}×)   tracker {tracked:6.3} ({:4.2}×)",
            method.id(),
            learned / bare,
            tracked / bare
        );
    }
}

/// The defaults, changed.
pub fn config(change: impl FnOnce(&mut Config)) -> Config {
    let mut config = Config::default();
    change(&mut config);
    config
}

fn line(name: &str, percent: f64, base: f64) {
    println!("  {name:<30}{percent:6.3} ({:4.2}×)", percent / base);
}

fn voice_and_hum(takes: &Takes) {
    let cost_on =
        |take: &[f32], config: Config| cost(takes, config, &Profile::empty(), &[take], &[]);
    println!("\nVoice, against the defaults");
    let base = cost_on(&takes.noisy, Config::default());
    line("defaults", base, base);
    for (name, live) in [("Voice", false), ("Voice, live", true)] {
        let voice = config(|c| (c.voice, c.live) = (true, live));
        line(name, cost_on(&takes.noisy, voice), base);
    }

    println!("\nThe hum canceller alone, against the defaults");
    let alone = config(|c| (c.hum, c.frame) = (Hum::On, FrameSize::None));
    for (name, take) in [
        ("finding nothing", &takes.noisy),
        ("on a buzz", &takes.buzzing),
    ] {
        line(name, cost_on(take, alone), base);
        // A row would mean nothing if the canceller were not doing what its name says.
        let output = clean(RATE, &alone, &Profile::empty(), take);
        let late = take.len() / 2..;
        let removed_db = level_db(&difference(&take[late.clone()], &output[late]));
        println!("      what it removes is at {removed_db:.0} dBFS");
    }
}

fn cases(takes: &Takes) {
    let (usual, none) = (Settings::default(), Profile::empty());
    let (spill, reference) = (&takes.mono_spill[..], &takes.references[0][..]);
    let silence = &vec![0.0; spill.len()][..];

    println!("\nThe defaults with a sidechain, against one active channel at 48 kHz");
    let base = cost(takes, usual, &none, &[spill], &[reference]);
    line("active", base, base);
    line(
        "all silent",
        cost(takes, usual, &none, &[silence], &[silence]),
        base,
    );
    let faint = [spill, reference].map(|signal| scaled(signal, 1e-36));
    line(
        "at the edge of subnormals",
        cost(takes, usual, &none, &[&faint[0]], &[&faint[1]]),
        base,
    );
    line(
        "live",
        cost(
            takes,
            Settings {
                live: true,
                ..usual
            },
            &none,
            &[spill],
            &[reference],
        ),
        base,
    );
    line(
        "tail of 2 s",
        cost(
            takes,
            Settings {
                tail_ms: 2000.0,
                ..usual
            },
            &none,
            &[spill],
            &[reference],
        ),
        base,
    );
    let [stereo, references] =
        [&takes.stereo_spill, &takes.references].map(|pair| pair.each_ref().map(Vec::as_slice));
    line(
        "stereo, mono sidechain",
        cost(takes, usual, &none, &[spill, spill], &[reference]),
        base,
    );
    line(
        "stereo, stereo sidechain",
        cost(takes, usual, &none, &stereo, &references),
        base,
    );
    let fast = Takes::new(192_000.0, 5.0);
    line(
        "192 kHz",
        cost(
            &fast,
            usual,
            &none,
            &[&fast.mono_spill],
            &[&fast.references[0]],
        ),
        base,
    );

    println!("\nEach canceller alone, and with a silent sidechain");
    for &canceller in &Canceller::ALL[1..] {
        let settings = Settings {
            canceller,
            frame: FrameSize::None,
            ..usual
        };
        let [active, silent] = [reference, silence]
            .map(|sidechain| cost(takes, settings, &none, &[spill], &[sidechain]));
        println!(
            "  {:<30}{active:6.3}   silent {silent:6.3} ({:4.2}×)",
            canceller.id(),
            silent / active
        );
    }
}

pub fn report(takes: &Takes) {
    methods(takes);
    voice_and_hum(takes);
    cases(takes);
}
