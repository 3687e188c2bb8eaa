//! Formats, depths, dither and metadata on the way out.

use crate::common::{level_db, sine, white};
use crate::riff::Wav;
use crate::sandbox::Sandbox;

#[test]
fn flac_and_aiff_keep_every_bit() {
    let sandbox = Sandbox::new();
    for (bits, channels) in [(8, 1), (16, 2), (24, 6)] {
        let wav = Wav::random(bits, channels, 5001);
        sandbox.put("in.wav", wav.bytes());
        for (output, signature) in [("out.FLAC", b"fLaC"), ("out.aif", b"FORM")] {
            sandbox.succeed(&format!("denoise in.wav -o {output} --method off"));
            assert!(sandbox.bytes(output).starts_with(signature));
            assert!(
                sandbox.decode(output).0.data == wav.data,
                "{output}, {bits} bits"
            );
        }
    }
}

#[test]
fn floats_stay_floats_but_in_flac() {
    let sandbox = Sandbox::new();
    sandbox.put_signal("in.wav", &white(1, 1000, 0.1));
    sandbox.succeed("denoise in.wav -o out.aiff --method off");
    assert!(sandbox.decode("out.aiff").0 == sandbox.wav("in.wav"));
    sandbox
        .succeed("denoise in.wav -o out.flac")
        .says(&["24 bits"]);
    assert_eq!(sandbox.decode("out.flac").0.bits, 24);
    sandbox.refuse(
        "denoise in.wav -o out.flac --bits 32f",
        &["out.flac", "--bits 24"],
    );
}

#[test]
fn bits_sets_the_depth() {
    let sandbox = Sandbox::new();
    sandbox.put("in.wav", Wav::random(16, 1, 100).bytes());
    for (flag, bits, is_float) in [
        ("24", 24, false),
        ("32", 32, false),
        ("32f", 32, true),
        ("64f", 64, true),
    ] {
        sandbox.succeed(&format!(
            "denoise in.wav -o out.wav --method off --bits {flag}"
        ));
        let out = sandbox.wav("out.wav");
        assert_eq!((out.bits, out.is_float), (bits, is_float));
        assert_eq!(out.samples(), sandbox.wav("in.wav").samples());
    }
}

#[test]
fn only_processed_samples_at_16_bits_or_fewer_are_dithered() {
    let sandbox = Sandbox::new();
    let signal = [white(1, 20_000, 0.01), vec![0.0; 40_000]].concat();
    sandbox.put_signal("in.wav", &signal);
    // Rounding errs by 1/12 of a step squared, and triangular dither makes that 1/4.
    for (bits, error_power) in [(16, 0.25_f32), (24, 1.0 / 12.0)] {
        sandbox.succeed(&format!(
            "denoise in.wav -o {bits}.wav --method off --bits {bits}"
        ));
        let out = sandbox.signal(&format!("{bits}.wav"));
        let in_steps = |(a, b): (&f32, &f32)| (a - b) * 2_f32.powi(bits - 1);
        let errors: Vec<f32> = out.iter().zip(&signal).map(in_steps).collect();
        assert!((level_db(&errors[..20_000]) - 10.0 * error_power.log10()).abs() < 0.3);
        assert!(out[30_000..].iter().all(|&sample| sample == 0.0));
    }
    sandbox.succeed("denoise 16.wav -o idle.wav --method wiener --alpha 0");
    assert!(sandbox.wav("idle.wav") == sandbox.wav("16.wav"));
}

#[test]
fn clipping_is_warned_of() {
    let sandbox = Sandbox::new();
    sandbox.put_signal("in.wav", &sine(1000.0, 0.1, 48_000.0, 2.0));
    let run = sandbox.succeed("denoise in.wav -o out.wav --method off --bits 24");
    run.says(&["out.wav", "clipped", "6.02 dB", "--bits 32f"]);
    assert_eq!(sandbox.signal("out.wav")[36], -1.0);
}

