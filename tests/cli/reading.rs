//! Files as recorders, DAWs and phones write them.

use crate::common::snr_db;
use crate::riff::{Wav, as_rf64, container, patched};
use crate::sandbox::Sandbox;
use std::f64::consts::TAU;

fn fixture(name: &str) -> Vec<u8> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/fixtures");
    std::fs::read(format!("{folder}/{name}")).unwrap()
}

#[track_caller]
fn assert_reads_as(bytes: &[u8], wanted: &Wav, warning: Option<&str>) {
    let sandbox = Sandbox::new();
    sandbox.put("in", bytes);
    let (read, run) = sandbox.decode("in");
    assert!(read == *wanted, "{} bytes were read", read.data.len());
    match warning {
        Some(warning) => run.says(&["warning: in: ", warning]),
        None => assert_eq!(run.stderr, ""),
    }
}

#[test]
fn wav_comes_back_bit_for_bit_in_every_width_and_channel_count() {
    for (bits, channels) in [(8, 1), (16, 2), (24, 1), (24, 3), (32, 2), (16, 32)] {
        let wav = Wav::random(bits, channels, 9001);
        assert_reads_as(&wav.bytes(), &wav, None);
    }
    let loud = Wav::float(384_000, &[&[0.25, -3000.0, 1e-20]]);
    assert_reads_as(&loud.bytes(), &loud, None);
}

#[test]
fn rf64_rifx_and_aiff_hold_the_same_samples_as_wav() {
    let wav = Wav::random(24, 2, 1000);
    assert_reads_as(&as_rf64(&wav.bytes(), 6000), &wav, None);

    let description = b"\0\x01\0\x02\0\0\xBB\x80\0\x04\x65\0\0\x06\0\x18".to_vec();
    let chunks = vec![(*b"fmt ", description), (*b"data", wav.swapped_data())];
    assert_reads_as(
        &container(b"RIFX", b"WAVE", &chunks, u32::to_be_bytes),
        &wav,
        None,
    );

    let common = b"\0\x02\0\0\x03\xE8\0\x18\x40\x0E\xBB\x80\0\0\0\0\0\0";
    let offset_of_two = b"\0\0\0\x02\0\0\0\0\xAB\xCD".to_vec();
    for (form, codec, data) in [
        (b"AIFF", &b""[..], wav.swapped_data()),
        (b"AIFC", b"sowt\0\0", wav.data.clone()),
    ] {
        let chunks = vec![
            (*b"SSND", [offset_of_two.clone(), data].concat()),
            (*b"NAME", b"odd".to_vec()),
            (*b"COMM", [common, codec].concat()),
        ];
        assert_reads_as(
            &container(b"FORM", form, &chunks, u32::to_be_bytes),
            &wav,
            None,
        );
    }
}

#[test]
fn compressed_files_keep_their_length_and_timing_whatever_their_extension() {
    let sample = |t: f64| 0.5 * (TAU * (200.0 * t + 2000.0 * t * t)).sin() as f32;
    let sweep: Vec<f32> = (0..4000).map(|n| sample(f64::from(n) / 32e3)).collect();
    // A shift of one sample would leave 21 dB. ADPCM is padded to a whole packet.
    for (name, least_snr_db, bits, padding) in [
        ("sweep.mp3", 24.0, 32, 0),
        ("sweep-aac.m4a", 24.0, 32, 0),
        ("sweep.ogg", 24.0, 32, 0),
        ("sweep-alac.m4a", 90.0, 16, 0),
        ("sweep.caf", 90.0, 16, 0),
        ("sweep-alaw.wav", 35.0, 16, 0),
        ("sweep-ulaw.aifc", 35.0, 16, 0),
        ("sweep-ima.wav", 30.0, 16, 100),
        ("sweep-ms.wav", 30.0, 16, 100),
        ("sweep-ima4.aifc", 30.0, 16, 100),
    ] {
        let sandbox = Sandbox::new();
        sandbox.put("prise d'été.FLAC", fixture(name));
        let (read, run) = sandbox.decode("prise_d'été.FLAC");
        assert_eq!(
            (read.rate_hz, read.bits, &*run.stderr),
            (32_000, bits, ""),
            "{name}"
        );
        let signal = read.samples().remove(0);
        assert!(
            (4000..=4000 + padding).contains(&signal.len()),
            "{name}: {}",
            signal.len()
        );
        let snr_db = snr_db(&sweep[100..3900], &signal[100..3900]);
        assert!(snr_db > least_snr_db, "{name}: {snr_db} dB");
    }
}

