//! A sidechain that is late by up to the engine's own latency.

use unhiss::dsp::{Engine, LearnedPath, Listen, Settings, Suppression};

use crate::common::{self, Random, drop_db, echo, mixed, scaled, snr_db, white};
use crate::scene::*;

fn latency(settings: &Settings) -> usize {
    settings.latency_samples(RATE)
}

/// The usual take in a host that delays the sidechain by the latency, with this much air.
fn late_take(air_s: f32, seconds: f32, settings: &Settings) -> Take {
    let mut take = Take::in_room(&room(2, air_s, 0.25), seconds);
    take.sidechain = echo(&take.sidechain, latency(settings), 1.0);
    take
}

/// An engine that has met such a take.
fn trained(air_s: f32) -> (Engine, Take) {
    let (mut engine, take) = (
        mono(&Settings::default()),
        late_take(air_s, 7.0, &Settings::default()),
    );
    take.run(&mut engine);
    assert!(engine.status().alignment.is_delayed);
    (engine, take)
}

#[test]
fn is_cancelled_with_no_change_of_latency_and_still_reported() {
    let usual = Settings::default();
    for (air_s, settings, suppression) in [
        (0.0, usual, Suppression::Causal),
        (
            0.003,
            Settings {
                lookahead_ms: 40.0,
                ..usual
            },
            Suppression::Causal,
        ),
        (
            0.001,
            Settings {
                live: true,
                ..usual
            },
            Suppression::Causal,
        ),
        (0.03, usual, Suppression::Live),
    ] {
        let (mut engine, take) = (mono(&settings), late_take(air_s, 8.0, &settings));
        assert_above(take.gain_db(&take.run(&mut engine), 5.0, 7.8), 18.0, air_s);
        assert_eq!(engine.latency_samples(), latency(&settings));
        let (status, alignment) = (engine.status().cancel, engine.status().alignment);
        assert!(
            alignment.is_delayed && alignment.is_cancelling,
            "{alignment:?}"
        );
        assert_eq!(
            (alignment.suppression, alignment.unmet_late_ms),
            (suppression, None)
        );
        let late_ms = 1000.0 * (latency(&settings) as f32 / RATE - air_s) - settings.lookahead_ms;
        assert!(
            status.late_ms.is_some_and(|ms| (ms - late_ms).abs() < 0.5),
            "{status:?} for {late_ms}"
        );
    }
}

#[test]
fn noise_still_falls_in_pauses_and_the_performer_is_no_worse_for_it() {
    for air_s in [0.0, 0.03] {
        let mut take = late_take(air_s, 10.0, &Settings::default());
        let (spill, noise) = (
            common::difference(&take.main, &take.clean),
            white(5, at(10.0), 0.005),
        );
        take.clean[at(8.0)..].fill(0.0);
        take.main = mixed(&mixed(&take.clean, &spill), &noise);
        let [without, with] = [0.0, 1.0].map(|alpha| {
            take.run(&mut mono(&Settings {
                alpha,
                ..Settings::default()
            }))
        });
        let pause = at(8.5)..at(9.8);
        assert_above(drop_db(&without[pause.clone()], &with[pause]), 15.0, air_s);
        assert_above(
            take.gain_db(&with, 5.0, 8.0),
            take.gain_db(&without, 5.0, 8.0) + 1.0,
            air_s,
        );
    }
}

#[test]
fn mix_listen_and_bypass_stay_exact_through_the_switch() {
    let usual = Settings::default();
    let take = late_take(0.0, 4.0, &usual);
    let run = |settings: Settings| {
        let mut engine = mono(&settings);
        let output = take.run(&mut engine);
        assert!(engine.status().alignment.is_delayed);
        output
    };
    assert!(
        run(Settings {
            bypass: true,
            ..usual
        }) == take.main
    );
    assert!(
        run(Settings {
            mix_percent: 0.0,
            ..usual
        }) == take.main
    );
    let (output, removed) = (
        run(usual),
        run(Settings {
            listen: Listen::Removed,
            ..usual
        }),
    );
    assert!(output == common::difference(&take.main, &removed));
}

