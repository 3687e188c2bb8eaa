//! With `source` = auto, a profile is a starting point.

use unhiss::dsp::{Method, Settings, Source};

use super::harm::arpeggio;
use super::{enveloped, fell_db};
use crate::common::*;
use crate::{OURS, with};

const HISS: f32 = 0.001;

fn cleaned(method: Method, source: Source, signal: &[f32]) -> Vec<f32> {
    let settings = Settings {
        source,
        ..with(method)
    };
    let profile = learn(RATE, &settings, &[&white(1, samples(2.0), HISS)]);
    clean(
        RATE,
        &settings,
        &profile,
        &mixed(signal, &white(2, signal.len(), HISS)),
    )
}

#[test]
fn a_noise_that_starts_or_grows_is_followed_unless_the_profile_is_fixed() {
    let speech = delayed(&voice(5.4, RATE), samples(1.0));
    let swell = enveloped(&white(3, samples(8.0), 0.008), |time| (time / 3.0).min(1.0));
    let machine = delayed(&fan(4, 6.0, RATE, 0.01), samples(2.0));
    let louder = delayed(&white(5, samples(6.0), 0.01), samples(2.0));
    for (number, noise) in [swell, machine, louder].iter().enumerate() {
        for method in OURS {
            let [auto, fixed] = [Source::Auto, Source::Profile].map(|source| {
                fell_db(
                    noise,
                    &cleaned(method, source, &mixed(&speech, noise)),
                    7.3,
                    7.9,
                )
            });
            assert!(
                auto > 17.0 && fixed < 10.0,
                "{method:?}: {auto} and {fixed} dB of noise {number}"
            );
        }
    }
}

#[test]
fn the_estimate_comes_back_to_the_profile_when_the_machine_stops() {
    let quiet_speech = delayed(&scaled(&voice(1.8, RATE), 0.1), samples(7.5));
    let take = mixed(&fan(4, 6.0, RATE, 0.02), &quiet_speech);
    for method in OURS {
        let [auto, fixed] =
            [Source::Auto, Source::Profile].map(|source| cleaned(method, source, &take));
        assert!(fell_db(&take, &auto, 5.0, 5.9) > 17.0, "{method:?}");
        let [auto, fixed] = [&auto, &fixed]
            .map(|output| snr_db(between(&take, 7.5, 9.2), between(output, 7.5, 9.2)));
        assert!(auto > fixed - 0.5, "{method:?}: {auto} against {fixed} dB");
    }
}

#[test]
fn music_and_speech_in_the_learned_noise_get_the_profile_alone() {
    let note = delayed(&held_note(196.0, 0.0, 11.0, RATE), samples(1.0));
    let breath = delayed(&fan(6, 1.5, RATE, 0.02), samples(1.0));
    for (number, take) in [arpeggio(12.0), note, voice(6.0, RATE), breath]
        .iter()
        .enumerate()
    {
        let [auto, fixed] =
            [Source::Auto, Source::Profile].map(|source| cleaned(Method::Smooth, source, take));
        let match_db = snr_db(&fixed, &auto);
        assert!(match_db > 60.0, "{match_db} dB in take {number}");
    }
}

#[test]
fn the_textbook_methods_keep_to_the_profile() {
    let machine = fan(4, 5.0, RATE, 0.01);
    let [auto, fixed] =
        [Source::Auto, Source::Profile].map(|source| cleaned(Method::Wiener, source, &machine));
    assert!(auto == fixed);
}
