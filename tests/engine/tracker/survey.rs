//! After a first pass, a recording's noise is known from its first sample.

use unhiss::dsp::{Method, Settings};

use super::harm::arpeggio;
use super::{fell_db, kept_db, tracked};
use crate::common::*;
use crate::{OURS, with};

fn two_passes(settings: &Settings, channels: &[&[f32]]) -> Vec<Vec<f32>> {
    let mut engine = engine(RATE, channels.len(), 0, settings);
    engine.begin_survey();
    render(&mut engine, channels, &[]);
    engine.finish_survey();
    render(&mut engine, channels, &[])
}

#[test]
fn the_first_moment_is_as_clean_as_the_last() {
    let speech = delayed(&voice(3.6, RATE), samples(1.5));
    let hiss = fan(1, 7.0, RATE, 0.002);
    let motor = mixed(&hiss, &scaled(&held_note(137.0, 0.0, 7.0, RATE), 0.05));
    for (name, noise) in [("hiss", &hiss), ("a motor", &motor)] {
        for method in OURS {
            let output = &two_passes(&with(method), &[&mixed(&speech, noise)])[0];
            let [first, last] =
                [(0.0, 0.3), (6.5, 6.9)].map(|(from_s, to_s)| fell_db(noise, output, from_s, to_s));
            assert!(
                first > 16.0 && first > last - 3.0,
                "{method:?}: {first} and {last} dB of {name}"
            );
        }
    }
}

#[test]
fn a_noise_that_starts_later_is_known_from_then_and_not_before() {
    let quiet_speech = scaled(&voice(2.7, RATE), 0.1);
    let machine = delayed(&fan(2, 4.0, RATE, 0.02), samples(3.5));
    let take = mixed(
        &mixed(&quiet_speech, &machine),
        &white(1, samples(7.5), 1e-4),
    );
    for method in OURS {
        let output = &two_passes(&with(method), &[&take])[0];
        let (kept, drop) = (
            kept_db(&quiet_speech, output, 0.0, 2.7),
            fell_db(&take, output, 3.8, 4.3),
        );
        assert!(
            kept > -0.3 && drop > 17.0,
            "{method:?}: {kept} dB kept, {drop} dB off"
        );
    }
}

#[test]
fn music_gains_from_a_pause_at_its_end() {
    let music = mixed(&arpeggio(6.0), &vec![0.0; samples(8.0)]);
    let noisy = mixed(&music, &fan(1, 8.0, RATE, 0.004));
    for method in OURS {
        let once = improvement_db(&music, &noisy, &tracked(method, &noisy));
        let twice = improvement_db(&music, &noisy, &two_passes(&with(method), &[&noisy])[0]);
        assert!(
            twice > once && twice > 3.0,
            "{method:?}: {once} dB, then {twice} dB"
        );
    }
}

#[test]
fn unlinked_channels_and_silence_are_surveyed_too() {
    let (noise, silence) = (
        delayed(&fan(1, 2.0, RATE, 0.01), samples(1.0)),
        vec![0.0; samples(3.0)],
    );
    let settings = Settings {
        link: false,
        ..with(Method::Smooth)
    };
    let output = two_passes(&settings, &[&silence, &noise]);
    assert!(output[0] == silence);
    let drop = fell_db(&noise, &output[1], 1.0, 1.2);
    assert!(drop > 16.0, "{drop} dB");
}
