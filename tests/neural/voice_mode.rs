//! Voice: all that is not a voice goes, whatever the settings, and the controls keep their meaning.

use test_signals::*;
use unhiss::dsp::{Config, FrameSize, Method, Profile, Source};
use unhiss::offline::*;

/// Voice on, and then `change`.
fn config(change: impl FnOnce(&mut Config)) -> Config {
    let mut config = Config::default();
    config.voice = true;
    change(&mut config);
    config
}

fn cleaned(config: &Config, signal: &[f32]) -> Vec<f32> {
    clean(RATE, config, &Profile::empty(), signal)
}

/// Short bursts at uneven times, as of a keyboard.
fn typing(seconds: f32) -> Vec<f32> {
    let (mut random, mut keys) = (Random::new(5), white(4, samples(seconds), 0.1));
    let mut rest = &mut keys[..];
    while !rest.is_empty() {
        let len = samples(random.between(0.08, 0.3)).min(rest.len());
        let (key, peak) = (rest.split_off_mut(..len).unwrap(), random.between(0.3, 1.0));
        for (n, sample) in key.iter_mut().enumerate() {
            *sample *= peak * (-(n as f32) / (0.004 * RATE)).exp();
        }
    }
    keys
}

fn speech_in_a_fan(rate: f32) -> (Vec<f32>, Vec<f32>) {
    let speech = voice(2.0, rate);
    let noisy = mixed(&speech, &fan(1, 2.0, rate, 0.016));
    (speech, noisy)
}

#[test]
fn keys_go_much_further_than_by_default() {
    let keys = mixed(&typing(3.0), &fan(1, 3.0, RATE, 0.001));
    let [without, with] = [false, true].map(|voice| {
        let deep = config(|config| (config.voice, config.beta) = (voice, 0.001));
        let output = cleaned(&deep, &keys);
        drop_db(between(&keys, 0.5, 3.0), between(&output, 0.5, 3.0))
    });
    assert!(
        with > 35.0 && with > without + 15.0,
        "{with} dB, and {without} without"
    );
}

#[test]
fn it_keeps_a_voice_at_every_rate_and_live() {
    let rates = [8_000.0, 22_050.0, 44_100.0, 192_000.0].map(|rate| (rate, FrameSize::Auto));
    // Further from the automatic frame, this buzz of a voice passes for a machine.
    let frames = [FrameSize::N1024, FrameSize::N2048, FrameSize::N4096].map(|frame| (RATE, frame));
    for (rate, frame) in rates.into_iter().chain(frames) {
        let (speech, noisy) = speech_in_a_fan(rate);
        for live in [false, true] {
            let config = config(|config| (config.frame, config.live) = (frame, live));
            let gain_db = improvement_db(
                &speech,
                &noisy,
                &clean(rate, &config, &Profile::empty(), &noisy),
            );
            assert!(
                gain_db > 2.0,
                "{gain_db} dB at {rate} Hz, {frame:?}, live {live}"
            );
        }
    }
}

#[test]
fn it_takes_noise_down_at_every_frame_size() {
    let noise = fan(1, 2.5, RATE, 0.016);
    for &frame in &FrameSize::ALL[2..] {
        for live in [false, true] {
            let output = cleaned(
                &config(|config| (config.frame, config.live) = (frame, live)),
                &noise,
            );
            let fell_db = drop_db(between(&noise, 1.0, 2.0), between(&output, 1.0, 2.0));
            assert!(fell_db > 15.0, "{fell_db} dB at {frame:?}, live {live}");
        }
    }
}

#[test]
fn it_works_with_a_profile_and_when_told_to_use_one_that_is_missing() {
    let (speech, noisy) = speech_in_a_fan(RATE);
    let config = config(|config| config.source = Source::Profile);
    for profile in [
        learn(RATE, &config, &[&fan(2, 1.5, RATE, 0.016)]),
        Profile::empty(),
    ] {
        let gain_db = improvement_db(&speech, &noisy, &clean(RATE, &config, &profile, &noisy));
        assert!(
            gain_db > 5.0,
            "{gain_db} dB with {} s learned",
            profile.seconds()
        );
    }
}