#[test]
fn timecode_markers_and_the_channel_mask_survive() {
    let sandbox = Sandbox::new();
    let mut wav = Wav::random(24, 4, 3001);
    wav.mask = Some(0x33);
    wav.chunks = vec![
        (*b"bext", vec![7; 603]),
        (*b"iXML", b"<BWFXML/>".to_vec()),
        (*b"cue ", vec![1; 28]),
        (*b"LIST", b"adtllabl".to_vec()),
        (*b"LIST", b"INFO".to_vec()),
        (*b"r64m", vec![2; 320]),
        (*b"dbmd", vec![3; 9]),
    ];
    let kept = wav.chunks.clone();
    wav.chunks.push((*b"PEAK", vec![9; 16]));
    sandbox.put("in.wav", wav.bytes());
    sandbox.succeed("denoise in.wav -o out.wav --bits 32f");
    sandbox.run_with_input("denoise - -o piped.wav", &wav.bytes());
    for out in [sandbox.wav("out.wav"), sandbox.wav("piped.wav")] {
        assert_eq!((out.mask, &out.chunks), (Some(0x33), &kept));
    }
}

#[test]
fn a_channel_mask_comes_back_through_flac_and_aiff() {
    let sandbox = Sandbox::new();
    for (channels, mask) in [(6, 0), (6, 0x60F), (4, 0x107), (2, 0x600), (1, 0x8)] {
        let mut wav = Wav::random(16, channels, 100);
        wav.mask = Some(mask);
        sandbox.put("in.wav", wav.bytes());
        for output in ["out.flac", "out.aiff"] {
            sandbox.succeed(&format!("denoise in.wav -o {output} --method off"));
            assert!(sandbox.decode(output).0 == wav, "{output}, {mask:#x}");
        }
    }
}

#[test]
fn ambisonic_b_format_stays_marked_or_is_warned_of() {
    let sandbox = Sandbox::new();
    let guid = b"\x01\0\0\0\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\0\0\0";
    sandbox.put(
        "in.amb",
        crate::riff::patched(&Wav::random(16, 4, 100).bytes(), 44, guid),
    );
    sandbox.succeed("denoise in.amb -o out.aiff --method off");
    for name in ["in.amb", "out.aiff"] {
        sandbox.decode(name);
        assert!(
            sandbox
                .bytes("decoded.wav")
                .windows(16)
                .any(|bytes| bytes == guid),
            "{name}"
        );
    }
    sandbox
        .succeed("denoise in.amb -o out.flac")
        .says(&["Ambisonic"]);
    assert_eq!(sandbox.decode("out.flac").0.mask, Some(0));
}

#[test]
fn flac_has_a_right_checksum_and_seek_table_at_any_rate() {
    use flac_codec::decode::{FlacSampleReader, Verified, verify};
    let sandbox = Sandbox::new();
    for (rate_hz, bits, frames) in [
        (44_100, 16, 600_000),
        (48_000, 24, 4097),
        (705_600, 8, 9000),
    ] {
        let wav = Wav {
            rate_hz,
            ..Wav::random(bits, 1, frames)
        };
        sandbox.put("in.wav", wav.bytes());
        sandbox.succeed("denoise in.wav -o out.flac --method off");
        assert_eq!(
            verify(sandbox.path("out.flac")).unwrap(),
            Verified::MD5Match
        );
        let mut reader = FlacSampleReader::open(sandbox.path("out.flac")).unwrap();
        let mut last = [0];
        reader.seek(frames as u64 - 1).unwrap();
        reader.read(&mut last).unwrap();
        assert_eq!(
            last[0] as f32 / 2_f32.powi(bits as i32 - 1),
            wav.samples()[0][frames - 1]
        );
    }
}

#[test]
fn flac_keeps_its_tags() {
    use flac_codec::encode::{FlacSampleWriter, Options};
    let sandbox = Sandbox::new();
    let options = Options::default().tag("TITLE", "Été");
    let flac = FlacSampleWriter::create(sandbox.path("in.flac"), options, 48_000, 16, 1, None);
    flac.unwrap().write(&[1; 100]).unwrap();
    sandbox.succeed("denoise in.flac -o out.flac");
    assert!(String::from_utf8_lossy(&sandbox.bytes("out.flac")).contains("TITLE=Été"));
}

#[test]
fn what_a_format_cannot_hold_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.put("in.wav", Wav::random(16, 9, 10).bytes());
    sandbox.refuse(
        "denoise in.wav -o out.flac",
        &["out.flac", "8 channels", "WAV"],
    );
    sandbox.refuse(
        "denoise in.wav -o out.mp3",
        &["out.mp3", "Install ffmpeg", ".flac"],
    );
    sandbox.refuse("denoise in.wav -o out.xyz", &["out.xyz", ".flac", ".mp4"]);
    sandbox.refuse("denoise in.wav -o - --format flac", &["only WAV"]);
}
