//! FFmpeg, SoX and `applyplugin` give what the command gives.

use std::process::Command;

use tempfile::TempDir;
use test_signals::{RATE, fan, mixed, samples, snr_db, spill, voice, white};

use crate::programs::{UNHISS, has, read_wav, succeed, write_wav};

struct Folder(TempDir);

impl Folder {
    /// With the library as `u.so`, and takes and references in mono (`1`) and in stereo (`2`).
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let library = test_host::built_library().unwrap();
        std::os::unix::fs::symlink(library, folder.path().join("u.so")).unwrap();
        let references = [1, 2].map(|seed| white(seed, samples(2.0), 0.01));
        let takes = [0, 1].map(|n| {
            let take = mixed(&voice(2.0, RATE), &fan(3 + n as u64, 2.0, RATE, 0.003));
            mixed(&take, &spill(&references[n]))
        });
        for (name, [left, right]) in [("in", &takes), ("ref", &references)] {
            write_wav(&folder.path().join(format!("{name}1.wav")), &[left]);
            write_wav(&folder.path().join(format!("{name}2.wav")), &[left, right]);
        }
        Self(folder)
    }

    /// Runs a program that writes `out.wav`, and returns that.
    fn output(&self, program: &str, arguments: &str) -> Vec<f32> {
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).current_dir(&self.0);
        succeed(command.env("LADSPA_PATH", self.0.path()));
        let path = self.0.path().join("out.wav");
        let output = read_wav(&path);
        std::fs::remove_file(path).unwrap();
        output
    }

    fn command(&self, arguments: &str) -> Vec<f32> {
        self.output(UNHISS, &format!("denoise -o out.wav {arguments}"))
    }
}

#[test]
fn ffmpeg_gives_the_commands_samples() {
    if !has("ffmpeg") {
        return;
    }
    let folder = Folder::new();
    for (filter, label, flags) in [
        ("-i in1.wav -af ", "unhiss_mono", "in1.wav"),
        ("-i in2.wav -af ", "unhiss_stereo", "in2.wav"),
        (
            "-i in1.wav -af ",
            "unhiss_mono:controls=c3=30|c6=1|c24=1",
            "in1.wav --reduction 30 --live --voice",
        ),
        (
            "-i in1.wav -i ref1.wav -filter_complex join=map=0.0-FL|1.0-FR,",
            "unhiss_mono_sidechain",
            "in1.wav --reference ref1.wav",
        ),
        (
            "-i in2.wav -i ref2.wav -filter_complex join=2:quad:0.0-FL|0.1-FR|1.0-BL|1.1-BR,",
            "unhiss_stereo_sidechain",
            "in2.wav --reference ref2.wav",
        ),
    ] {
        let plugin = format!("ladspa=file=./u.so:plugin={label}");
        // FFmpeg 5.1 aborts with `latency=1` on any plugin that has more inputs than outputs.
        let plugin = match label.ends_with("sidechain") {
            true => format!("apad=pad_len=2560,{plugin},atrim=start_sample=2560"),
            false => format!("{plugin}:latency=1"),
        };
        let got = folder.output(
            "ffmpeg",
            &format!("{filter}{plugin} -c:a pcm_f32le out.wav"),
        );
        let null_db = snr_db(&folder.command(flags), &got);
        assert!(null_db > 120.0, "{label}: {null_db}");
    }
}

#[test]
fn sox_gives_the_commands_samples() {
    if !has("sox") {
        return;
    }
    let folder = Folder::new();
    for (take, label, flags) in [
        ("in1.wav", "unhiss_mono", ""),
        (
            "in2.wav",
            "unhiss_stereo 4 0 1 30",
            " --method smooth --reduction 30",
        ),
    ] {
        let got = folder.output("sox", &format!("{take} out.wav ladspa -l u.so {label}"));
        // SoX passes samples on as integers, and the last bit of the input can tip the network.
        let null_db = snr_db(&folder.command(&format!("{take}{flags}")), &got);
        assert!(null_db > 60.0, "{label}: {null_db}");
    }
}

#[test]
fn applyplugin_gives_the_commands_samples_after_the_latency() {
    if !has("applyplugin") {
        return;
    }
    let folder = Folder::new();
    // It reads only plain WAVs of 16 bits.
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 48_000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(folder.0.path().join("16.wav"), spec).unwrap();
    for sample in read_wav(&folder.0.path().join("in1.wav")) {
        writer.write_sample((32_768.0 * sample) as i16).unwrap();
    }
    writer.finalize().unwrap();
    let controls = "5 0 1 20 0 0 0 50 0 0 0 0 0 1 0 4 0.005 64 400 0 0 100 0 0 0 0 0 0 0 0 0 0";
    let got = folder.output(
        "applyplugin",
        &format!("16.wav out.wav u.so unhiss_mono {controls}"),
    );
    let (got, wanted) = (&got[2560..], folder.command("16.wav --bits 32f"));
    let null_db = snr_db(&wanted[..got.len()], got);
    assert!(null_db > 50.0, "{null_db}");
}
