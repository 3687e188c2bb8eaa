//! Every canceller under bad signals, restless parameters and any blocks.

use unhiss::dsp::{Canceller, Engine, Parameter, Settings};

use crate::common::{self, Random, mixed, peak, roughness, scaled, sine, white};
use crate::scene::*;

fn leak(seconds: f32) -> Take {
    let noise = white(1, at(seconds), 0.2);
    Take::new(&noise, &through(&[0.0, 0.3, -0.1], &noise))
}

/// Moves the canceller's own parameters to random values.
fn shuffle(random: &mut Random, engine: &mut Engine) {
    let mut settings = *engine.settings();
    for parameter in [
        Parameter::Canceller,
        Parameter::Step,
        Parameter::Taps,
        Parameter::Tail,
        Parameter::Freeze,
    ] {
        settings.set(parameter, parameter.from_position(random.unit()));
    }
    engine.set(&settings);
}

#[test]
fn a_silent_or_missing_sidechain_changes_no_bit() {
    let (take, main) = (leak(1.0), white(3, at(3.0), 0.3));
    for canceller in CANCELLERS {
        let mut engine = mono(&Settings {
            taps: 8,
            ..alone(canceller)
        });
        assert_eq!(cancel(&mut engine, &main, &vec![0.0; main.len()]), main);
        take.run(&mut engine);
        assert_eq!(cancel(&mut engine, &main, &[])[at(1.0)..], main[at(1.0)..]);
        assert_eq!(engine.status().cancel.sidechain_level_db, -120.0);
        assert_eq!(
            cancel(
                &mut common::engine(RATE, 1, 0, &alone(canceller)),
                &main,
                &[]
            ),
            main
        );
    }
}

#[test]
fn any_blocks_give_the_same_bits() {
    let track = [
        vec![0.0; 77],
        backing(1, 2.0),
        vec![0.0; at(1.7)],
        backing(2, 1.0),
    ]
    .concat();
    let (other, take) = (
        backing(3, 2.0),
        Take::new(&track, &through(&room(2, 0.004, 0.1), &track)),
    );
    let render = |canceller: Option<Canceller>, longest: f32| {
        let mut engine = common::engine(
            RATE,
            1,
            2,
            &Settings {
                taps: 20,
                tail_ms: 100.0,
                ..alone(canceller.unwrap_or(Canceller::Room))
            },
        );
        let (mut blocks, mut changes, mut output) = (Random::new(5), Random::new(6), Vec::new());
        while output.len() < take.main.len() {
            let start = output.len();
            if canceller.is_none() && start % 3001 == 0 {
                shuffle(&mut changes, &mut engine);
            }
            let end = (start + blocks.between(1.0, longest) as usize)
                .min(take.main.len())
                .min(start / 3001 * 3001 + 3001);
            let sidechain = [
                &track[start..end],
                &other[start.min(other.len())..end.min(other.len())],
            ];
            output
                .extend(common::play(&mut engine, &[&take.main[start..end]], &sidechain).remove(0));
        }
        output
    };
    for canceller in CANCELLERS.map(Some).into_iter().chain([None]) {
        let whole = render(canceller, 1e6);
        assert!(render(canceller, 90.0) == whole, "{canceller:?}");
    }
}

#[test]
fn works_at_any_rate_and_channel_count() {
    let layouts = [
        (1.0, 1, 1),
        (999.5, 32, 1),
        (8e3, 3, 32),
        (22_050.0, 4, 3),
        (44_100.0, 2, 1),
        (192e3, 1, 2),
        (768e3, 1, 1),
    ];
    for (rate, channels, sidechain_channels) in layouts {
        let noise = white(1, (rate as usize / 10).max(4000), 0.2);
        let main = scaled(&noise, 0.5);
        for canceller in [Canceller::Nlms, Canceller::Room] {
            let settings = Settings {
                step: 0.5,
                taps: 16,
                tail_ms: 2000.0,
                ..alone(canceller)
            };
            let mut engine = common::engine(rate, channels, sidechain_channels, &settings);
            let (mains, sidechain) = (
                vec![main.as_slice(); channels],
                vec![noise.as_slice(); sidechain_channels],
            );
            for output in common::play(&mut engine, &mains, &sidechain) {
                let end = main.len() - 500;
                assert_above(
                    common::drop_db(&main[end..], &output[end..]),
                    20.0,
                    (rate, canceller),
                );
            }
        }
    }
}

