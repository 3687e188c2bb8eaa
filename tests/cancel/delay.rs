//! Delays that are long, drifting, jumping or the wrong way round.

use unhiss::dsp::{Canceller, Settings};

use crate::common::delayed;
use crate::scene::*;

fn defaults() -> Settings {
    alone(Canceller::Room)
}

/// `signal` as a recorder would have it whose clock runs fast by this share.
fn drifted(signal: &[f32], share: f64) -> Vec<f32> {
    use std::f64::consts::PI;
    let sample = |n: usize| {
        let place = n as f64 * (1.0 - share);
        let near = (place as usize).saturating_sub(15)..signal.len().min(place as usize + 17);
        let weighted = |index: usize| {
            let angle = PI * (index as f64 - place) + 1e-9;
            f64::from(signal[index]) * angle.sin() / angle * (angle / 32.0).cos().powi(2)
        };
        near.map(weighted).sum::<f64>() as f32
    };
    (0..signal.len()).map(sample).collect()
}

#[test]
fn finds_reports_and_draws_a_delay_of_up_to_half_a_second() {
    for delay_ms in [30.0, 250.0, 500.0] {
        let take = Take::in_room(&room(2, delay_ms / 1000.0, 0.1), 7.0);
        let mut engine = mono(&Settings {
            tail_ms: 100.0,
            ..defaults()
        });
        assert_above(
            take.gain_db(&take.run(&mut engine), 5.0, 7.0),
            20.0,
            delay_ms,
        );
        let status = engine.status().cancel;
        assert!(
            (status.delay_ms - delay_ms).abs() < 0.5 && status.late_ms.is_none(),
            "{status:?}"
        );
        assert!(
            (status.sidechain_level_db + 26.0).abs() < 3.0 && status.cancelled_db > 0.5,
            "{status:?}"
        );

        let mut points = [0.0; 200];
        let picture_ms = engine.canceller().impulse_picture(&mut points);
        let tallest = (0..200)
            .max_by(|&a, &b| points[a].total_cmp(&points[b]))
            .unwrap();
        assert!(
            (tallest as f32 * picture_ms / 200.0 - delay_ms).abs() < 5.0,
            "{tallest} of {picture_ms}"
        );
        assert!((points[tallest] - 0.4).abs() < 0.05, "{}", points[tallest]);
    }
}

#[test]
fn follows_a_drift_and_goes_back_for_a_second_pass() {
    let track = backing(1, 10.0);
    for share in [120e-6, -40e-6] {
        // The direct sound crosses from one partition of the filter into the next.
        let response = room(2, 0.048 - 4.0 * share as f32, 0.15);
        let take = Take::new(&track, &through(&response, &drifted(&track, share)));
        let mut engine = mono(&defaults());
        assert_above(take.gain_db(&take.run(&mut engine), 6.0, 9.9), 17.0, share);
        engine.reset();
        assert_above(
            take.gain_db(&take.run(&mut engine), 0.1, 1.0),
            12.0,
            ("again", share),
        );
    }
}

#[test]
fn follows_a_dropped_buffer_without_learning_the_room_again() {
    let track = backing(1, 8.0);
    let spill = through(&room(2, 0.01, 0.25), &track);
    let take = Take::new(
        &track,
        &spliced(&spill, 6.0, &delayed(&spill, 64))[..spill.len()],
    );
    assert_above(
        take.gain_db(&take.run(&mut mono(&defaults())), 6.5, 7.5),
        15.0,
        "soon after",
    );
}

#[test]
fn reports_a_late_sidechain_and_lookahead_cures_it() {
    for late_ms in [2.0, 53.0, 400.0] {
        let mut take = Take::in_room(&room(2, 0.0, 0.1), 5.0);
        take.sidechain = delayed(&take.sidechain, at(late_ms / 1000.0));
        let mut engine = mono(&defaults());
        assert_above(
            take.gain_db(&take.run(&mut engine), 0.0, 5.0),
            -0.5,
            late_ms,
        );
        let found_ms = engine.status().cancel.late_ms;
        assert!(
            found_ms.is_some_and(|ms| (ms - late_ms).abs() < 0.5),
            "{found_ms:?} for {late_ms}"
        );

        if late_ms < 100.0 {
            let mut settings = defaults();
            settings.set(unhiss::dsp::Parameter::Lookahead, late_ms + 1.0);
            engine.set(&settings);
            engine.reset();
            assert_above(
                take.gain_db(&take.run(&mut engine), 3.0, 4.9),
                15.0,
                ("cured", late_ms),
            );
            assert_eq!(engine.status().cancel.late_ms, None);
        }
    }
}
