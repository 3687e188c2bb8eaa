//! FFmpeg, as the maker of test files and the judge of the command's.

use crate::riff::Wav;
use crate::sandbox::Sandbox;
use serde_json::Value;
use std::process::Command;

/// A sandbox with FFmpeg on its PATH. Without FFmpeg the test is skipped, unless `CI` is set.
pub fn sandbox() -> Option<Sandbox> {
    if Command::new("ffmpeg").arg("-version").output().is_ok() {
        return Some(Sandbox::with_system_path());
    }
    // Under Wine, the host's FFmpeg is out of reach.
    let is_required = std::env::var_os("CI").is_some() && cfg!(target_os = "linux");
    assert!(!is_required, "CI needs ffmpeg on the PATH");
    let note = b"skipped: ffmpeg is not on the PATH\n";
    std::io::Write::write_all(&mut std::io::stderr(), note).unwrap();
    None
}

impl Sandbox {
    #[track_caller]
    fn tool(&self, program: &str, line: &str) -> Vec<u8> {
        let mut command = Command::new(program);
        command.args(["-v", "error"]).args(line.split_whitespace());
        let output = command.current_dir(self.path("")).output().unwrap();
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{program} {line}: {complaint}");
        output.stdout
    }

    #[track_caller]
    pub fn ffmpeg(&self, line: &str) -> Vec<u8> {
        self.tool("ffmpeg", &format!("-nostdin -y {line}"))
    }

    pub fn probe(&self, name: &str) -> Value {
        let line = format!("-of json -show_streams -show_format -show_chapters {name}");
        serde_json::from_slice(&self.tool("ffprobe", &line)).unwrap()
    }

    /// An audio track's first channel as FFmpeg decodes it.
    pub fn track(&self, name: &str, track: usize) -> Vec<f32> {
        let line = format!("-i {name} -map 0:a:{track} -c:a pcm_f32le -f wav -");
        Wav::parse(&self.ffmpeg(&line)).samples().remove(0)
    }

    /// The time and the number of samples of each frame that a stream decodes to.
    pub fn frames(&self, name: &str, stream: &str) -> Vec<(f64, usize)> {
        let entries = "-show_entries frame=best_effort_timestamp_time,nb_samples";
        let line = format!("-of json -select_streams {stream} {entries} {name}");
        let json: Value = serde_json::from_slice(&self.tool("ffprobe", &line)).unwrap();
        let frame = |frame: &Value| {
            let samples = frame["nb_samples"].as_u64().unwrap_or(0);
            (
                number(&frame["best_effort_timestamp_time"]),
                samples as usize,
            )
        };
        json["frames"]
            .as_array()
            .unwrap()
            .iter()
            .map(frame)
            .collect()
    }
}

/// A number, which `ffprobe` writes as a string.
#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_str().unwrap().parse().unwrap()
}

/// A tag's value, whatever the case of its name.
pub fn tag<'a>(owner: &'a Value, name: &str) -> Option<&'a str> {
    let mut tags = owner["tags"].as_object()?.iter();
    tags.find(|tag| tag.0.eq_ignore_ascii_case(name))?
        .1
        .as_str()
}
