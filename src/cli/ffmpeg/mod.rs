//! FFmpeg's programs, run as child processes.

mod probe;
mod process;

use super::failure::{Failure, Result};
pub use probe::{Media, Stream, StreamKind, bit_rate, first_frame_s, first_packet_s};
pub use process::{Arguments, Process, Program, url};
use std::sync::LazyLock;

pub const INSTALL: &str = "Install ffmpeg (`apt install ffmpeg`, `brew install ffmpeg` or \
                           `winget install ffmpeg`)";

pub fn is_installed() -> bool {
    static IS_INSTALLED: LazyLock<bool> = LazyLock::new(|| runs(Program::Ffmpeg));
    *IS_INSTALLED
}

/// Fails unless both programs that writing needs are there.
pub fn require() -> Result<()> {
    let cause = if !is_installed() {
        "this format is written by ffmpeg, which is not on the PATH"
    } else if !runs(Program::Ffprobe) {
        "this format needs ffprobe, a part of ffmpeg that is not on the PATH"
    } else {
        return Ok(());
    };
    let cure = format!("{INSTALL}, or write .wav, .flac or .aiff");
    Err(Failure::new(cause, cure))
}

fn runs(program: Program) -> bool {
    Process::start(program, Arguments::new().add(["-version"]), false)
        .and_then(Process::output)
        .is_ok()
}
