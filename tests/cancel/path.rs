//! Saving and loading what a canceller has learned.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use unhiss::dsp::{Canceller, Engine, LearnedPath, PathError, PathTransfer, Settings};

use crate::common::{self, drop_db, snr_db, white};
use crate::scene::*;

/// A room at 16 kHz, with taps of 0.5 and −0.25 after 100 and 101 samples.
const VERSION_1: &[u8] = include_bytes!("fixtures/path-v1.bin");
/// The same taps, for a sidechain that is late by the whole latency.
const VERSION_2: &[u8] = include_bytes!("fixtures/path-v2.bin");

fn export(engine: &Engine) -> LearnedPath {
    let mut path = LearnedPath::empty();
    engine.canceller().export_path(&mut path);
    path
}

fn loaded(mut engine: Engine, bytes: &[u8]) -> Engine {
    engine
        .canceller_mut()
        .load_path(&LearnedPath::from_bytes(bytes).unwrap());
    engine
}

#[test]
fn a_frozen_filter_comes_back_and_renders_the_same() {
    let (room, leak) = (
        Take::in_room(&room(2, 0.12, 0.2), 5.0),
        Take::in_room(&[0.0, 0.4, 0.1], 2.0),
    );
    let cases = CANCELLERS
        .map(|canceller| (canceller, &leak))
        .into_iter()
        .chain([(Canceller::Room, &room)]);
    for (canceller, take) in cases {
        let settings = Settings {
            taps: 8,
            ..alone(canceller)
        };
        let mut engine = mono(&settings);
        take.run(&mut engine);
        let settings = frozen(settings);
        engine.set(&settings);
        let (path, mut copy) = (export(&engine), LearnedPath::empty());
        copy.copy_from(&path);
        assert!(!path.is_empty() && copy == path);
        assert_eq!(LearnedPath::from_bytes(&path.to_bytes()), Ok(path));

        take.run(&mut engine);
        engine.reset();
        let again = take.run(&mut loaded(mono(&settings), &copy.to_bytes()));
        assert_above(snr_db(&take.run(&mut engine), &again), 80.0, canceller);
    }
}

#[test]
fn a_loaded_room_goes_on_learning_from_where_it_was() {
    let (take, settings) = (Take::usual(6.0), alone(Canceller::Room));
    let mut engine = mono(&settings);
    take.run(&mut engine);
    let output = take.run(&mut loaded(mono(&settings), &export(&engine).to_bytes()));
    assert_above(take.gain_db(&output, 0.0, 1.0), 20.0, "at once");
    assert_above(take.gain_db(&output, 4.0, 6.0), 22.0, "later");
}

#[test]
fn the_version_1_fixture_loads_at_any_rate_and_width() {
    assert_eq!(
        LearnedPath::from_bytes(VERSION_1).unwrap().to_bytes(),
        VERSION_1
    );
    for (rate, width) in [(RATE, 1), (11_025.0, 2), (44_100.0, 2), (96_000.0, 1)] {
        let tones = |time_s: f32| {
            [310.0, 2900.0]
                .map(|hz| (std::f32::consts::TAU * hz * time_s).sin())
                .iter()
                .sum::<f32>()
        };
        let times = || (0..rate as usize / 5).map(|n| n as f32 / rate);
        let sidechain: Vec<f32> = times().map(tones).collect();
        let main: Vec<f32> = times()
            .map(|t| 0.5 * tones(t - 100.0 / RATE) - 0.25 * tones(t - 101.0 / RATE))
            .collect();
        let mut engine = loaded(
            common::engine(rate, width, width, &frozen(alone(Canceller::Room))),
            VERSION_1,
        );
        for output in common::play(
            &mut engine,
            &vec![&main[..]; width],
            &vec![&sidechain[..]; width],
        ) {
            let half = main.len() / 2;
            assert_above(drop_db(&main[half..], &output[half..]), 40.0, rate);
        }
    }
}

