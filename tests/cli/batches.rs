//! Several files, and folders of them.

use crate::common::white;
use crate::riff::Wav;
use crate::sandbox::Sandbox;

#[test]
fn a_folder_is_mirrored_and_each_file_is_as_if_cleaned_alone() {
    let sandbox = Sandbox::new();
    sandbox.put_signal("noise.wav", &white(9, 24_000, 0.01));
    for (seed, name) in (1..).zip(["a.WAV", "side b/été.wav", "no extension"]) {
        sandbox.put_signal(&format!("tapes/{name}"), &white(seed, 9000, 0.01));
    }
    sandbox.put("tapes/notes.txt", "Side B is damp.");
    sandbox.put("tapes/._a.WAV", "Finder's notes");
    // The second run finds the first one's results among its inputs.
    for _ in 0..2 {
        let run = sandbox.succeed("denoise tapes -o tapes/clean --noise noise.wav");
        run.says(&["notes.txt"]);
        assert!(run.text().ends_with("3 of 3 files cleaned\n"));
    }
    let files = sandbox.files();
    let cleaned = files.iter().filter_map(|f| f.strip_prefix("tapes/clean/"));
    assert!(cleaned.eq(["a.WAV", "no extension.wav", "side b/été.wav"]));
    sandbox.succeed("denoise tapes/a.WAV -o alone.wav --noise noise.wav");
    assert!(sandbox.bytes("alone.wav") == sandbox.bytes("tapes/clean/a.WAV"));
}

#[test]
fn one_bad_file_does_not_stop_the_rest_and_the_summary_names_it() {
    let sandbox = Sandbox::new();
    sandbox.put("bad.wav", "not audio at all");
    sandbox.put("good.wav", Wav::random(16, 1, 100).bytes());
    let line = "denoise bad.wav gone.wav good.wav -o out/ --format flac";
    let run = sandbox.run_with_input(line, &[]);
    assert_eq!(run.code, Some(1));
    assert!(
        run.stderr
            .ends_with("1 of 3 files cleaned; 2 failed: bad.wav, gone.wav\n")
    );
    assert_eq!(sandbox.files(), ["bad.wav", "good.wav", "out/good.flac"]);

    let json = sandbox
        .run_with_input(&format!("{line} --json"), &[])
        .json();
    assert_eq!(
        [0, 1, 2].map(|n| json["files"][n]["ok"] == true),
        [false, false, true]
    );
    assert_eq!(json["files"][1]["error"]["file"], "gone.wav");
}

#[test]
fn two_inputs_that_would_share_an_output_are_refused() {
    let sandbox = Sandbox::new();
    for name in ["one/take.wav", "two/TAKE.wav", "take.mp3"] {
        sandbox.put(name, Wav::random(16, 1, 100).bytes());
    }
    sandbox.refuse("denoise one two -o out/", &["take.wav and two", "TAKE.wav"]);
    sandbox.refuse(
        "denoise take.mp3 one/take.wav -o out/",
        &["take.mp3 and one/take.wav"],
    );
    sandbox.refuse("denoise one two -o out.wav", &["out.wav", "folder"]);
}

#[test]
fn a_folder_without_audio_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.put("tapes/notes.txt", "To do.");
    sandbox.refuse("denoise tapes -o out/", &["tapes", "no audio"]);
}

#[test]
fn wildcards_that_the_shell_left_are_expanded() {
    let sandbox = Sandbox::new();
    for name in ["a.wav", "запись 録音.wav", ".hidden.wav", "b.txt"] {
        sandbox.put(&format!("day [1]/{name}"), Wav::random(16, 1, 100).bytes());
    }
    sandbox.succeed("denoise day_[1]/*.w?v -o out/ --method off");
    assert_eq!(sandbox.files()[4..], ["out/a.wav", "out/запись 録音.wav"]);
}

#[test]
fn a_run_that_writes_nothing_leaves_no_new_folder() {
    let sandbox = Sandbox::new();
    sandbox.put("tapes/side b/bad.wav", "not audio at all");
    for inputs in ["*.flac", "tapes", "tapes --noise gone.wav"] {
        sandbox.refuse(
            &format!("denoise {inputs} -o out/day/ --plot plots/"),
            &["error"],
        );
        assert!(!sandbox.path("out").exists() && !sandbox.path("plots").exists());
    }
}

#[test]
fn a_path_of_over_260_characters_is_written() {
    let sandbox = Sandbox::new();
    sandbox.put("in.wav", Wav::random(16, 1, 100).bytes());
    let folder = format!("{}/", "long".repeat(25)).repeat(3);
    sandbox.succeed(&format!("denoise in.wav -o {folder} --method off"));
    assert!(sandbox.wav(&format!("{folder}in.wav")) == sandbox.wav("in.wav"));
}
