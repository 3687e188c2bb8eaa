//! Other programs, and the files that go to and from them.

use std::env;
use std::io::{Write, stderr};
use std::path::Path;
use std::process::Command;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

pub const UNHISS: &str = env!("CARGO_BIN_EXE_unhiss");

/// Whether the test can run. If not, it is skipped aloud, or fails where `CI` is set.
pub fn is_met(condition: bool, what: &str) -> bool {
    if !condition {
        assert!(env::var_os("CI").is_none(), "{what} is missing");
        // Unlike `eprintln!`, this is not captured.
        let _ = writeln!(stderr(), "skipped: {what} is missing");
    }
    condition
}

pub fn has(program: &str) -> bool {
    let folders = env::var_os("PATH").unwrap_or_default();
    let is_found = env::split_paths(&folders).any(|folder| folder.join(program).is_file());
    is_met(is_found, program)
}

/// The standard output of a command that has to succeed.
#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}: {complaint}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Floats at 48 kHz.
pub fn write_wav(path: &Path, channels: &[&[f32]]) {
    let spec = WavSpec {
        channels: channels.len() as u16,
        sample_rate: 48_000,
        bits_per_sample: 32,
        sample_format: SampleFormat::Float,
    };
    let mut writer = WavWriter::create(path, spec).unwrap();
    for n in 0..channels[0].len() {
        channels
            .iter()
            .for_each(|c| writer.write_sample(c[n]).unwrap());
    }
}

/// Interleaved.
pub fn read_wav(path: &Path) -> Vec<f32> {
    let reader = WavReader::open(path).unwrap();
    match reader.spec().sample_format {
        SampleFormat::Float => reader.into_samples().map(Result::unwrap).collect(),
        SampleFormat::Int => {
            let samples = reader.into_samples::<i16>();
            samples.map(|s| f32::from(s.unwrap()) / 32_768.0).collect()
        }
    }
}
