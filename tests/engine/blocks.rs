//! The output depends on the samples and the settings, never on how a host cuts them up.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use unhiss::dsp::{Engine, Parameter, Settings};

use crate::common::*;

const LEN: usize = 24_000;

/// A parameter goes to a position at a sample.
type Event = (usize, Parameter, f32);

fn signals() -> [Vec<f32>; 3] {
    let reference = white(1, LEN, 0.05);
    let spill = scaled(&delayed(&reference, 20)[..LEN], 0.3);
    let mut left = mixed(&voice(0.5, RATE), &spill);
    left[9000..13_000].fill(0.0);
    [left, mixed(&fan(2, 0.5, RATE, 0.02), &spill), reference]
}

fn run(engine: &mut Engine, events: &[Event], sizes: &[usize]) -> [Vec<f32>; 2] {
    let [mut left, mut right, reference] = signals();
    let (mut start, mut sizes) = (0, sizes.iter().cycle());
    while start < LEN {
        let mut settings = *engine.settings();
        for &(_, parameter, position) in events.iter().filter(|event| event.0 == start) {
            settings.set(parameter, parameter.from_position(position));
        }
        engine.set(&settings);
        let next_event = events
            .iter()
            .map(|event| event.0)
            .filter(|at| *at > start)
            .min();
        let end = (start + sizes.next().unwrap()).min(next_event.unwrap_or(LEN));
        engine.process(
            &mut [&mut left[start..end], &mut right[start..end]],
            &[&reference[start..end]],
        );
        start = end;
    }
    [left, right]
}

fn event(at: std::ops::Range<usize>) -> impl Strategy<Value = Event> {
    (at, prop::sample::select(&Parameter::ALL[..]), 0f32..=1.0)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_split_into_blocks_gives_the_same_output(
        at_start in prop::collection::vec(event(0..1), 0..5),
        later in prop::collection::vec(event(1..LEN), 0..10),
        learns in any::<bool>(),
        sizes in prop::collection::vec(prop_oneof![0usize..3, 1usize..64, 1usize..5000], 0..8),
    ) {
        let mut events = [at_start, later].concat();
        if learns {
            events.extend([(100, Parameter::Learn, 1.0), (14_001, Parameter::Learn, 0.0)]);
        }
        let fresh = || engine(RATE, 2, 1, &Settings::default());
        let (mut whole, mut split) = (fresh(), fresh());
        prop_assert!(run(&mut whole, &events, &[LEN]) == run(&mut split, &events, &[sizes, vec![31]].concat()));
        prop_assert!(whole.profile() == split.profile());
    }
}

#[test]
fn after_a_reset_it_plays_as_a_fresh_engine_with_the_same_profile() {
    for live in [false, true] {
        let settings = Settings {
            live,
            ..crate::with(Settings::default().method)
        };
        for profile in [
            Default::default(),
            learn(RATE, &settings, &[&fan(3, 0.5, RATE, 0.02)]),
        ] {
            let mut engine = engine(RATE, 2, 1, &settings);
            engine.load_profile(&profile);
            let first = run(&mut engine, &[], &[480]);
            play(&mut engine, &[&[0.5; 77], &[0.5; 77]], &[]);
            engine.reset();
            assert!(run(&mut engine, &[], &[4096]) == first);
        }
    }
}

#[test]
fn missing_and_short_buffers_count_as_silence() {
    let [left, _, reference] = signals();
    let (silence, short) = (vec![0.0; LEN], &reference[..1000]);
    let fresh = || engine(RATE, 2, 2, &Settings::default());
    let complete = play(
        &mut fresh(),
        &[&left, &silence],
        &[&mixed(short, &silence), &silence],
    );
    assert!(play(&mut fresh(), &[&left], &[short])[0] == complete[0]);
}