#[test]
fn the_version_2_fixture_meets_a_sidechain_that_is_late_by_any_latency() {
    assert_eq!(
        LearnedPath::from_bytes(VERSION_2).unwrap().to_bytes(),
        VERSION_2
    );
    let source = white(1, at(1.0), 0.1);
    let main = through(&common::delayed(&[0.5, -0.25], 100), &source);
    for (live, lookahead_ms) in [(false, 0.0), (true, 0.0), (false, 20.0)] {
        let settings = Settings {
            live,
            lookahead_ms,
            alpha: 0.0,
            ..frozen(Settings::default())
        };
        let mut engine = loaded(mono(&settings), VERSION_2);
        assert!(engine.status().alignment.is_delayed);
        let sidechain = common::delayed(&source, engine.latency_samples());
        let output = common::play(&mut engine, &[&main], &[&sidechain]).remove(0);
        assert_above(drop_db(&main, &output), 60.0, (live, lookahead_ms));
    }
}

#[test]
fn a_path_that_is_copied_in_parts_is_the_same_and_plays_the_same_from_the_start() {
    let take = Take::in_room(&room(2, 0.004, 1.0), 4.0);
    let settings = Settings {
        tail_ms: 2000.0,
        ..alone(Canceller::Room)
    };
    let mut engine = mono(&settings);
    take.run(&mut engine);
    let (whole, mut path) = (export(&engine), LearnedPath::empty());
    let (mut transfer, mut parts) = (PathTransfer::default(), 1);
    while !(engine.canceller()).export_path_part(&mut path, &mut transfer, 8) {
        parts += 1;
    }
    assert!(parts > 4 && path == whole, "{parts}");

    for rate in [RATE, 22_050.0] {
        let new = || common::engine(rate, 1, 1, &frozen(settings));
        let (mut at_once, mut in_parts) = (loaded(new(), &path.to_bytes()), new());
        let (mut is_loaded, mut output) = (false, Vec::new());
        for (main, sidechain) in take.main.chunks(128).zip(take.sidechain.chunks(128)) {
            is_loaded =
                is_loaded || (in_parts.canceller_mut()).load_path_part(&path, &mut transfer, 128);
            output.extend(common::play(&mut in_parts, &[main], &[sidechain]).remove(0));
        }
        assert!(export(&in_parts) == export(&at_once), "{rate}");
        assert!(output == take.run(&mut at_once), "{rate}");
    }
}

#[test]
fn nothing_learned_is_no_bytes_and_loading_that_forgets() {
    for canceller in CANCELLERS {
        let mut engine = mono(&alone(canceller));
        assert!(export(&engine).to_bytes().is_empty());
        Take::in_room(&[0.5], 1.0).run(&mut engine);
        assert!(!export(&engine).is_empty());
        assert!(export(&loaded(engine, &[])).is_empty());
    }
}

#[test]
fn a_newer_version_is_refused_as_such() {
    let mut bytes = VERSION_1.to_vec();
    bytes[8] = 3;
    let error = LearnedPath::from_bytes(&bytes).unwrap_err();
    assert!(error == PathError::Newer(3) && error.to_string().contains("newer version"));
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 96, ..Config::default() })]

    #[test]
    fn bytes_that_are_cut_or_altered_are_refused(place in 1..VERSION_1.len(), flip in 1..=255u8) {
        prop_assert!(LearnedPath::from_bytes(&VERSION_1[..place]).is_err());
        let mut bytes = VERSION_1.to_vec();
        bytes[place] ^= flip;
        prop_assert!(LearnedPath::from_bytes(&bytes).is_err());
    }

    #[test]
    fn whatever_passes_the_checks_is_safe_to_play(
        fixture in prop_oneof![Just(VERSION_1), Just(VERSION_2)],
        word in 3..VERSION_2.len() / 4 - 1,
        value in prop_oneof![0..4u32, 0..1u32 << 20, any::<u32>(), (1f32..1e6).prop_map(f32::to_bits)],
    ) {
        let mut bytes = fixture[..fixture.len() - 4].to_vec();
        let word = word.min(bytes.len() / 4 - 1);
        bytes[4 * word..][..4].copy_from_slice(&value.to_le_bytes());
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        if LearnedPath::from_bytes(&bytes).is_ok() {
            let (noise, settings) = (white(1, 1000, 0.1), Settings { tail_ms: 100.0, ..alone(Canceller::Room) });
            let mut engine = loaded(mono(&settings), &bytes);
            let output = cancel(&mut engine, &noise, &noise);
            prop_assert!(is_within(&output, 2.0 * common::peak(&noise)));
            prop_assert!(LearnedPath::from_bytes(&export(&engine).to_bytes()).is_ok());
        }
    }
}
