//! The `.unhiss` format: old files open whole, and bad ones are refused.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use unhiss::dsp::{FrameSize, Method, Profile, ProfileError, Settings, Window};

use crate::common::*;
use crate::with;

/// Half a second at 8 kHz of white noise, at −30 dBFS on the left and −40 on the right, learned in
/// live mode with the Blackman window.
const VERSION_1: &[u8] = include_bytes!("fixtures/version-1.unhiss");

/// The fixture with one word replaced, and the checksum made right again.
fn with_word(index: usize, word: u32) -> Vec<u8> {
    let mut bytes = VERSION_1[..VERSION_1.len() - 4].to_vec();
    bytes[4 * index..][..4].copy_from_slice(&word.to_le_bytes());
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

#[test]
fn a_version_1_file_opens_whole() {
    let profile = Profile::from_bytes(VERSION_1).unwrap();
    assert_eq!(
        (profile.sample_rate(), profile.seconds(), profile.channels()),
        (8000.0, 0.5, 2)
    );
    assert!(profile.to_bytes() == VERSION_1);

    let noise = [white(1, 16_000, 0.0316), white(2, 16_000, 0.01)];
    let mut engine = engine(
        8000.0,
        2,
        0,
        &Settings {
            link: false,
            beta: 1e-5,
            ..with(Method::Power)
        },
    );
    engine.load_profile(&profile);
    for (output, noise) in render(&mut engine, &[&noise[0], &noise[1]], &[])
        .iter()
        .zip(&noise)
    {
        let drop = drop_db(noise, output);
        assert!((4.3..5.7).contains(&drop), "{drop} dB");
    }
}

#[test]
fn a_profile_comes_back_from_its_bytes() {
    for (channels, seconds) in [(1, 0.25), (3, 0.6)] {
        let settings = Settings {
            frame: FrameSize::N16384,
            window: Window::Hamming,
            ..with(Method::Off)
        };
        let profile = learn(
            RATE,
            &settings,
            &vec![&white(1, samples(seconds), 1e5)[..]; channels],
        );
        assert!(Profile::from_bytes(&profile.to_bytes()).unwrap() == profile);
    }
}

#[test]
fn a_newer_file_and_a_foreign_one_are_named_as_such() {
    let newer = Profile::from_bytes(&with_word(2, 2)).unwrap_err();
    assert_eq!(newer, ProfileError::Newer(2));
    assert!(newer.to_string().contains("newer version"));
    for foreign in [&b""[..], b"RIFF\0\0\0\0WAVEfmt "] {
        assert_eq!(
            Profile::from_bytes(foreign).unwrap_err(),
            ProfileError::NotAProfile
        );
    }
}

#[test]
fn impossible_values_are_refused_though_the_checksum_is_right() {
    let (nan, negative, huge) = (f32::NAN.to_bits(), (-1f32).to_bits(), 1e30f32.to_bits());
    let faults = [
        (3, nan),
        (3, 0),
        (4, negative),
        (5, 0),
        (5, 1),
        (5, u32::MAX),
        (6, 0),
        (6, 1),
        (6, u32::MAX),
        (7, 300),
        (7, 1 << 30),
        (8, 6),
        (9, 4),
        (10, 0),
        (11, nan),
        (11, negative),
        (11, huge),
    ];
    for (index, word) in faults {
        let outcome = Profile::from_bytes(&with_word(index, word));
        assert!(
            matches!(outcome, Err(ProfileError::Damaged(_))),
            "{word:#x} in word {index}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_cut_or_altered_file_is_refused(at in prop_oneof![0usize..64, 0..VERSION_1.len()], flip in 1u8..) {
        prop_assert!(Profile::from_bytes(&VERSION_1[..at]).is_err());
        let mut altered = VERSION_1.to_vec();
        altered[at] ^= flip;
        prop_assert!(Profile::from_bytes(&altered).is_err());
    }

    #[test]
    fn whatever_opens_is_safe_to_play(
        index in 3usize..14,
        word in prop_oneof![0u32..8, any::<u32>(), (0f32..1e6).prop_map(f32::to_bits)],
    ) {
        if let Ok(profile) = Profile::from_bytes(&with_word(index, word)) {
            let output = clean(RATE, &with(Method::Smooth), &profile, &white(1, 3000, 0.1));
            prop_assert!(output.iter().all(|sample| sample.abs() < 1.0));
        }
    }
}