#[test]
fn the_switch_neither_clicks_nor_mutes_the_performer() {
    for air_s in [0.0, 0.03] {
        let mut take = late_take(air_s, 4.0, &Settings::default());
        let spill = scaled(&common::difference(&take.main, &take.clean), 0.1);
        take.main = mixed(&take.clean, &spill);
        let mut engine = mono(&Settings {
            alpha: 0.0,
            ..Settings::default()
        });
        let error = common::difference(&take.run(&mut engine), &take.clean);
        assert!(engine.status().alignment.is_delayed);
        assert_above(2.0 * common::peak(&spill), common::peak(&error), air_s);
    }
}

#[test]
fn any_blocks_give_the_same_bits_through_the_switch_a_silence_and_the_return() {
    for air_s in [0.0, 0.03] {
        let track = [backing(1, 3.5), vec![0.0; at(6.0)], backing(2, 0.5)].concat();
        let mut take = Take::new(&track, &through(&room(2, air_s, 0.1), &track));
        take.sidechain = echo(&track, latency(&Settings::default()), 1.0);
        let render = |longest: usize| {
            let (mut engine, mut random) = (mono(&Settings::default()), Random::new(1));
            let (mut output, mut states) = (Vec::new(), Vec::new());
            while output.len() < track.len() {
                let block = output.len()..track.len().min(output.len() + 1 + random.below(longest));
                output.extend(
                    common::play(
                        &mut engine,
                        &[&take.main[block.clone()]],
                        &[&take.sidechain[block]],
                    )
                    .remove(0),
                );
                states.push(engine.status().alignment.is_delayed);
            }
            states.dedup();
            assert_eq!(states, [false, true, false, true]);
            output
        };
        let output = render(2000);
        assert!(render(90) == output, "{air_s}");
        let output = &output[latency(&Settings::default())..];
        assert_above(take.gain_db(output, 9.52, 9.9), 10.0, "the filter was kept");
    }
}

#[test]
fn goes_back_when_the_sidechain_is_in_time_again_or_unrelated() {
    let in_time = Take::usual(12.0);
    let unrelated = Take::new(&backing(3, 12.0), &vec![0.0; at(12.0)]);
    for air_s in [0.0, 0.03] {
        let (mut engine, _) = trained(air_s);
        assert_above(
            in_time.gain_db(&in_time.run(&mut engine), 10.0, 11.9),
            18.0,
            air_s,
        );
        let status = engine.status();
        assert!(
            !status.alignment.is_delayed && status.cancel.late_ms.is_none(),
            "{status:?}"
        );
    }
    let (mut engine, _) = trained(0.0);
    (0..2).for_each(|_| _ = unrelated.run(&mut engine));
    assert_eq!(engine.status().alignment, Default::default());
}

#[test]
fn a_frozen_filter_comes_back_in_that_state() {
    for air_s in [0.0, 0.03] {
        let ((mut engine, take), settings) = (trained(air_s), frozen(Settings::default()));
        engine.set(&settings);
        take.run(&mut engine);
        let mut path = LearnedPath::empty();
        engine.canceller().export_path(&mut path);
        let mut reloaded = mono(&settings);
        (reloaded.canceller_mut()).load_path(&LearnedPath::from_bytes(&path.to_bytes()).unwrap());
        assert_eq!(
            reloaded.status().alignment.suppression,
            engine.status().alignment.suppression
        );
        engine.reset();
        let output = take.run(&mut reloaded);
        assert_above(take.gain_db(&output, 0.0, 2.0), 15.0, air_s);
        assert_above(snr_db(&take.run(&mut engine), &output), 25.0, air_s);

        // Live mode has another length at another rate, which the taps have to make up for.
        let rate = 22_050.0;
        let tone = |time_s: f32| (std::f32::consts::TAU * 440.0 * time_s).sin();
        let left = |rate: f32| {
            let mut engine = common::engine(
                rate,
                1,
                1,
                &Settings {
                    alpha: 0.0,
                    ..settings
                },
            );
            engine.canceller_mut().load_path(&path);
            let source: Vec<f32> = (0..rate as usize).map(|n| tone(n as f32 / rate)).collect();
            let main: Vec<f32> = (0..rate as usize)
                .map(|n| tone(n as f32 / rate + 0.0004))
                .collect();
            let sidechain = common::delayed(&source, engine.latency_samples());
            let output = common::play(&mut engine, &[&main], &[&sidechain]).remove(0);
            common::level_db(&output[output.len() / 2..])
        };
        assert!(
            (left(rate) - left(RATE)).abs() < 0.2,
            "{} {}",
            left(rate),
            left(RATE)
        );
    }
}

