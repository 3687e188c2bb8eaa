//! `unhiss microphone`, from the flags to what a program records.
//!
//! The audio flows in real time, and a busy machine drops some of it. So results are judged by
//! short slices, wherever in the recording they lie.

use std::fs;
use std::process::Command;

use test_signals::{RATE, echo, level_db, mixed, samples, sine, tone_db, white};

use crate::pipewire::{DESK, Desktop, Running, wait_until};
use crate::programs::{UNHISS, read_wav, succeed};

const DROP_IN: &str = ".config/pipewire/pipewire.conf.d/60-unhiss-microphone.conf";

#[track_caller]
fn refuse(command: &mut Command, words: &str) {
    let output = command.output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{complaint}");
    assert!(complaint.contains(words), "{complaint}");
}

/// The levels of the pauses and of the speech, leaving out the digital silence around the take.
fn quiet_and_loud_db(signal: &[f32]) -> [f32; 2] {
    let mut levels = Vec::from_iter(signal.chunks_exact(samples(0.05)).map(level_db));
    levels.retain(|&db| db > -150.0);
    levels.sort_by(f32::total_cmp);
    [0.1, 0.95].map(|fraction| levels[(fraction * levels.len() as f32) as usize])
}

/// Every file and folder of the user's configuration, with its contents.
fn configuration(desktop: &Desktop) -> Vec<(std::path::PathBuf, Option<Vec<u8>>)> {
    let entries = walkdir::WalkDir::new(desktop.path(".config")).sort_by_file_name();
    let paths = entries.into_iter().map(|entry| entry.unwrap().into_path());
    paths
        .map(|path| (path.clone(), fs::read(path).ok()))
        .collect()
}

#[test]
fn noisy_speech_comes_out_clean_until_the_command_is_stopped() {
    let Some(desktop) = Desktop::logged_in() else {
        return;
    };
    let demo = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/demo/take.flac");
    let decode = [
        "denoise", demo, "--method", "off", "--bits", "32f", "-o", "take.wav",
    ];
    succeed(desktop.command(UNHISS).args(decode));
    let take = read_wav(&desktop.path("take.wav"));

    let mut microphone = Running::start(&mut desktop.microphone("--input desk"));
    wait_until("the source", || desktop.has_our_source());
    refuse(&mut desktop.microphone(""), "already there");
    let recorded = desktop.record(&[(&format!("{DESK}:input_MONO"), &take)]);
    let ([noise_db, speech_db], [left_db, kept_db]) =
        (quiet_and_loud_db(&take), quiet_and_loud_db(&recorded));
    assert!(left_db < noise_db - 15.0, "noise: {noise_db} to {left_db}");
    assert!(
        (kept_db - speech_db).abs() < 6.0,
        "speech: {speech_db} to {kept_db}"
    );

    assert!(microphone.terminate().success());
    wait_until("the source to go", || !desktop.has_our_source());
}

#[test]
fn once_installed_it_cancels_both_loudspeakers_from_the_next_login_on() {
    let Some(mut desktop) = Desktop::logged_in() else {
        return;
    };
    let before = configuration(&desktop);
    succeed(&mut desktop.microphone("--install"));
    succeed(&mut desktop.microphone("--install --input desk --echo --method off"));
    desktop.log_in();
    wait_until("the source", || desktop.has_our_source());
    let ours = r#"{ "name": "unhiss_microphone" }"#;
    let as_default = [
        "0",
        "default.configured.audio.source",
        ours,
        "Spa:String:JSON",
    ];
    succeed(desktop.command("pw-metadata").args(as_default));
    // As the default input at a login, it could be linked to itself.
    let remembered = || fs::read_to_string(desktop.path(".local/state/wireplumber/default-nodes"));
    wait_until("the default", || {
        remembered().is_ok_and(|text| text.contains("unhiss"))
    });
    desktop.log_in();
    assert!(!succeed(&mut desktop.microphone("--list")).contains("unhiss"));

    let [left, right] = [1, 2].map(|seed| white(seed, samples(10.0), 0.1));
    let spill = mixed(&echo(&left, 300, 0.4), &echo(&right, 420, 0.4));
    let tone = sine(1000.0, 10.0, RATE, 0.02);
    let recorded = desktop.record(&[
        ("speakers:playback_FL", &left),
        ("speakers:playback_FR", &right),
        (&format!("{DESK}:input_MONO"), &mixed(&tone, &spill)),
    ]);
    let is_clean = |slice: &&[f32]| {
        let has_tone = (tone_db(slice, 1000.0, RATE) - level_db(&tone)).abs() < 2.0;
        // The spill is 12 dB above the tone, and one loudspeaker's alone would be 9 dB above.
        has_tone && level_db(slice) < level_db(&tone) + 2.0
    };
    let clean_slices = recorded
        .chunks_exact(samples(0.05))
        .filter(is_clean)
        .count();
    assert!(clean_slices >= 10, "{clean_slices}");

    succeed(&mut desktop.microphone("--uninstall"));
    assert!(configuration(&desktop) == before);
    desktop.log_in();
    assert!(!desktop.has_our_source());
}

#[test]
fn wrong_names_and_files_are_refused_and_a_lost_library_costs_no_sound() {
    let Some(mut desktop) = Desktop::logged_in() else {
        return;
    };
    let listing = succeed(&mut desktop.microphone("--list"));
    assert!(
        listing.contains("Webcam (default)") && listing.contains("Speakers"),
        "{listing}"
    );
    refuse(
        &mut desktop.microphone("--input headset"),
        "no input called \"headset\"",
    );
    refuse(
        &mut desktop.microphone("--echo webcam"),
        "no output called \"webcam\"",
    );
    refuse(
        &mut desktop.microphone("--plugin /bin/sh"),
        "not Unhiss's LADSPA library",
    );

    desktop.put(DROP_IN, "# The user's own.\n");
    let before = configuration(&desktop);
    refuse(
        &mut desktop.microphone("--install"),
        "did not write this file",
    );
    refuse(
        &mut desktop.microphone("--uninstall"),
        "did not write this file",
    );
    assert!(configuration(&desktop) == before);

    fs::remove_file(desktop.path(DROP_IN)).unwrap();
    fs::copy(test_host::built_library().unwrap(), desktop.path("copy.so")).unwrap();
    succeed(&mut desktop.microphone("--install --plugin copy.so"));
    fs::remove_file(desktop.path("copy.so")).unwrap();
    desktop.log_in();
    assert!(!desktop.has_our_source());

    let mut microphone = Running::start(&mut desktop.microphone(""));
    wait_until("the source", || desktop.has_our_source());
    desktop.log_out();
    wait_until("the command to end", || {
        microphone.0.try_wait().unwrap().is_some()
    });
    assert_eq!(microphone.terminate().code(), Some(1));
    refuse(&mut desktop.microphone(""), "PipeWire is not running");
}

#[test]
fn without_pipewire_it_says_so() {
    let desktop = Desktop::new();
    for flags in ["", "--install", "--list"] {
        let mut command = desktop.microphone(flags);
        refuse(
            command.env("PATH", desktop.path("")),
            "PipeWire is not installed",
        );
    }
    assert!(succeed(&mut desktop.microphone("--uninstall")).contains("not installed"));
}
