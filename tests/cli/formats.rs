//! Containers, codings, channel counts and levels, each read as FFmpeg reads it.

use crate::ffmpeg;
use crate::riff::Wav;
use crate::sandbox::Sandbox;
use std::f32::consts::TAU;
use test_signals::*;

const PCM: &str = "pcm_s16le pcm_s16be pcm_s24le pcm_s24be pcm_s32le pcm_s32be pcm_f32le pcm_f64le";
const MASKS: [u32; 8] = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F];
const FRAMES: usize = 12_000;

/// Extensions, encoders, and channel counts.
type Rows<'a> = &'a [(&'a str, &'a str, &'a [usize])];

/// Files that need no FFmpeg.
const OWN: Rows = &[
    ("mov caf mkv", PCM, &[2]),
    ("mov caf", "pcm_f32be pcm_f64be", &[1]),
    ("mov mkv m4a aac", "aac", &[1, 2]),
    ("m4a mkv caf", "alac", &[2, 6]),
    ("mkv oga flac mp4", "flac", &[2, 6]),
    ("mkv caf wav", "pcm_s16le", &[6]),
    ("mkv ogg", "libvorbis", &[1, 2]),
    ("mkv mp3", "libmp3lame", &[2]),
    ("mkv mp2", "mp2", &[2]),
    ("wav", "adpcm_ms pcm_alaw pcm_u8", &[2]),
];

const BY_FFMPEG: Rows = &[
    ("ogg", "libvorbis", &[3, 4, 6, 8]),
    ("mkv", "libvorbis", &[6]),
    ("m4a", "alac", &[7, 8]),
    ("m4a", "aac", &[6]),
    ("mov", "pcm_s24be", &[6]),
    ("mpg ts", "mp2", &[2]),
    ("ts", "aac", &[2]),
    ("avi wav mp4", "libmp3lame", &[2]),
    ("w64", "pcm_s16le", &[2]),
    ("au", "pcm_s16be", &[2]),
    ("caf", "adpcm_ima_qt", &[2]),
    ("webm", "libopus", &[2]),
];

/// Another sweep in each channel. The fourth stays low, since it may be the LFE.
fn source(channels: usize, rate_hz: u32, peak: f32) -> Wav {
    let sweep = |channel: usize| {
        let rise = if channel == 3 {
            0.0
        } else {
            3000.0 + 700.0 * channel as f32
        };
        let at = |t: f32| peak * (TAU * t * (50.0 + 17.0 * channel as f32 + rise * t)).sin();
        Vec::from_iter((0..FRAMES).map(|n| at(n as f32 / 48e3)))
    };
    let signals: Vec<Vec<f32>> = (0..channels).map(sweep).collect();
    Wav {
        mask: Some(MASKS[channels - 1]),
        ..Wav::float(rate_hz, &Vec::from_iter(signals.iter().map(Vec::as_slice)))
    }
}

/// Makes the files in `in/`, and FFmpeg's decoding of each in `wanted/`. Returns their names.
fn make(sandbox: &Sandbox, rows: Rows, rate_hz: u32, peak: f32) -> Vec<String> {
    let (mut encode, mut inputs, mut outputs) = (String::new(), String::new(), String::new());
    for channels in 1..=8 {
        sandbox.put(
            &format!("{channels}.wav"),
            source(channels, rate_hz, peak).bytes(),
        );
        encode += &format!("-i {channels}.wav ");
    }
    let mut names = Vec::new();
    for &(extensions, encoders, counts) in rows {
        for extension in extensions.split(' ') {
            for (encoder, channels) in encoders
                .split(' ')
                .flat_map(|e| counts.iter().map(move |n| (e, n)))
            {
                let name = format!("{extension}-{encoder}-{channels}").replace('_', "-");
                let (file, input) = (format!("in/{name}.{extension}"), channels - 1);
                encode += &format!("-map {input} -strict -2 -c:a {encoder} {file} ");
                inputs += &format!("-i {file} ");
                outputs += &format!("-map {}:a -c:a pcm_f32le wanted/{name}.wav ", names.len());
                names.push(name);
            }
        }
    }
    for folder in ["in", "wanted"] {
        std::fs::create_dir(sandbox.path(folder)).unwrap();
    }
    sandbox.ffmpeg(&encode);
    sandbox.ffmpeg(&(inputs + &outputs));
    names
}

#[track_caller]
fn assert_same_as_ffmpeg(sandbox: &Sandbox, names: &[String]) {
    for name in names {
        let [wanted, read] = ["wanted", "out"].map(|f| sandbox.wav(&format!("{f}/{name}.wav")));
        assert_eq!(
            (read.rate_hz, read.channels),
            (wanted.rate_hz, wanted.channels),
            "{name}"
        );
        for (wanted, read) in wanted.samples().iter().zip(read.samples()) {
            // Decoders differ in how much of the last packet's padding they keep.
            assert!(
                wanted.len().abs_diff(read.len()) < 1152,
                "{name}: {}",
                read.len()
            );
            let frames = wanted.len().min(read.len());
            // FFmpeg decodes MP2 to 16 bits.
            let error_db = level_db(&difference(&wanted[..frames], &read[..frames]));
            assert!(error_db < -85.0, "{name}: an error of {error_db} dBFS");
        }
    }
}

#[test]
fn what_is_decoded_here_is_what_ffmpeg_decodes() {
    let quiet: Rows = &[("mov caf mkv", "pcm_s16le pcm_s24be", &[2])];
    let fast: Rows = &[("mov", "pcm_s16be pcm_s24be pcm_s24le pcm_f32be", &[2])];
    for (rows, rate_hz, peak) in [
        (OWN, 48_000, 0.3),
        (quiet, 44_100, 4e-4),
        (fast, 96_000, 0.3),
    ] {
        let Some(sandbox) = ffmpeg::sandbox() else {
            return;
        };
        let names = make(&sandbox, rows, rate_hz, peak);
        let mut command = sandbox.command("denoise in -o out/ --method off --format wav");
        let run = crate::sandbox::Run::from(command.env("PATH", "").output().unwrap());
        assert_eq!((run.code, &*run.stderr), (Some(0), ""));
        assert_same_as_ffmpeg(&sandbox, &names);
        for name in names
            .iter()
            .filter(|name| name.contains("pcm-s") || name.contains("pcm-f"))
        {
            let bits = sandbox.wav(&format!("out/{name}.wav")).bits;
            assert!(name.contains(&bits.to_string()), "{name}: {bits} bits");
        }
    }
}

#[test]
fn all_else_goes_to_ffmpeg_or_is_refused_without_it() {
    let quiet: Rows = &[("w64 avi", "pcm_s16le", &[1, 2]), ("au", "pcm_s16be", &[2])];
    for (rows, peak) in [(BY_FFMPEG, 0.3), (quiet, 4e-4), (quiet, 0.03)] {
        let Some(sandbox) = ffmpeg::sandbox() else {
            return;
        };
        let names = make(&sandbox, rows, 48_000, peak);
        assert_eq!(
            sandbox.succeed("denoise in -o out/ --method off").stderr,
            ""
        );
        assert_same_as_ffmpeg(&sandbox, &names);

        let mut command = sandbox.command("denoise in/* -o alone/ --method off --json");
        let json = crate::sandbox::Run::from(command.env("PATH", "").output().unwrap()).json();
        for file in json["files"].as_array().unwrap() {
            let cure = file["error"]["cure"].as_str().unwrap_or_default();
            let is_near = file["input"].as_str().unwrap().contains("adpcm");
            assert_eq!(cure.contains("Install ffmpeg"), !is_near, "{file}");
        }
    }
}

#[test]
fn an_mp3_is_found_behind_tags_padding_and_half_a_frame() {
    let Some(sandbox) = ffmpeg::sandbox() else {
        return;
    };
    sandbox.put_signal("in.wav", &sine(440.0, 1.0, RATE, 0.3));
    sandbox.ffmpeg("-i in.wav -write_xing 0 -id3v2_version 0 bare.mp3");
    let bare = sandbox.bytes("bare.mp3");
    let tag = [&b"ID3\x03\0\0\0\0\x01\0"[..], &[0; 128 + 5000]].concat();
    for bytes in [[&tag[..], &bare].concat(), bare[100..].to_vec()] {
        let alone = Sandbox::new();
        alone.put("in", bytes);
        let signal = alone.decode("in").0.samples().remove(0);
        assert!((tone_db(between(&signal, 0.2, 0.8), 440.0, RATE) + 13.5).abs() < 1.0);
    }
}

#[test]
fn a_trimmed_movie_is_read_as_it_plays() {
    let Some(sandbox) = ffmpeg::sandbox() else {
        return;
    };
    sandbox.put_signal("in.wav", &white(1, samples(1.0), 0.1));
    sandbox.ffmpeg("-i in.wav -c:a alac whole.m4a");
    sandbox.ffmpeg("-ss 0.25 -i whole.m4a -c copy cut.m4a");
    assert!(sandbox.decode("cut.m4a").0.samples()[0] == sandbox.track("cut.m4a", 0));
}