#[test]
fn recovers_within_five_seconds_from_a_glitch_in_either_input() {
    for canceller in CANCELLERS {
        let settings = Settings {
            taps: 8,
            step: if canceller == Canceller::Lms {
                0.02
            } else {
                0.005
            },
            ..alone(canceller)
        };
        for (glitch, input) in [(f32::NAN, 0), (1e6, 0), (1e6, 1)] {
            let mut take = if canceller == Canceller::Room {
                Take::usual(9.0)
            } else {
                leak(9.0)
            };
            [&mut take.main, &mut take.sidechain][input][at(3.0)..][..20].fill(glitch);
            let output = take.run(&mut mono(&settings));
            assert!(output.iter().all(|sample| sample.is_finite()));
            let before = take.gain_db(&output, 2.0, 3.0);
            assert_above(
                take.gain_db(&output, 8.0, 9.0),
                before.max(10.0) - 1.0,
                (canceller, glitch, input),
            );
        }
    }
}

#[test]
fn direct_current_and_square_waves_of_any_size_stay_within_bounds() {
    for size in [1e-30, 1.0, 1e6] {
        let square: Vec<f32> = (0..at(1.5))
            .map(|n| if n / 20 % 2 == 0 { size } else { -size })
            .collect();
        let (steady, voice) = (vec![size; at(1.5)], common::voice(1.5, RATE));
        for (main, sidechain) in [
            (&square, &square),
            (&steady, &steady),
            (&voice, &square),
            (&square, &voice),
        ] {
            for canceller in CANCELLERS {
                let output = cancel(
                    &mut mono(&Settings {
                        taps: 16,
                        ..alone(canceller)
                    }),
                    main,
                    sidechain,
                );
                assert!(
                    is_within(&output, 2.0 * peak(main)),
                    "{canceller:?} at {size}"
                );
            }
        }
    }
}

#[test]
fn random_parameters_never_burst() {
    let take = Take::usual(8.0);
    let limit = 2.0 * peak(&take.main);
    let (mut engine, mut random) = (mono(&alone(Canceller::Room)), Random::new(1));
    for (main, sidechain) in take
        .main
        .chunks(100)
        .zip(scaled(&take.sidechain, 10.0).chunks(100))
    {
        shuffle(&mut random, &mut engine);
        let output = cancel(&mut engine, main, sidechain);
        assert!(is_within(&output, limit));
    }
}

#[test]
fn switching_makes_no_click() {
    let hum = sine(100.0, 3.0, RATE, 0.2);
    let main = mixed(
        &sine(233.0, 3.0, RATE, 0.05),
        &through(&room(2, 0.0, 0.3), &hum),
    );
    let base = |canceller| Settings {
        step: 0.001,
        ..alone(canceller)
    };
    let (room, nlms) = (base(Canceller::Room), base(Canceller::Nlms));
    let switches = [
        (room, base(Canceller::Off)),
        (room, nlms),
        (nlms, room),
        (nlms, base(Canceller::Lms)),
        (nlms, Settings { taps: 9, ..nlms }),
        (nlms, Settings { taps: 2000, ..nlms }),
        (nlms, frozen(nlms)),
        (room, frozen(room)),
        (
            room,
            Settings {
                tail_ms: 10.0,
                ..room
            },
        ),
    ];
    for (case, (before, after)) in switches.iter().enumerate() {
        let (mut engine, split) = (mono(before), at(2.5) + 40);
        let mut output = cancel(&mut engine, &main[..split], &hum[..split]);
        engine.set(after);
        output.extend(cancel(&mut engine, &main[split..], &hum[split..]));
        // A step of the spill's size would be forty times as rough as the input.
        assert_above(
            3.0 * roughness(&main[split..]),
            roughness(&output[split - 2..]),
            case,
        );
    }
}

#[test]
fn a_looped_take_is_cancelled_as_well_in_the_end_as_early_on() {
    for canceller in CANCELLERS {
        let take = if canceller == Canceller::Room {
            Take::in_room(&room(2, 0.004, 0.1), 3.6)
        } else {
            leak(3.6)
        };
        let mut engine = mono(&Settings {
            taps: 4,
            tail_ms: 100.0,
            ..alone(canceller)
        });
        let mut pass = |_| {
            engine.reset();
            take.gain_db(&take.run(&mut engine), 0.0, 3.6)
        };
        let gains: Vec<f32> = (0..24).map(&mut pass).collect();
        assert_above(gains[23], gains[9].max(15.0) - 0.5, (canceller, &gains));
    }
}
