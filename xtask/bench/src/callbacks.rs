//! The slowest callbacks: stereo at 48 kHz in blocks of 32 samples, with a stereo sidechain.

use cpu_time::ThreadTime;
use test_signals::RATE;
use unhiss::dsp::{Config, FrameSize, LearnedPath, Settings};
use unhiss::offline::engine;

use crate::takes::Takes;
use crate::throughput::{config, play_block};

const BLOCK: usize = 32;
/// The blocks in half a second. The settings may change at each such beat.
const BEAT: usize = 750;
/// The blocks from a beat on that count as the moment of a change: a fade and a first frame.
const MOMENT: usize = 100;

/// Each callback's time in microseconds. The work is the same in every run, so the lesser of two
/// runs leaves out what the machine added.
fn times_us<C: Into<Config>>(takes: &Takes, at_beat: fn(usize) -> C) -> Vec<f64> {
    let main = takes.stereo_spill.each_ref().map(Vec::as_slice);
    times_on_us(takes, main, |beat| at_beat(beat).into())
}

fn times_on_us(takes: &Takes, main: [&[f32]; 2], at_beat: impl Fn(usize) -> Config) -> Vec<f64> {
    let sidechain = takes.references.each_ref().map(Vec::as_slice);
    let [first, second] = [(); 2].map(|()| {
        let mut engine = engine(RATE, 2, 2, &at_beat(0));
        let time = |block: usize| {
            let clock = ThreadTime::now();
            engine.configure(&at_beat(block / BEAT));
            play_block(&mut engine, &main, &sidechain, block * BLOCK, BLOCK);
            1e6 * clock.elapsed().as_secs_f64()
        };
        (0..main[0].len() / BLOCK).map(time).collect::<Vec<_>>()
    });
    first
        .iter()
        .zip(second)
        .map(|(first, second)| first.min(second))
        .collect()
}

/// The time to copy a learned path out, as the plugin does at Freeze, and to load it again.
fn path_times_us(takes: &Takes, tail_ms: f32) -> [f64; 2] {
    let [main, sidechain] =
        [&takes.stereo_spill, &takes.references].map(|pair| pair.each_ref().map(Vec::as_slice));
    let mut engine = engine(RATE, 2, 2, &Settings { tail_ms, ..usual() });
    for block in 0..8 * BEAT {
        play_block(&mut engine, &main, &sidechain, block * BLOCK, BLOCK);
    }
    let (mut path, clock) = (LearnedPath::empty(), ThreadTime::now());
    engine.canceller().export_path(&mut path);
    let exported = clock.elapsed();
    engine.canceller_mut().load_path(&path);
    [exported, clock.elapsed() - exported].map(|time| 1e6 * time.as_secs_f64())
}

fn line(name: &str, mut times_us: Vec<f64>) {
    times_us.sort_by(f64::total_cmp);
    let at = |share: f64| times_us[(share * (times_us.len() - 1) as f64) as usize];
    println!(
        "  {name:<30}median {:5.0}   99.9 % {:5.0}   slowest {:5.0}",
        at(0.5),
        at(0.999),
        at(1.0)
    );
}

fn usual() -> Settings {
    Settings::default()
}

pub fn report(takes: &Takes) {
    println!(
        "\nCallbacks of 32 stereo samples with a stereo sidechain, in µs (wanted: 99.9 % under 333)"
    );
    line("defaults", times_us(takes, |_| usual()));
    line(
        "live",
        times_us(takes, |_| Settings {
            live: true,
            ..usual()
        }),
    );
    line(
        "frame of 16384",
        times_us(takes, |_| Settings {
            frame: FrameSize::N16384,
            ..usual()
        }),
    );
    line(
        "tail of 2 s",
        times_us(takes, |_| Settings {
            tail_ms: 2000.0,
            ..usual()
        }),
    );
    line("Voice", times_us(takes, |_| config(|c| c.voice = true)));
    line(
        "Voice, live",
        times_us(takes, |_| config(|c| (c.voice, c.live) = (true, true))),
    );
    line(
        "on a buzz",
        times_on_us(takes, [&takes.buzzing; 2], |_| Config::default()),
    );

    let moments = |times: Vec<f64>| {
        times
            .chunks(BEAT)
            .skip(1)
            .flat_map(|beat| &beat[..MOMENT.min(beat.len())])
            .copied()
            .collect()
    };
    let learning = times_us(takes, |beat| Settings {
        learn: beat % 2 == 1,
        ..usual()
    });
    line("Learn, on half the time", learning.clone());
    line("as Learn starts and ends", moments(learning));
    let switching = |beat| config(|c| c.voice = beat % 2 == 1);
    line("as Voice is switched", moments(times_us(takes, switching)));
    let resizing = |beat: usize| Settings {
        frame: FrameSize::ALL[2 + beat % 7],
        learn: beat == 1,
        ..usual()
    };
    line(
        "as the frame size changes",
        moments(times_us(takes, resizing)),
    );
    for tail_ms in [usual().tail_ms, 2000.0] {
        let [freeze_us, load_us] = path_times_us(takes, tail_ms);
        println!(
            "  once, with a tail of {tail_ms:4} ms: Freeze {freeze_us:.0}, loading its filter {load_us:.0}"
        );
    }
}
