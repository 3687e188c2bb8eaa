//! Nothing is lost, and nothing is left half written.

use crate::common::Random;
use crate::riff::{Wav, as_rf64, patched};
use crate::sandbox::Sandbox;

fn sandbox_with_take() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.put("tapes/in.wav", Wav::random(16, 1, 48_000).bytes());
    sandbox
}

#[test]
fn no_input_is_overwritten_by_any_spelling_or_link() {
    let sandbox = sandbox_with_take();
    std::fs::hard_link(sandbox.path("tapes/in.wav"), sandbox.path("hard.wav")).unwrap();
    sandbox.put("other.wav", sandbox.bytes("hard.wav"));
    for line in [
        "denoise tapes/in.wav -o ./tapes/../tapes/in.wav",
        "denoise tapes/in.wav -o hard.wav",
        "denoise tapes/in.wav -o tapes",
        "denoise tapes -o new/../tapes/",
        "denoise other.wav -o hard.wav --noise tapes/in.wav",
        "denoise other.wav -o hard.wav --reference tapes/in.wav",
        "learn tapes/in.wav -o hard.wav",
    ] {
        sandbox.refuse(line, &["overwrite the input", "in.wav"]);
    }
}

#[test]
fn a_file_on_standard_input_is_not_overwritten() {
    let sandbox = sandbox_with_take();
    let file = std::fs::File::open(sandbox.path("tapes/in.wav")).unwrap();
    let output = sandbox
        .command("denoise - -o tapes/in.wav")
        .stdin(file)
        .output();
    crate::sandbox::Run::from(output.unwrap()).says(&["overwrite the input"]);
}

#[test]
fn missing_things_are_named() {
    let sandbox = sandbox_with_take();
    sandbox.put("nothing.wav", "");
    sandbox.refuse("denoise gone.wav -o out.wav", &["gone.wav", "no such file"]);
    sandbox.refuse(
        "denoise nothing.wav -o out.wav",
        &["nothing.wav", "nothing in it"],
    );
    sandbox.refuse(
        "denoise tapes/in.wav -o gone/out.wav",
        &["gone/out.wav", "no such"],
    );
    sandbox.refuse(
        "denoise tapes/in.wav -o out.wav --plot gone/a.png",
        &["gone/a.png"],
    );
    sandbox.refuse(
        "denoise tapes/in.wav -o out.wav --reference gone.wav",
        &["gone.wav"],
    );
    sandbox.refuse(
        "denoise tapes/in.wav -o out.wav --noise tapes",
        &["tapes", "folder"],
    );
}

#[test]
fn an_absurd_header_is_refused_with_the_limit() {
    let sandbox = Sandbox::new();
    let good = Wav::random(16, 1, 100).bytes();
    for (bytes, words) in [
        (patched(&good, 24, &[0xFF; 4]), "768000 Hz"),
        (patched(&good, 24, &[0; 4]), "0 Hz"),
        (patched(&good, 22, &[0xFF; 2]), "1 to 32"),
        (patched(&good, 22, &[0; 2]), "0 channels"),
        (patched(&good, 34, &[0; 2]), "0 bits"),
        (patched(&good, 16, &[0xF0; 4]), "impossible size"),
        (as_rf64(&good, 1 << 60), "a year"),
        (good[..30].to_vec(), "damaged"),
    ] {
        sandbox.put("in.wav", bytes);
        sandbox.refuse("denoise in.wav -o out.wav", &["in.wav", words]);
    }
}