#[test]
fn opus_without_ffmpeg_names_the_codec_and_the_cure() {
    let sandbox = Sandbox::new();
    sandbox.put("a.opus", fixture("sweep.opus"));
    sandbox.refuse(
        "denoise a.opus -o b.wav",
        &["a.opus", "Opus", "Install ffmpeg"],
    );
}

#[cfg(unix)]
#[test]
fn opus_is_taken_from_ffmpeg_unless_that_fails() {
    let sandbox = Sandbox::new();
    sandbox.put("a.opus", fixture("sweep.opus"));
    sandbox.put_signal("answer", &[0.5, -0.25]);
    // Another process writes the script: one that this one had open could not be run.
    let install = |script: &str| {
        let line = format!("printf '#!/bin/sh\\n{script}\\n' > ffmpeg && chmod +x ffmpeg");
        let mut shell = std::process::Command::new("sh");
        let status = shell
            .args(["-c", &line])
            .current_dir(sandbox.path(""))
            .status();
        assert!(status.unwrap().success());
    };
    install("/bin/cat answer");
    assert_eq!(sandbox.decode("a.opus").0.samples(), [[0.5, -0.25]]);
    install("/bin/cat answer; echo bad packet >&2; exit 1");
    sandbox.refuse("denoise a.opus -o b.wav", &["a.opus", "bad packet"]);
}

#[test]
fn a_dead_recorders_file_is_read_as_far_as_it_goes() {
    let wav = Wav::random(16, 2, 20_000);
    let claiming = |bytes: u32| {
        let file = patched(&wav.bytes(), 4, &bytes.saturating_add(36).to_le_bytes());
        patched(&file, 40, &bytes.to_le_bytes())
    };
    assert_reads_as(&claiming(0), &wav, Some("recorder"));
    assert_reads_as(&claiming(4000), &wav, Some("recorder"));
    assert_reads_as(&claiming(u32::MAX), &wav, Some("never finished"));
    let with_half_a_frame = [claiming(90_000), vec![1, 2]].concat();
    assert_reads_as(&with_half_a_frame, &wav, Some("cut short"));
}

#[test]
fn tags_and_padding_after_a_file_are_not_taken_for_sound() {
    let wav = Wav::random(24, 1, 1001);
    let tag = [&b"ID3\x04"[..], &[0x55; 3000]].concat();
    for trailer in [tag, vec![0; 4000], b"\r\n".to_vec()] {
        assert_reads_as(&[wav.bytes(), trailer].concat(), &wav, None);
    }
}

#[test]
fn a_chunk_of_odd_size_may_lack_its_padding() {
    let mut wav = Wav::random(16, 1, 100);
    wav.chunks.push((*b"iXML", b"<a/> ".to_vec()));
    let mut bytes = wav.bytes();
    bytes.remove(36 + 8 + 5);
    assert_reads_as(&bytes, &wav, None);
}

#[test]
fn empty_and_tiny_recordings_keep_their_length_in_every_format() {
    let sandbox = Sandbox::new();
    for frames in [0, 1, 101] {
        sandbox.put("in.wav", Wav::random(24, 1, frames).bytes());
        for output in ["out.wav", "out.flac", "out.aiff"] {
            sandbox.succeed(&format!("denoise in.wav -o {output}"));
            assert_eq!(sandbox.decode(output).0.data.len(), 3 * frames, "{output}");
        }
    }
}

#[test]
fn a_damaged_flac_keeps_its_timing_and_is_warned_of() {
    let sandbox = Sandbox::new();
    let wav = Wav::random(16, 1, 40_000);
    sandbox.put("in.wav", wav.bytes());
    sandbox.succeed("denoise in.wav -o in.flac --method off");
    let flac = sandbox.bytes("in.flac");
    sandbox.put("in.flac", patched(&flac, flac.len() / 2, &[0; 16]));
    let (read, run) = sandbox.decode("in.flac");
    run.says(&["damaged", "silence"]);
    assert!(read.data[60_000..] == wav.data[60_000..]);
    sandbox.put("in.flac", &flac[..flac.len() / 2]);
    sandbox.decode("in.flac").1.says(&["cut short"]);
}

#[test]
fn samples_that_are_not_numbers_become_silence_with_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.put_signal("in.wav", &[0.5, f32::NAN, f32::INFINITY]);
    let (read, run) = sandbox.decode("in.wav");
    assert_eq!(read.samples(), [[0.5, 0.0, 0.0]]);
    run.says(&["not numbers"]);
}
