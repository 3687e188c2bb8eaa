//! What the sidechain tells the suppressor.

use unhiss::dsp::{Method, Settings, Source};

use crate::common::{self, drop_db, fan, improvement_db, mixed, scaled};
use crate::scene::*;

fn guided(method: Method) -> Settings {
    Settings {
        method,
        source: Source::Sidechain,
        tail_ms: 10.0,
        ..Settings::default()
    }
}

#[test]
fn another_waveform_of_the_same_noise_guides_the_suppressor_at_any_level() {
    let voice = [common::voice(4.0, RATE), vec![0.0; at(1.0)]].concat();
    let main = mixed(&voice, &fan(1, 5.0, RATE, 0.015));
    let elsewhere = through(&[1.0, -0.5], &fan(2, 5.0, RATE, 0.015));
    for method in [Method::Smooth, Method::Neural] {
        for gain in [0.01, 30.0] {
            let output = cancel(&mut mono(&guided(method)), &main, &scaled(&elsewhere, gain));
            let (talk, pause) = (at(1.0)..at(4.0), at(4.3)..at(4.9));
            let rise = improvement_db(&voice[talk.clone()], &main[talk.clone()], &output[talk]);
            assert_above(rise, 4.0, (method, gain));
            assert_above(
                drop_db(&main[pause.clone()], &output[pause]),
                15.0,
                (method, gain),
            );
        }
    }
}

#[test]
fn a_step_in_both_inputs_is_followed_within_half_a_second() {
    for method in [Method::Smooth, Method::Neural] {
        for step in [3.16, 0.316] {
            let [main, sidechain] = [1, 2].map(|seed| {
                let noise = fan(seed, 4.2, RATE, 0.01);
                spliced(&noise, 3.0, &scaled(&noise, step))
            });
            let output = cancel(&mut mono(&guided(method)), &main, &sidechain);
            let drop =
                |from_s, to_s| drop_db(&main[at(from_s)..at(to_s)], &output[at(from_s)..at(to_s)]);
            assert_above(
                drop(3.5, 4.0),
                drop(2.0, 2.9).max(18.0) - 3.0,
                (method, step),
            );
        }
    }
}

#[test]
fn reverberation_beyond_the_tail_is_left_to_the_suppressor() {
    let take = Take::in_room(&room(2, 0.004, 1.5), 8.0);
    let gain = |method, source| {
        take.final_gain_db(&Settings {
            method,
            source,
            tail_ms: 200.0,
            ..Settings::default()
        })
    };
    assert_above(
        gain(Method::Smooth, Source::Auto),
        gain(Method::Smooth, Source::Track),
        "with the tracker",
    );
    assert_above(
        gain(Method::Smooth, Source::Sidechain),
        gain(Method::Off, Source::Auto) + 1.0,
        "alone",
    );
}

#[test]
fn a_leak_that_is_cancelled_leaves_nothing_to_suppress() {
    let (music, voice) = (backing(1, 4.0), common::voice(4.0, RATE));
    let main = mixed(&music, &scaled(&voice, 0.5));
    let output = cancel(&mut mono(&guided(Method::Smooth)), &main, &voice);
    assert_above(
        common::snr_db(&music[at(1.0)..], &output[at(1.0)..]),
        35.0,
        "the music",
    );
}