#[test]
fn lookahead_is_offered_only_where_it_can_help() {
    let usual = Settings {
        live: true,
        ..Settings::default()
    };
    for (settings, late_ms, cure_ms) in [
        (usual, 40.0, Some(45.0)),
        (usual, 200.0, None),
        (
            Settings {
                lookahead_ms: 10.0,
                ..usual
            },
            50.0,
            None,
        ),
        (frozen(Settings::default()), 40.0, None),
    ] {
        let mut take = Take::in_room(&room(2, 0.0, 0.1), 5.0);
        take.sidechain = echo(&take.sidechain, at(late_ms / 1000.0), 1.0);
        let mut engine = mono(&settings);
        take.run(&mut engine);
        let alignment = engine.status().alignment;
        let unmet_ms = late_ms - settings.lookahead_ms;
        assert!(
            alignment
                .unmet_late_ms
                .is_some_and(|ms| (ms - unmet_ms).abs() < 0.5),
            "{alignment:?}"
        );
        assert!(
            !alignment.is_delayed && !alignment.is_cancelling,
            "{alignment:?}"
        );
        assert_eq!(alignment.lookahead_cure_ms, cure_ms);
    }
}

#[test]
fn a_talker_whom_a_second_microphone_hears_late_is_left_alone() {
    let talker = common::voice(8.0, RATE);
    for (seed, delay_s, gain) in [
        (7, 0.004, 1.0),
        (8, 0.004, 1.0),
        (9, 0.03, 1.0),
        (10, 0.004, 10.0),
    ] {
        let main = mixed(&talker, &white(1, talker.len(), 3e-4));
        let leak = through(&room(seed, delay_s, 0.25), &scaled(&talker, 0.45));
        let sidechain = scaled(&mixed(&leak, &white(2, talker.len(), 3e-4)), gain);
        let mut engine = mono(&Settings {
            alpha: 0.0,
            ..Settings::default()
        });
        let output = cancel(&mut engine, &main, &sidechain);
        let status = engine.status();
        assert!(
            status.alignment.hears_performer && !status.alignment.is_delayed,
            "{status:?}"
        );
        assert_eq!(status.cancel.late_ms, None);
        assert_above(snr_db(&main, &output), 20.0, seed);
    }
}

#[test]
fn a_delay_that_turns_out_to_meet_the_performer_is_given_up() {
    let ((mut engine, _), talker) = (trained(0.0), common::voice(8.0, RATE));
    let main = mixed(&talker, &white(1, talker.len(), 3e-4));
    let leak = through(&room(7, 0.004, 0.25), &scaled(&talker, 0.45));
    cancel(
        &mut engine,
        &main,
        &mixed(&leak, &white(2, talker.len(), 3e-4)),
    );
    assert!(!engine.status().alignment.is_delayed);
}

#[test]
fn a_stereo_pair_is_met_at_any_rate() {
    for rate in [8000.0, 44_100.0] {
        let (settings, len) = (Settings::default(), (4.0 * rate) as usize);
        let tracks = [1, 2].map(|seed| white(seed, len, 0.05));
        let main = [0, 1].map(|side| {
            let heard = through(
                &common::room_response(3 + side as u64, 0.001, 0.05, rate),
                &tracks[side],
            );
            mixed(&heard, &white(7, len, 2e-4))
        });
        let late = tracks
            .each_ref()
            .map(|track| echo(track, settings.latency_samples(rate), 1.0));
        let mut engine = common::engine(
            rate,
            2,
            2,
            &Settings {
                alpha: 0.0,
                ..settings
            },
        );
        let output = common::play(&mut engine, &[&main[0], &main[1]], &[&late[0], &late[1]]);
        for (main, output) in main.iter().zip(output) {
            assert_above(
                drop_db(&main[len * 7 / 8..], &output[len * 7 / 8..]),
                18.0,
                rate,
            );
        }
    }
}
