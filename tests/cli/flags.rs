//! Parameters and presets as flags, and the help that describes them.

use crate::common::*;
use crate::sandbox::Sandbox;
use unhiss::dsp::{FrameSize, Listen, Method, Parameter, Preset, Profile, Settings, Window};

fn sandbox_with_take() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.put_signal(
        "in.wav",
        &mixed(&voice(0.7, RATE), &fan(1, 0.7, RATE, 0.01)),
    );
    sandbox
}

#[track_caller]
fn assert_same_as_engine(flags: &str, settings: Settings) {
    let sandbox = sandbox_with_take();
    sandbox.succeed(&format!("denoise in.wav -o out.wav {flags}"));
    let wanted = clean(
        RATE,
        &settings,
        &Profile::empty(),
        &sandbox.signal("in.wav"),
    );
    assert!(sandbox.signal("out.wav") == wanted, "{flags}");
}

#[test]
fn flags_reach_the_engine_and_the_latency_is_taken_out() {
    assert_same_as_engine(
        "--method Power --alpha 2.5 --reduction 40dB --frame 16384 --window blackman \
         --curve-1 -12 --curve-3=-3.5 --curve-5 -6dB --no-link --mix 80% --listen removed",
        Settings {
            method: Method::Power,
            alpha: 2.5,
            beta: 0.01,
            frame: FrameSize::N16384,
            window: Window::Blackman,
            curve_db: [-12.0, 0.0, -3.5, 0.0, -6.0],
            link: false,
            mix_percent: 80.0,
            listen: Listen::Removed,
            ..Settings::default()
        },
    );
}

#[test]
fn a_flag_changes_a_preset_wherever_it_stands() {
    let preset = Preset::ALL
        .iter()
        .find(|preset| preset.settings().live)
        .unwrap();
    assert_same_as_engine(&format!("--preset {}", preset.id), preset.settings());
    let changed = Settings {
        live: false,
        beta: 0.5,
        ..preset.settings()
    };
    assert_same_as_engine(
        &format!("--no-live --preset {} --beta 0.5", preset.id),
        changed,
    );
}

#[test]
fn a_wrong_value_is_refused_with_the_right_ones() {
    let sandbox = sandbox_with_take();
    for (flags, words) in [
        ("--alpha 7", "0 to 6"),
        ("--alpha nan", "0 to 6"),
        ("--taps 1,000", "1 or 1000"),
        ("--learn 0..1,500", "1.5 or 1500"),
        ("--beta -20dB", "--reduction"),
        ("--bitrate fast", "192k"),
        ("--track 2", "only 1 audio track"),
        (
            "--wiener-hopf --reference in.wav --canceller rls",
            "cannot be used with",
        ),
        ("--beta 20", "0.00001 to 1"),
        ("--beta 0.1 --reduction 20", "cannot be used with"),
        ("--taps 1.5", "whole number"),
        ("--frame 1000", "1024"),
        ("--learn 2", "START..END"),
        ("--learn 0..1 --noise in.wav", "cannot be used with"),
        ("--source profile", "--noise"),
        ("--source sidechain", "--reference"),
        ("--wiener-hopf", "--reference"),
    ] {
        sandbox.refuse(&format!("denoise in.wav -o out.wav {flags}"), &[words]);
    }
}

#[test]
fn values_may_be_typed_as_people_type_them() {
    let sandbox = sandbox_with_take();
    sandbox.put_signal("ref.wav", &white(3, samples(0.7), 0.1));
    let output = |flags: &str| {
        sandbox.succeed(&format!("denoise in.wav -o out/ --method wiener {flags}"));
        sandbox.bytes("out/in.flac")
    };
    let plain = "--learn 0.1..0.6 --alpha 1.5 --reduction 12 --reference ref.wav --tail 1200 \
                 --frame 1024 --curve-2 -3.5 --format flac";
    let typed = "--learn 0:00,1-0:00.6 --strength 1,5x --reduction -12dB --sidechain ref.wav \
                 --tail 1,200 --frame-size 1024 --curve-2 −3,5_dB --format FLAC";
    assert!(output(plain) == output(typed));
    sandbox.succeed("denoise in.wav -o out.wav --method off --bits 64F");
    assert_eq!(sandbox.wav("out.wav").bits, 64);
}

#[test]
fn a_flag_with_no_effect_is_pointed_out() {
    let run = sandbox_with_take().succeed("denoise in.wav -o out.wav --window hamming --tail 100");
    run.says(&[
        "--window has no effect",
        "--tail has no effect without --reference",
    ]);
    let run = sandbox_with_take().succeed("denoise in.wav -o out.wav --voice --method smooth");
    run.says(&["--voice has no effect unless the method is neural"]);
}

#[test]
fn help_opens_with_three_examples_that_work() {
    let sandbox = Sandbox::new();
    for name in [
        "take.wav",
        "tapes/a.wav",
        "hiss.wav",
        "vocal.wav",
        "backing.wav",
    ] {
        sandbox.put_signal(name, &white(1, samples(1.0), 0.01));
    }
    let help = sandbox.succeed("--help");
    let opening = help.text().lines().take(7);
    let examples: Vec<_> = opening
        .filter_map(|l| l.trim().strip_prefix("unhiss "))
        .collect();
    assert_eq!(examples.len(), 3);
    for example in examples {
        sandbox.succeed(example);
    }
}

#[test]
fn help_completions_and_the_man_page_know_every_parameter() {
    for line in [
        "denoise --help",
        "completions bash",
        "completions zsh",
        "man",
    ] {
        let text = Sandbox::new().succeed(line).text().replace("\\-", "-");
        for id in Parameter::ALL.map(|parameter| parameter.spec().id) {
            let is_there = [format!("--{id}"), format!("--no-{id}")]
                .iter()
                .any(|f| text.contains(f));
            assert_eq!(is_there, id != "bypass", "{id} in `{line}`");
        }
    }
}
