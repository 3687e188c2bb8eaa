//! The `unhiss` command: files in, through the engine, files out.

mod arguments;
mod block;
mod console;
mod decimal;
mod denoise;
mod failure;
mod ffmpeg;
mod format;
mod input_paths;
mod interrupt;
mod learn;
mod manual;
mod microphone;
mod plot;
mod preset;
mod read;
mod render;
mod scratch;
mod spectra;
mod time;
mod write;

use arguments::Request;
use std::process::ExitCode;

/// Does what the process's arguments ask. The exit code is 1 if a file failed, 2 for bad arguments.
pub fn main() -> ExitCode {
    let outcome = match arguments::parse() {
        Request::Denoise(request) => denoise::run(&request),
        Request::Learn(request) => learn::run(&request).map(|()| ExitCode::SUCCESS),
        Request::Plot(request) => plot::run(&request).map(|()| ExitCode::SUCCESS),
        Request::Microphone(request) => microphone::run(&request).map(|()| ExitCode::SUCCESS),
        Request::Preset(request) => preset::run(*request).map(|()| ExitCode::SUCCESS),
        Request::Completions(shell) => manual::completions(shell).map(|()| ExitCode::SUCCESS),
        Request::Man => manual::man_page().map(|()| ExitCode::SUCCESS),
    };
    outcome.unwrap_or_else(|failure| {
        console::error(&failure);
        ExitCode::FAILURE
    })
}
