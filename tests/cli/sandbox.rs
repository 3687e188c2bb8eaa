//! A folder of its own for each test, and the command run in it.

use crate::riff::Wav;
use serde_json::Value;
use std::ffi::OsString;
use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use tempfile::TempDir;

/// The folder, and the `PATH` that the command is given.
pub struct Sandbox(TempDir, OsString);

impl Sandbox {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let path = folder.path().into();
        Self(folder, path)
    }

    /// One in which the command finds the system's programs.
    pub fn with_system_path() -> Self {
        Self(TempDir::new().unwrap(), std::env::var_os("PATH").unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    /// Writes a mono float WAV at 48 kHz.
    pub fn put_signal(&self, name: &str, signal: &[f32]) {
        self.put(name, Wav::float(48_000, &[signal]).bytes());
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn wav(&self, name: &str) -> Wav {
        Wav::parse(&self.bytes(name))
    }

    /// The first channel of a WAV.
    pub fn signal(&self, name: &str) -> Vec<f32> {
        self.wav(name).samples().remove(0)
    }

    /// Every file's path from the folder, hidden ones too, in order.
    pub fn files(&self) -> Vec<String> {
        let entries = walkdir::WalkDir::new(&self.0).sort_by_file_name();
        let paths = entries.into_iter().map(|entry| entry.unwrap().into_path());
        let name = |path: PathBuf| {
            let name = path.strip_prefix(&self.0).unwrap();
            name.to_string_lossy().replace('\\', "/")
        };
        paths.filter(|path| !path.is_dir()).map(name).collect()
    }

    /// The command with these arguments, where `_` stands for a space within one. It keeps
    /// presets and temporary files in this folder.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_unhiss"));
        command
            .args(line.split(' ').map(|word| word.replace('_', " ")))
            .current_dir(&self.0)
            .env("PATH", &self.1)
            .env("UNHISS_PRESETS", self.path("presets"))
            .envs(["TMPDIR", "TMP"].map(|name| (name, self.0.path())))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn run_with_input(&self, line: &str, input: &[u8]) -> Run {
        let mut child = self.command(line).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            scope.spawn(move || pipe.write_all(input));
            Run::from(child.wait_with_output().unwrap())
        })
    }

    /// Runs a command that has to succeed.
    #[track_caller]
    pub fn succeed(&self, line: &str) -> Run {
        let run = self.run_with_input(line, &[]);
        assert_eq!(run.code, Some(0), "{line}: {}", run.stderr);
        run
    }

    /// Runs a command that has to fail, leave the folder's files as they were, and say all `words`.
    #[track_caller]
    pub fn refuse(&self, line: &str, words: &[&str]) {
        let contents = || Vec::from_iter(self.files().into_iter().map(|f| (self.bytes(&f), f)));
        let before = contents();
        let run = self.run_with_input(line, &[]);
        assert!(matches!(run.code, Some(1 | 2)), "{line}: {:?}", run.code);
        run.says(words);
        assert!(before == contents(), "{line} changed the files");
    }

    /// Cleans with `line`, and returns the report on the one file.
    #[track_caller]
    pub fn report(&self, line: &str) -> Value {
        self.succeed(&format!("{line} --json")).json()["files"][0].take()
    }

    /// What the command reads from a file, as a WAV.
    #[track_caller]
    pub fn decode(&self, name: &str) -> (Wav, Run) {
        let run = self.succeed(&format!("denoise {name} -o decoded.wav --method off"));
        (self.wav("decoded.wav"), run)
    }
}

pub struct Run {
    pub code: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

impl Run {
    pub fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }

    #[track_caller]
    pub fn says(&self, words: &[&str]) {
        for word in words {
            assert!(self.stderr.contains(word), "no {word:?} in {}", self.stderr);
        }
    }
}