#[test]
fn corrupted_files_are_cleaned_or_refused_and_never_crash_the_batch() {
    let sandbox = Sandbox::new();
    let mut random = Random::new(5);
    let fixtures = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/fixtures");
    let entries = walkdir::WalkDir::new(fixtures).sort_by_file_name();
    let paths = entries.into_iter().map(|entry| entry.unwrap().into_path());
    let originals = paths.filter(|path| path.is_file() && !path.ends_with("make.sh"));
    for (kind, original) in originals.map(|p| std::fs::read(p).unwrap()).enumerate() {
        for variant in 0..20 {
            let mut bytes = original.clone();
            let reach = if variant % 2 == 0 { 80 } else { bytes.len() };
            for _ in 0..3 {
                bytes[(random.unit() * reach as f32) as usize] = (256.0 * random.unit()) as u8;
            }
            sandbox.put(&format!("in/{kind}-{variant}.wav"), bytes);
        }
    }
    let run = sandbox.run_with_input("denoise in -o out/ --method off --json", &[]);
    assert_eq!(run.code, Some(1), "{}", run.stderr);
    let json = run.json();
    let reports = json["files"].as_array().unwrap();
    let cleaned = reports.iter().filter(|report| report["ok"] == true).count();
    assert!(cleaned > 50);
    assert_eq!(sandbox.files().len(), reports.len() + cleaned);
}

#[cfg(unix)]
mod unix {
    use super::*;
    use crate::sandbox::Run;
    use std::io::Write;
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;

    #[test]
    fn a_symbolic_link_neither_hides_an_input_nor_is_replaced() {
        let sandbox = sandbox_with_take();
        symlink("tapes/in.wav", sandbox.path("link.wav")).unwrap();
        sandbox.refuse("denoise tapes/in.wav -o link.wav", &["overwrite the input"]);
        sandbox.put("new.wav", Wav::random(8, 1, 10).bytes());
        sandbox.succeed("denoise new.wav -o link.wav --method off");
        assert!(sandbox.wav("tapes/in.wav") == sandbox.wav("new.wav"));
    }

    #[test]
    fn an_output_has_a_new_files_permissions() {
        let sandbox = sandbox_with_take();
        sandbox.succeed("denoise tapes/in.wav -o out.wav --method off");
        let mode = |name| sandbox.path(name).metadata().unwrap().permissions().mode();
        assert_eq!(mode("out.wav"), mode("tapes/in.wav"));
    }

    /// A limit on the size of files fails a write just as a full disk does.
    #[test]
    fn a_write_that_fails_leaves_the_older_output() {
        for output in ["out.wav", "out.flac", "out.aiff"] {
            let sandbox = sandbox_with_take();
            sandbox.put(output, "older");
            let line = format!("ulimit -f 20; exec \"$0\" denoise tapes/in.wav -o {output}");
            let mut shell = Command::new("sh");
            shell.args(["-c", &line, env!("CARGO_BIN_EXE_unhiss")]);
            let run = Run::from(shell.current_dir(sandbox.path("")).output().unwrap());
            assert_eq!(run.code, Some(1));
            run.says(&[output, "another disk"]);
            assert_eq!(sandbox.files(), [output, "tapes/in.wav"]);
            assert_eq!(sandbox.bytes(output), b"older");
        }
    }

    #[test]
    fn ctrl_c_leaves_no_file_even_if_it_also_closes_the_pipe() {
        let stream = patched(&Wav::random(16, 2, 200_000).bytes(), 40, &[0xFF; 4]);
        for (signal, closes_pipe) in [(2, false), (2, true), (15, false)] {
            let sandbox = Sandbox::new();
            let mut child = sandbox
                .command("denoise - -o out.wav --method off")
                .spawn()
                .unwrap();
            let mut pipe = child.stdin.take();
            // This is more than a pipe holds, so the output has been begun when it returns.
            pipe.as_mut().unwrap().write_all(&stream).unwrap();
            assert_eq!(sandbox.files().len(), 1);
            let kill = format!("kill -{signal} {}", child.id());
            assert!(
                Command::new("sh")
                    .args(["-c", &kill])
                    .status()
                    .unwrap()
                    .success()
            );
            pipe.take_if(|_| closes_pipe);
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            assert_eq!(sandbox.files(), [""; 0]);
        }
    }
}
