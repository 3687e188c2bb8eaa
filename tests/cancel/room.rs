//! What `room` cancels, and what it leaves alone.

use unhiss::dsp::{Canceller, Settings};

use crate::common::{self, drop_db, held_note, mixed, scaled, snr_db, white};
use crate::scene::*;

fn defaults() -> Settings {
    alone(Canceller::Room)
}

#[test]
fn converges_in_seconds_under_the_performer_at_any_level_of_the_sidechain() {
    let mut take = Take::usual(6.0);
    let (track, usual) = (take.sidechain.clone(), take.final_gain_db(&defaults()));
    assert_above(usual, 22.0, "as recorded");
    for gain in [0.0316, 31.6] {
        take.sidechain = scaled(&track, gain);
        let gain_db = take.final_gain_db(&defaults());
        assert!(
            (gain_db - usual).abs() < 1.0,
            "{gain}: {gain_db} against {usual}"
        );
    }
}

#[test]
fn a_long_tail_cancels_more_of_a_hall() {
    let take = Take::in_room(&room(2, 0.004, 2.0), 9.0);
    let [short, long] = [200.0, 1500.0].map(|tail_ms| {
        take.final_gain_db(&Settings {
            tail_ms,
            ..defaults()
        })
    });
    assert_above(long, short + 6.0, "1.5 s against 0.2 s");
}

#[test]
fn does_as_well_as_a_short_filter_on_an_electrical_leak() {
    for delay in [0, 40] {
        let take = Take::in_room(&common::delayed(&[0.4, 0.1], delay), 5.0);
        let best_short = [Canceller::Nlms, Canceller::Rls].map(|short| {
            take.final_gain_db(&Settings {
                taps: delay + 4,
                ..alone(short)
            })
        });
        assert_above(
            take.final_gain_db(&defaults()),
            best_short[0].max(best_short[1]).max(35.0),
            delay,
        );
    }
}

#[test]
fn cancels_two_paths_that_are_equally_loud() {
    let noise = white(1, at(4.0), 0.05);
    let response = mixed(&[0.5], &common::delayed(&[0.5], at(0.11)));
    assert_above(
        Take::new(&noise, &through(&response, &noise)).final_gain_db(&defaults()),
        25.0,
        "both",
    );
}

#[test]
fn follows_a_fader_on_a_leak() {
    let noise = white(1, at(6.0), 0.1);
    let fader = |n: usize| [0.5, 0.2, 0.7, 0.1, 0.4, 0.8][n / at(1.0)];
    let spill: Vec<f32> = noise
        .iter()
        .enumerate()
        .map(|(n, sample)| fader(n) * sample)
        .collect();
    let take = Take::new(&noise, &spill);
    assert_above(
        take.gain_db(&take.run(&mut mono(&defaults())), 0.0, 6.0),
        15.0,
        "overall",
    );
}

#[test]
fn recovers_when_the_path_changes() {
    let track = backing(1, 10.0);
    let [first, second] =
        [2, 3].map(|seed| through(&room(seed, 0.004 * seed as f32, 0.25), &track));
    let changes = [
        ("moved", spliced(&first, 4.0, &second)),
        ("turned up", spliced(&first, 4.0, &scaled(&first, 2.0))),
        ("switched on", spliced(&scaled(&first, 0.0), 4.0, &first)),
        (
            "a new reflection",
            spliced(&first, 4.0, &mixed(&first, &scaled(&second, 0.3))),
        ),
    ];
    for (change, spill) in changes {
        assert_above(
            Take::new(&track, &spill).final_gain_db(&defaults()),
            18.0,
            change,
        );
    }
}

#[test]
fn a_higher_step_is_quicker_and_a_lower_one_steadier() {
    let track = backing(1, 8.0);
    let [first, second] = [2, 3].map(|seed| through(&room(seed, 0.004, 0.1), &track));
    let sway = |n: usize| 0.3 * (n as f32 / RATE).sin();
    let swaying: Vec<f32> = (0..first.len())
        .map(|n| first[n] + sway(n) * second[n])
        .collect();
    let gains = |spill| {
        [0.0005, 0.3]
            .map(|step| Take::new(&track, spill).final_gain_db(&Settings { step, ..defaults() }))
    };
    let (still, swaying) = (gains(&first), gains(&swaying));
    assert_above(still[0], still[1] + 1.0, "in a still room");
    assert_above(swaying[1], swaying[0] + 1.0, "on a swaying microphone");
}

#[test]
fn predicts_each_channel_from_both_sides_of_a_stereo_track() {
    let centre = backing(5, 8.0);
    let tracks = [1, 2].map(|seed| mixed(&backing(seed, 8.0), &centre));
    let takes = [10, 20].map(|seed| {
        let [left, right] =
            [0, 1].map(|side| through(&room(seed + side as u64, 0.004, 0.15), &tracks[side]));
        Take::new(&[], &mixed(&left, &right))
    });
    let mut engine = common::engine(RATE, 2, 2, &defaults());
    let output = common::play(
        &mut engine,
        &[&takes[0].main, &takes[1].main],
        &[&tracks[0], &tracks[1]],
    );
    for (take, output) in takes.iter().zip(output) {
        assert_above(take.gain_db(&output, 6.0, 8.0), 20.0, "stereo");
    }
}

