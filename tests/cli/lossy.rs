//! MP3, M4A, Ogg and Opus on the way out.

use crate::ffmpeg::{self, number, tag};
use crate::riff::Wav;
use test_signals::*;

#[test]
fn tags_cover_art_and_timing_pass_from_each_format_to_the_next() {
    let Some(sandbox) = ffmpeg::sandbox() else {
        return;
    };
    let signal = voice(1.0, RATE);
    sandbox.put_signal("in.wav", &signal);
    sandbox.ffmpeg("-f lavfi -i testsrc=s=16x16 -frames 1 cover.png");
    sandbox.ffmpeg("-i in.wav -i cover.png -map 0 -map 1 -c:v copy -disposition:v attached_pic -metadata title=É=t;é#\\ in.flac");
    let mut input = "in.flac";
    for output in ["a.opus", "b.ogg", "c.mp3", "d.m4a"] {
        let run = sandbox.succeed(&format!("denoise {input} -o {output} --method off"));
        assert_eq!(run.stderr, "");
        let file = sandbox.probe(output);
        let title = tag(&file["format"], "title").or(tag(&file["streams"][0], "title"));
        assert_eq!(title, Some("É=t;é#\\"), "{output}");
        let cover = sandbox.ffmpeg(&format!("-i {output} -map 0:v -c copy -f image2pipe -"));
        assert!(cover == sandbox.bytes("cover.png"), "{output}");
        let decoded = sandbox.decode(output).0.samples().remove(0);
        assert_eq!(decoded.len(), signal.len(), "{output}");
        assert!(snr_db(&signal, &decoded) > 18.0, "{output}");
        input = output;
    }
}

#[test]
fn the_bit_rate_is_as_asked_or_no_lower_than_the_inputs() {
    let Some(sandbox) = ffmpeg::sandbox() else {
        return;
    };
    sandbox.put_signal("in.wav", &white(1, samples(0.5), 0.1));
    let rate = |name| number(&sandbox.probe(name)["streams"][0]["bit_rate"]);
    sandbox.succeed("denoise in.wav -o a.mp3 --method off --bitrate 256K");
    sandbox.succeed("denoise a.mp3 -o b.mp3 --method off");
    assert_eq!([rate("a.mp3"), rate("b.mp3")], [256e3; 2]);
    sandbox.refuse("denoise in.wav -o c.mp3 --bitrate 500", &["c.mp3", "320k"]);
}

#[test]
fn channels_are_never_mixed_down_or_muffled_without_a_word() {
    let Some(sandbox) = ffmpeg::sandbox() else {
        return;
    };
    let tones = Vec::from_iter((1..=6).map(|n| sine(500.0 * n as f32, 0.5, RATE, 0.2)));
    let wav = Wav::float(48_000, &Vec::from_iter(tones.iter().map(Vec::as_slice)));
    sandbox.put(
        "in.wav",
        Wav {
            mask: Some(0),
            ..wav
        }
        .bytes(),
    );
    sandbox.refuse("denoise in.wav -o out.mp3", &["6 channels"]);
    sandbox
        .succeed("denoise in.wav -o out.m4a --method off")
        .says(&["surround"]);
    assert_eq!(
        sandbox
            .succeed("denoise in.wav -o out.opus --method off")
            .stderr,
        ""
    );
    for (wanted, got) in tones.iter().zip(sandbox.decode("out.opus").0.samples()) {
        assert!(snr_db(wanted, &got) > 15.0);
    }
}

#[cfg(unix)]
#[test]
fn names_stay_names() {
    let Some(sandbox) = ffmpeg::sandbox() else {
        return;
    };
    sandbox.put_signal("in.wav", &voice(0.3, RATE));
    let names = ["concat:a|b 'é' %03d.opus", "-i \"$x\";\n.mp3"];
    for (input, output) in ["in.wav", names[0]].into_iter().zip(names) {
        let mut command = sandbox.command("denoise --method off");
        let output = command
            .args([&format!("--output={output}"), input])
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
    }
    assert_eq!(sandbox.files(), [names[1], names[0], "in.wav"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_leaves_no_file_and_no_child() {
    use std::io::Write;
    use std::os::unix::process::ExitStatusExt;
    let Some(sandbox) = ffmpeg::sandbox() else {
        return;
    };
    let stream = crate::riff::patched(&Wav::random(16, 2, 200_000).bytes(), 40, &[0xFF; 4]);
    let mut child = sandbox
        .command("denoise - -o out.mp3 --method off")
        .spawn()
        .unwrap();
    // This is more than a pipe holds, so the encoder is at work when it returns.
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(&stream).unwrap();
    let folder = sandbox.path("").canonicalize().unwrap();
    let workers = || {
        let processes = std::fs::read_dir("/proc").unwrap().flatten();
        processes
            .filter(|p| {
                p.path()
                    .join("cwd")
                    .read_link()
                    .is_ok_and(|cwd| cwd == folder)
            })
            .count()
    };
    assert_eq!(workers(), 2);
    let kill = format!("kill -INT {}", child.id());
    std::process::Command::new("sh")
        .args(["-c", &kill])
        .status()
        .unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(2));
    assert_eq!((workers(), sandbox.files().len()), (0, 0));
}
