//! Nothing is lost, and nothing is left half written.

use crate::common::Random;
use crate::desk::Desk;
use crate::riff::{Wav, as_rf64, patched};

fn desk_with_take() -> Desk {
    let desk = Desk::new();
    desk.put("tapes/in.wav", Wav::random(16, 1, 48_000).bytes());
    desk
}

#[test]
fn no_input_is_overwritten_by_any_spelling_or_link() {
    let desk = desk_with_take();
    std::fs::hard_link(desk.path("tapes/in.wav"), desk.path("hard.wav")).unwrap();
    desk.put("other.wav", desk.bytes("hard.wav"));
    for line in [
        "denoise tapes/in.wav -o ./tapes/../tapes/in.wav",
        "denoise tapes/in.wav -o hard.wav",
        "denoise tapes/in.wav -o tapes",
        "denoise tapes -o new/../tapes/",
        "denoise other.wav -o hard.wav --noise tapes/in.wav",
        "denoise other.wav -o hard.wav --reference tapes/in.wav",
        "learn tapes/in.wav -o hard.wav",
    ] {
        desk.refuse(line, &["overwrite the input", "in.wav"]);
    }
}

#[test]
fn a_file_on_standard_input_is_not_overwritten() {
    let desk = desk_with_take();
    let file = std::fs::File::open(desk.path("tapes/in.wav")).unwrap();
    let output = desk
        .command("denoise - -o tapes/in.wav")
        .stdin(file)
        .output();
    crate::desk::Run::from(output.unwrap()).says(&["overwrite the input"]);
}

#[test]
fn missing_things_are_named() {
    let desk = desk_with_take();
    desk.put("nothing.wav", "");
    desk.refuse("denoise gone.wav -o out.wav", &["gone.wav", "no such file"]);
    desk.refuse(
        "denoise nothing.wav -o out.wav",
        &["nothing.wav", "nothing in it"],
    );
    desk.refuse(
        "denoise tapes/in.wav -o gone/out.wav",
        &["gone/out.wav", "no such"],
    );
    desk.refuse(
        "denoise tapes/in.wav -o out.wav --plot gone/a.png",
        &["gone/a.png"],
    );
    desk.refuse(
        "denoise tapes/in.wav -o out.wav --reference gone.wav",
        &["gone.wav"],
    );
    desk.refuse(
        "denoise tapes/in.wav -o out.wav --noise tapes",
        &["tapes", "folder"],
    );
}

#[test]
fn an_absurd_header_is_refused_with_the_limit() {
    let desk = Desk::new();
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
        desk.put("in.wav", bytes);
        desk.refuse("denoise in.wav -o out.wav", &["in.wav", words]);
    }
}

#[test]
fn corrupted_files_are_cleaned_or_refused_and_never_crash_the_batch() {
    let desk = Desk::new();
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
            desk.put(&format!("in/{kind}-{variant}.wav"), bytes);
        }
    }
    let run = desk.run_with_input("denoise in -o out/ --method off --json", &[]);
    assert_eq!(run.code, Some(1), "{}", run.stderr);
    let json = run.json();
    let reports = json["files"].as_array().unwrap();
    let cleaned = reports.iter().filter(|report| report["ok"] == true).count();
    assert!(cleaned > 50);
    assert_eq!(desk.files().len(), reports.len() + cleaned);
}

#[cfg(unix)]
mod unix {
    use super::*;
    use crate::desk::Run;
    use std::io::Write;
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;

    #[test]
    fn a_symbolic_link_neither_hides_an_input_nor_is_replaced() {
        let desk = desk_with_take();
        symlink("tapes/in.wav", desk.path("link.wav")).unwrap();
        desk.refuse("denoise tapes/in.wav -o link.wav", &["overwrite the input"]);
        desk.put("new.wav", Wav::random(8, 1, 10).bytes());
        desk.succeed("denoise new.wav -o link.wav --method off");
        assert!(desk.wav("tapes/in.wav") == desk.wav("new.wav"));
    }

    #[test]
    fn an_output_has_a_new_files_permissions() {
        let desk = desk_with_take();
        desk.succeed("denoise tapes/in.wav -o out.wav --method off");
        let mode = |name| desk.path(name).metadata().unwrap().permissions().mode();
        assert_eq!(mode("out.wav"), mode("tapes/in.wav"));
    }

    /// A limit on the size of files fails a write just as a full disk does.
    #[test]
    fn a_write_that_fails_leaves_the_older_output() {
        for output in ["out.wav", "out.flac", "out.aiff"] {
            let desk = desk_with_take();
            desk.put(output, "older");
            let line = format!("ulimit -f 20; exec \"$0\" denoise tapes/in.wav -o {output}");
            let mut shell = Command::new("sh");
            shell.args(["-c", &line, env!("CARGO_BIN_EXE_unhiss")]);
            let run = Run::from(shell.current_dir(desk.path("")).output().unwrap());
            assert_eq!(run.code, Some(1));
            run.says(&[output, "another disk"]);
            assert_eq!(desk.files(), [output, "tapes/in.wav"]);
            assert_eq!(desk.bytes(output), b"older");
        }
    }

    #[test]
    fn ctrl_c_leaves_no_file_even_if_it_also_closes_the_pipe() {
        let stream = patched(&Wav::random(16, 2, 200_000).bytes(), 40, &[0xFF; 4]);
        for (signal, closes_pipe) in [(2, false), (2, true), (15, false)] {
            let desk = Desk::new();
            let mut child = desk
                .command("denoise - -o out.wav --method off")
                .spawn()
                .unwrap();
            let mut pipe = child.stdin.take();
            // This is more than a pipe holds, so the output has been begun when it returns.
            pipe.as_mut().unwrap().write_all(&stream).unwrap();
            assert_eq!(desk.files().len(), 1);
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
            assert_eq!(desk.files(), [""; 0]);
        }
    }
}
