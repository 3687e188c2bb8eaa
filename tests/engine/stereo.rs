//! Linked and unlinked channels.

use unhiss::dsp::{Method, Settings};

use crate::common::*;
use crate::with;

fn cleaned(settings: &Settings, noise: [&[f32]; 2], input: [&[f32]; 2]) -> Vec<Vec<f32>> {
    let mut engine = engine(RATE, 2, 0, settings);
    engine.load_profile(&learn(RATE, settings, &noise));
    render(&mut engine, &input, &[])
}

#[test]
fn linked_a_panned_source_stays_where_it_is() {
    let speech = voice(1.35, RATE);
    let noise = [1, 2, 3, 4].map(|seed| fan(seed, 1.35, RATE, 0.01));
    let (left, right) = (
        mixed(&speech, &noise[0]),
        mixed(&scaled(&speech, 0.3), &noise[1]),
    );
    for &method in Method::ALL {
        let output = cleaned(&with(method), [&noise[2], &noise[3]], [&left, &right]);
        let moved =
            share_db(&speech, &output[1]) - share_db(&speech, &output[0]) - 20.0 * 0.3f32.log10();
        assert!(moved.abs() < 0.5, "{method:?}: {moved} dB");
    }
}

#[test]
fn equal_channels_stay_equal_and_a_silent_one_silent() {
    let (noise, silence) = (fan(1, 0.5, RATE, 0.01), vec![0.0; samples(0.5)]);
    let noisy = mixed(&voice(0.5, RATE), &fan(2, 0.5, RATE, 0.01));
    for &method in Method::ALL {
        for link in [true, false] {
            let settings = Settings {
                link,
                ..with(method)
            };
            let equal = cleaned(&settings, [&noise, &noise], [&noisy, &noisy]);
            assert!(equal[0] == equal[1], "{settings:?}");
            let right_only = cleaned(&settings, [&silence, &noise], [&silence, &noisy]);
            assert!(
                right_only[0] == silence && peak(&right_only[1]) > 0.05,
                "{settings:?}"
            );
        }
    }
}

#[test]
fn unlinked_each_channel_is_as_it_would_be_alone() {
    let noise = [fan(1, 0.5, RATE, 0.01), white(2, samples(0.5), 0.03)];
    let input = [
        mixed(&voice(0.5, RATE), &fan(3, 0.5, RATE, 0.01)),
        white(4, samples(0.5), 0.03),
    ];
    for &method in Method::ALL {
        let settings = Settings {
            link: false,
            ..with(method)
        };
        let output = cleaned(&settings, [&noise[0], &noise[1]], [&input[0], &input[1]]);
        for channel in 0..2 {
            let alone = clean(
                RATE,
                &settings,
                &learn(RATE, &settings, &[&noise[channel]]),
                &input[channel],
            );
            assert!(output[channel] == alone, "{method:?}");
        }
    }
}

#[test]
fn unlinking_keeps_the_tracked_noise() {
    let (settings, noise) = (with(Method::Smooth), fan(1, 1.5, RATE, 0.01));
    let (before, after) = noise.split_at(samples(1.3));
    let mut engine = engine(RATE, 2, 0, &settings);
    play(&mut engine, &[before, before], &[]);
    engine.set(&Settings {
        link: false,
        ..settings
    });
    assert!(drop_db(after, &play(&mut engine, &[after, after], &[])[1]) > 17.0);
}
