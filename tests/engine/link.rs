//! With smooth and neural, linking holds an image still and costs no channel its signal.

use crate::common::*;
use crate::{OURS, with};
use unhiss::dsp::{Method, Settings};

/// Quick to test.
const LOW_RATE: f32 = 16_000.0;
const SECONDS: f32 = 2.0;

/// Each channel is its wanted sound, after a pause, over hiss of its own at this RMS.
fn cleaned(method: Method, link: bool, channels: &[(Vec<f32>, f32)]) -> Vec<Vec<f32>> {
    let hiss = |seed: usize, rms: f32| white(seed as u64, samples_at(SECONDS, LOW_RATE), rms);
    let numbered = || channels.iter().enumerate();
    let noises: Vec<_> = numbered()
        .map(|(n, (_, rms))| hiss(100 + n, *rms))
        .collect();
    let inputs: Vec<_> = numbered()
        .map(|(n, (sound, rms))| mixed(sound, &hiss(n, *rms)))
        .collect();
    let [noises, inputs] =
        [&noises, &inputs].map(|all| all.iter().map(Vec::as_slice).collect::<Vec<_>>());
    let settings = Settings {
        link,
        ..with(method)
    };
    let mut engine = engine(LOW_RATE, channels.len(), 0, &settings);
    engine.load_profile(&learn(LOW_RATE, &settings, &noises));
    render(&mut engine, &inputs, &[])
}

/// Each has a pitch and a rhythm of its own.
fn talker(index: usize) -> Vec<f32> {
    let speed = 0.75 + 0.21 * (index % 5) as f32 + 0.031 * (index / 5) as f32;
    let speech = voice(2.0 * SECONDS, LOW_RATE / speed);
    delayed(&speech, 3000 + 700 * (index % 7))[..samples_at(SECONDS, LOW_RATE)].to_vec()
}

/// By how much linking changes the signal-to-error ratio of each channel.
fn changes_db(method: Method, channels: &[(Vec<f32>, f32)]) -> Vec<f32> {
    let [linked, apart] = [true, false].map(|link| cleaned(method, link, channels));
    let change = |(n, (sound, _)): (usize, &(Vec<f32>, f32))| {
        snr_db(sound, &linked[n]) - snr_db(sound, &apart[n])
    };
    channels.iter().enumerate().map(change).collect()
}

#[test]
fn unrelated_channels_do_as_well_as_unlinked() {
    for method in OURS {
        for count in [2, 4, 32] {
            let channels: Vec<_> = (0..count)
                .map(|n| (talker(n), [0.002, 0.01][n % 2]))
                .collect();
            let changes = changes_db(method, &channels);
            assert!(
                changes.iter().all(|db| *db > -0.7),
                "{method:?}: {changes:?}"
            );
        }
    }
}

#[test]
fn a_noisy_channel_does_not_decide_for_a_clean_one_nor_the_reverse() {
    for method in OURS {
        for noisy in [talker(0), talker(3)] {
            let changes = changes_db(method, &[(talker(0), 0.0003), (noisy, 0.03)]);
            assert!(
                changes.iter().all(|db| *db > -0.5),
                "{method:?}: {changes:?}"
            );
        }
    }
}

#[test]
fn a_channel_without_signal_stays_quiet_while_another_speaks() {
    for method in OURS {
        let output = cleaned(method, true, &[(talker(0), 0.005), (Vec::new(), 0.005)]);
        assert!(level_db(&output[1][12_000..]) < -46.0 - 18.0, "{method:?}");
    }
}

#[test]
fn a_panned_delayed_or_reverberant_source_keeps_its_balance_among_other_channels() {
    let source = talker(1);
    let reverberant = through(&room_response(1, 0.002, 0.15, LOW_RATE), &source);
    let reverberant = at_level(&reverberant[..source.len()], level_db(&source) - 10.0);
    for method in OURS {
        for (name, weaker) in [
            ("panned", scaled(&source, 0.25)),
            ("delayed", echo(&source, 40, 0.25)),
            ("in a room", reverberant.clone()),
        ] {
            for others in [0, 2] {
                let mut channels = vec![(source.clone(), 0.012), (weaker.clone(), 0.012)];
                channels.extend((0..others).map(|n| (talker(2 + n), 0.012)));
                let [linked, apart] = [true, false].map(|link| {
                    let output = cleaned(method, link, &channels);
                    share_db(&weaker, &output[1]) - share_db(&source, &output[0])
                });
                // Neural loses so little of the weaker channel that only smooth shows the contrast.
                assert!(
                    linked.abs() < 0.4 && (method == Method::Neural || linked > apart + 0.3),
                    "{method:?}, {name}: {linked} against {apart} dB"
                );
            }
        }
    }
}
