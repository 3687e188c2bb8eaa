//! `-`, for standard input and output.

use crate::common::{fan, mixed, voice};
use crate::riff::{Wav, patched};
use crate::sandbox::Sandbox;

#[test]
fn a_pipe_of_unknown_length_gives_what_a_file_gives() {
    let sandbox = Sandbox::new();
    sandbox.put_signal(
        "in.wav",
        &mixed(&voice(1.0, 48e3), &fan(1, 1.5, 48e3, 0.01)),
    );
    for flags in ["--method wiener", "--learn 1.1.."] {
        sandbox.succeed(&format!("denoise in.wav -o out.wav {flags}"));
        for placeholder in [u32::MAX, 0x7FFF_F000, 0] {
            let stream = patched(&sandbox.bytes("in.wav"), 40, &placeholder.to_le_bytes());
            let run = sandbox.run_with_input(&format!("denoise - -o - {flags}"), &stream);
            assert!(Wav::parse(&run.stdout) == sandbox.wav("out.wav"));
            assert!(
                run.stderr
                    .starts_with("standard input -> standard output: noise")
            );
            assert_eq!(run.stderr.lines().count(), 1);
        }
    }
    assert_eq!(sandbox.files(), ["in.wav", "out.wav"]);
}

#[test]
fn a_pipe_that_is_not_wav_is_refused_with_the_cure() {
    let run = Sandbox::new().run_with_input("denoise - -o out.wav", b"OggS and so on");
    assert_eq!(run.code, Some(1));
    run.says(&["standard input", "-f wav"]);
}

#[test]
fn a_reader_that_goes_away_is_an_error_and_no_panic() {
    let sandbox = Sandbox::new();
    sandbox.put("in.wav", Wav::random(24, 2, 200_000).bytes());
    let mut child = sandbox
        .command("denoise in.wav -o - --method off")
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let run = crate::sandbox::Run::from(child.wait_with_output().unwrap());
    assert_eq!(run.code, Some(1));
    run.says(&["standard output", "stopped"]);
}

#[test]
fn standard_input_serves_one_purpose() {
    Sandbox::new().refuse("denoise - -o out.wav --noise -", &["only be read once"]);
}