#[test]
fn a_take_60_db_quieter_comes_out_the_same() {
    let (_, noisy) = speech_in_a_fan(RATE);
    let [loud, quiet] = [1.0, 0.001].map(|gain| {
        scaled(
            &cleaned(&config(|_| ()), &scaled(&noisy, gain)),
            gain.recip(),
        )
    });
    let match_db = snr_db(&loud, &quiet);
    assert!(match_db > 40.0, "{match_db} dB");
}

#[test]
fn what_is_left_of_the_noise_is_even_and_falls_with_the_reduction() {
    let noise = fan(1, 3.0, RATE, 0.02);
    let left = |beta: f32| cleaned(&config(|config| config.beta = beta), &noise);
    let [noise, usual, deep] =
        [noise.clone(), left(0.1), left(0.001)].map(|all| between(&all, 0.7, 2.9).to_vec());
    let match_db = snr_db(&scaled(&noise, 0.1), &usual);
    assert!(match_db > 20.0, "{match_db} dB");
    assert!(
        drop_db(&noise, &deep) > 35.0,
        "{} dB",
        drop_db(&noise, &deep)
    );
}

#[test]
fn more_strength_takes_more_and_smoothing_changes_the_result() {
    let (_, noisy) = speech_in_a_fan(RATE);
    let levels_db = [0.3, 1.0, 4.0]
        .map(|alpha| level_db(&cleaned(&config(|config| config.alpha = alpha), &noisy)));
    assert!(
        levels_db.is_sorted_by(|more, less| more > less),
        "{levels_db:?}"
    );
    let at = |percent| cleaned(&config(|config| config.smoothing_percent = percent), &noisy);
    for percent in [0.0, 100.0] {
        let match_db = snr_db(&at(50.0), &at(percent));
        assert!(
            (12.0..55.0).contains(&match_db),
            "{match_db} dB at {percent} %"
        );
    }
}

#[test]
fn it_changes_neither_the_latency_nor_another_method() {
    for live in [false, true] {
        let [off, on] = [false, true].map(|voice| {
            engine(
                RATE,
                1,
                0,
                &config(|config| (config.voice, config.live) = (voice, live)),
            )
            .latency_samples()
        });
        assert_eq!(off, on);
    }
    let (_, noisy) = speech_in_a_fan(RATE);
    let [off, on] = [false, true].map(|voice| {
        cleaned(
            &config(|config| (config.voice, config.method) = (voice, Method::Smooth)),
            &noisy,
        )
    });
    assert_eq!(off, on);
}

#[test]
fn switching_it_fades() {
    // The default passes hiss far over its profile, and Voice takes it down.
    let hiss = white(2, samples(3.0), 0.05);
    for live in [false, true] {
        let [off, on] = [false, true].map(|voice| {
            config(|config| {
                (config.voice, config.live, config.source) = (voice, live, Source::Profile)
            })
        });
        let mut engine = engine(RATE, 1, 0, &off);
        engine.load_profile(&learn(RATE, &off, &[&white(1, samples(1.0), 1e-5)]));
        let mut output = Vec::new();
        for (second, config) in hiss.chunks(samples(1.0)).zip([off, on, off]) {
            engine.configure(&config);
            output.extend(play(&mut engine, &[second], &[]).remove(0));
        }
        let gains: Vec<f32> = (output[samples(0.5)..].chunks(samples(0.02)))
            .map(|part| 10f32.powf(level_db(part) / 20.0) / 0.05)
            .collect();
        let steepest = gains
            .windows(2)
            .map(|pair| (pair[1] - pair[0]).abs())
            .fold(0.0, f32::max);
        assert!(steepest < 0.3, "a step of {steepest}, live {live}");
        assert!(gains[70] < 0.2 && gains[120] > 0.9, "{gains:?}");
    }
}

#[test]
fn it_recovers_from_a_bang_and_holds_up_long_after_its_longest_training_scene() {
    let ((speech, noisy), passes) = (speech_in_a_fan(RATE), 15);
    let mut take = noisy.repeat(passes);
    take[samples(4.5)..samples(4.52)].fill(1e4);
    let output = cleaned(&config(|_| ()), &take);
    let gain_db = |pass: usize| {
        improvement_db(
            &speech,
            &noisy,
            &output[pass * noisy.len()..][..noisy.len()],
        )
    };
    for pass in [5, passes - 1] {
        assert!(
            gain_db(pass) > gain_db(1) - 1.0,
            "{} dB, then {}",
            gain_db(1),
            gain_db(pass)
        );
    }
}
