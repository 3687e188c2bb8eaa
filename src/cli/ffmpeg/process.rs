//! A running `ffmpeg` or `ffprobe`, which never outlives the command.

use crate::cli::interrupt;
use std::env::{self, consts::EXE_SUFFIX};
use std::ffi::{OsStr, OsString};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};

/// Of a long run of complaints, the first two and the last two are kept.
const KEPT_LINES: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Program {
    Ffmpeg,
    Ffprobe,
}

impl Program {
    /// `ffprobe` is taken from beside `ffmpeg`, of which only a link may be on the PATH.
    fn path(self) -> PathBuf {
        if self == Self::Ffmpeg {
            return "ffmpeg".into();
        }
        let folders = env::var_os("PATH").unwrap_or_default();
        let resolved = |folder: PathBuf| folder.join(format!("ffmpeg{EXE_SUFFIX}")).canonicalize();
        let ffmpeg = env::split_paths(&folders).find_map(|folder| resolved(folder).ok());
        let beside = ffmpeg.map(|path| path.with_file_name(format!("ffprobe{EXE_SUFFIX}")));
        beside.filter(|p| p.is_file()).unwrap_or("ffprobe".into())
    }
}

/// The words of a command line. No shell sees them.
#[derive(Clone)]
pub struct Arguments(Vec<OsString>);

impl Arguments {
    pub fn new() -> Self {
        Self(vec!["-v".into(), "error".into()])
    }

    pub fn add(&mut self, words: impl IntoIterator<Item = impl AsRef<OsStr>>) -> &mut Self {
        let words = words.into_iter().map(|word| word.as_ref().to_owned());
        self.0.extend(words);
        self
    }

    /// Adds an input. The list keeps a playlist that poses as a recording off the network.
    pub fn input(&mut self, path: &Path) -> &mut Self {
        self.add(["-protocol_whitelist", "file", "-i"])
            .add([url(path)])
    }
}

/// The prefix keeps a name with a colon or a leading dash from being a protocol or an option.
pub fn url(path: &Path) -> OsString {
    let mut url = OsString::from("file:");
    url.push(path);
    url
}

/// Dropping it ends it.
pub struct Process {
    child: Arc<Mutex<Child>>,
    pub stdin: Option<ChildStdin>,
    pub stdout: Option<ChildStdout>,
    /// Empties its standard error, so that it never blocks.
    listener: Option<JoinHandle<Vec<String>>>,
}

/// How a process ended.
pub struct Exit {
    pub succeeded: bool,
    pub complaint: Option<String>,
}

impl Process {
    /// One that `is_fed` reads its standard input; any other writes its standard output.
    pub fn start(program: Program, arguments: &Arguments, is_fed: bool) -> io::Result<Self> {
        let pipe = |is_open| {
            if is_open {
                Stdio::piped()
            } else {
                Stdio::null()
            }
        };
        let mut command = Command::new(program.path());
        command
            .args((program == Program::Ffmpeg).then_some("-nostdin"))
            .args(&arguments.0)
            .env_remove("FFREPORT")
            .stdin(pipe(is_fed))
            .stdout(pipe(!is_fed))
            .stderr(Stdio::piped());
        let mut resources = interrupt::lock_or_end();
        let mut child = command.spawn()?;
        let (stdin, stdout, stderr) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let child = Arc::new(Mutex::new(child));
        resources.children.retain(|child| child.strong_count() > 0);
        resources.children.push(Arc::downgrade(&child));
        drop(resources);
        Ok(Self {
            child,
            stdin,
            stdout,
            listener: stderr.map(|stderr| thread::spawn(|| complaints(stderr))),
        })
    }

    pub fn wait(&mut self) -> io::Result<Exit> {
        // Its standard error closes as it ends, so the lock that Ctrl-C needs is held only briefly.
        let lines = self.listener.take().and_then(|thread| thread.join().ok());
        let mut child = self.child.lock().unwrap_or_else(PoisonError::into_inner);
        let status = child.wait()?;
        drop(child);
        // A terminal sends Ctrl-C to the child too, whose end is then no failure to report.
        drop(interrupt::lock_or_end());
        Ok(Exit {
            succeeded: status.success(),
            complaint: lines
                .filter(|lines| !lines.is_empty())
                .map(|l| l.join("; ")),
        })
    }

    /// All that it writes, and how it ended.
    pub fn output(mut self) -> io::Result<(Vec<u8>, Exit)> {
        let mut bytes = Vec::new();
        if let Some(mut stdout) = self.stdout.take() {
            stdout.read_to_end(&mut bytes)?;
        }
        Ok((bytes, self.wait()?))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        interrupt::kill(&self.child);
    }
}

fn complaints(stderr: ChildStderr) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for line in BufReader::new(stderr).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        // A line may open with its author and an address: `[mp4 @ 0x55d0]`.
        let after_author = line.strip_prefix('[').and_then(|l| l.split_once("] "));
        let text = after_author.map_or(&*line, |(_, text)| text);
        let text = text.trim().trim_end_matches(['.', '-', ' ']);
        if !text.is_empty() && !lines.iter().any(|line| line == text) {
            if lines.len() == KEPT_LINES {
                lines.remove(KEPT_LINES / 2);
            }
            lines.push(text.into());
        }
    }
    lines
}