#[test]
fn two_equal_sidechain_channels_or_one_silent_do_as_well_as_one() {
    let take = Take::usual(6.0);
    let (track, one) = (take.sidechain.as_slice(), take.final_gain_db(&defaults()));
    for (case, sidechain) in [
        ("equal", [track, track]),
        ("left", [track, &[]]),
        ("right", [&[], track]),
    ] {
        let output = common::play(
            &mut common::engine(RATE, 1, 2, &defaults()),
            &[&take.main],
            &sidechain,
        );
        assert_above(take.gain_db(&output[0], 4.0, 6.0), one - 1.0, case);
    }
}

#[test]
fn an_unrelated_sidechain_does_no_harm() {
    let voice = common::voice(6.0, RATE);
    let pairs = [
        (voice.clone(), backing(1, 6.0)),
        (backing(2, 6.0), voice),
        (backing(2, 6.0), backing(3, 6.0)),
        (held_note(220.0, 0.01, 6.0, RATE), backing(1, 6.0)),
        (backing(2, 6.0), white(1, at(6.0), 0.3)),
    ];
    for (case, (main, sidechain)) in pairs.iter().enumerate() {
        assert_above(
            snr_db(main, &cancel(&mut mono(&defaults()), main, sidechain)),
            30.0,
            case,
        );
    }
}

#[test]
fn a_second_microphone_that_also_hears_the_performer_leaves_the_performer() {
    let mut take = Take::usual(8.0);
    take.sidechain = mixed(
        &take.sidechain,
        &scaled(&through(&room(7, 0.006, 0.25), &take.clean), 0.1),
    );
    let mut engine = mono(&defaults());
    assert_above(
        take.gain_db(&take.run(&mut engine), 5.0, 8.0),
        17.0,
        "two microphones",
    );
    assert_eq!(engine.status().cancel.late_ms, None);
}

#[test]
fn a_frozen_filter_holds_and_never_makes_the_output_lastingly_louder() {
    let take = Take::usual(6.0);
    let mut engine = mono(&defaults());
    take.run(&mut engine);
    engine.set(&frozen(defaults()));
    let elsewhere = Take::in_room(&room(3, 0.01, 0.25), 6.0);
    for main in [&elsewhere.main, &scaled(&take.clean, 0.1)] {
        let output = cancel(&mut engine, main, &take.sidechain);
        let drop = drop_db(&main[at(2.0)..], &output[at(2.0)..]);
        assert!((-0.5..1.0).contains(&drop), "{drop}");
    }
    assert_above(
        take.gain_db(&take.run(&mut engine), 2.0, 6.0),
        22.0,
        "back in its room",
    );
}

#[test]
fn the_room_outlasts_resets_and_silence_until_it_is_forgotten() {
    let take = Take::usual(6.0);
    let mut engine = mono(&defaults());
    take.run(&mut engine);
    engine.reset();
    assert_above(
        take.gain_db(&take.run(&mut engine), 0.0, 1.0),
        22.0,
        "after a reset",
    );

    let silence = vec![0.0; at(3.0)];
    let muted = cancel(&mut engine, &silence, &take.sidechain[..at(3.0)]);
    assert!(muted[1..].iter().all(|&sample| sample == 0.0));
    cancel(&mut engine, &silence, &silence);
    assert_above(
        take.gain_db(&take.run(&mut engine), 0.0, 1.0),
        22.0,
        "after silence",
    );

    engine.canceller_mut().forget();
    engine.reset();
    assert!(take.run(&mut engine) == take.run(&mut mono(&defaults())));
}

#[test]
fn a_fade_at_stop_costs_nothing_of_the_filter() {
    let take = Take::usual(6.0);
    let stopped = |signal: &[f32]| -> Vec<f32> {
        let gain = |n: usize| (-200.0 * n.saturating_sub(at(5.1)) as f32 / RATE).exp();
        (signal.iter().enumerate())
            .map(|(n, sample)| gain(n) * sample)
            .collect()
    };
    let mut engine = mono(&defaults());
    cancel(&mut engine, &stopped(&take.main), &stopped(&take.sidechain));
    let mut points = [0.0; 100];
    engine.canceller().impulse_picture(&mut points);
    assert_above(common::peak(&points), 0.3, "the direct sound");
    engine.set(&frozen(defaults()));
    engine.reset();
    assert_above(
        take.gain_db(&take.run(&mut engine), 0.1, 2.0),
        20.0,
        "frozen after Stop",
    );
}
