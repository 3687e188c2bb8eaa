//! Videos in and out.

use crate::ffmpeg::{self, number, tag};
use crate::sandbox::Sandbox;
use test_signals::*;

/// A sandbox with `picture.mp4`, and `sound.wav`, which has a click 1.2 s into it.
fn sandbox_with_media() -> Option<Sandbox> {
    let sandbox = ffmpeg::sandbox()?;
    let mut sound = white(1, samples(1.6), 0.003);
    sound[samples(1.2)] = 0.9;
    sandbox.put_signal("sound.wav", &sound);
    sandbox.ffmpeg("-f lavfi -i testsrc=s=32x32:d=2:r=10 -c:v mpeg4 -bf 2 picture.mp4");
    Some(sandbox)
}

/// When an audio track's click sounds and when the picture starts, in milliseconds.
fn times_ms(sandbox: &Sandbox, name: &str, track: usize) -> [f64; 2] {
    let signal = sandbox.track(name, track);
    let mut rest = (0..signal.len())
        .max_by(|&a, &b| signal[a].total_cmp(&signal[b]))
        .unwrap();
    let frames = sandbox.frames(name, &format!("a:{track}"));
    let click_s = frames.into_iter().find_map(|(start_s, samples)| {
        let found = (rest < samples).then_some(start_s + rest as f64 / 48e3);
        rest = rest.saturating_sub(samples);
        found
    });
    [click_s.unwrap(), sandbox.frames(name, "v:0")[0].0].map(|seconds| 1000.0 * seconds)
}

#[track_caller]
fn assert_in_step(sandbox: &Sandbox, input: &str, output: &str, track: usize) {
    let [before, after] = [input, output].map(|name| times_ms(sandbox, name, track));
    let error_ms = (after[0] - after[1]) - (before[0] - before[1]);
    // Matroska rounds each of the two times to a millisecond.
    assert!(
        error_ms.abs() < 1.01,
        "{input} to {output}: {before:?}, {after:?}"
    );
    if input.split('.').nth(1) == output.split('.').nth(1) {
        assert_eq!(before[1], after[1], "{input}: the picture has moved");
    }
}

#[test]
fn the_sound_stays_in_step_in_its_own_coding_also_where_it_starts_late() {
    let Some(sandbox) = sandbox_with_media() else {
        return;
    };
    for (input, offset_s, options, output, codec) in [
        ("a.mp4", 0.0, "-c:v copy -c:a aac", "out.mp4", "aac"),
        ("b.mp4", 0.3337, "-c:v copy -c:a aac", "out.mp4", "aac"),
        (
            "c.mov",
            0.25,
            "-c:v copy -c:a pcm_s24be",
            "out.mov",
            "pcm_s24be",
        ),
        ("d.mkv", 0.0, "-c:v copy -c:a aac", "out.mkv", "aac"),
        (
            "e.webm",
            0.0,
            "-c:v libvpx -c:a libopus",
            "out.webm",
            "opus",
        ),
        ("f.mp4", 0.0, "-c:v copy -c:a ac3", "out.mkv", "ac3"),
        (
            "g.ts",
            0.2,
            "-c:v mpeg2video -r 25 -c:a mp2",
            "out.mp4",
            "aac",
        ),
    ] {
        sandbox.ffmpeg(&format!(
            "-i picture.mp4 -itsoffset {offset_s} -i sound.wav {options} {input}"
        ));
        let run = sandbox.succeed(&format!("denoise {input} -o {output} --method off"));
        assert_eq!(run.stderr, "");
        assert_in_step(&sandbox, input, output, 0);
        assert_eq!(sandbox.probe(output)["streams"][1]["codec_name"], codec);
    }
}

#[test]
fn a_gap_in_the_sound_and_another_opus_track_keep_their_times() {
    let Some(sandbox) = sandbox_with_media() else {
        return;
    };
    sandbox.ffmpeg(
        "-i picture.mp4 -i sound.wav -map 0 -map 1 -map 1 -c:v copy -c:a:0 pcm_s16le \
         -filter:a:0 aselect=not(between(t\\,0.3\\,0.6)) -c:a:1 libopus in.mkv",
    );
    sandbox.succeed("denoise in.mkv -o out.mkv --method off");
    assert_in_step(&sandbox, "in.mkv", "out.mkv", 0);
    assert_in_step(&sandbox, "in.mkv", "out.mkv", 1);
}

#[test]
fn all_but_the_cleaned_track_is_copied_untouched() {
    let Some(sandbox) = sandbox_with_media() else {
        return;
    };
    sandbox.put("words.srt", "1\n00:00:00,500 --> 00:00:01,500\nhello\n");
    let chapter = "[CHAPTER]\nTIMEBASE=1/1000\nSTART=0\nEND=900\ntitle=One\n";
    sandbox.put(
        "tags.txt",
        format!(";FFMETADATA1\ntitle=$(x) \"été\"\nlens=wide\n{chapter}"),
    );
    sandbox.ffmpeg(
        "-i picture.mp4 -i sound.wav -i words.srt -i tags.txt -map 0 -map 1 -map 1 -map 2 \
         -map_metadata 3 -c:v copy -b:a 128k -c:s mov_text -timecode 01:02:03:00 \
         -metadata:s:a:1 language=deu -movflags use_metadata_tags in.mp4",
    );
    // The track's matrix, turned by a quarter. FFmpeg's option for that changes with its version.
    let bytes = sandbox.bytes("in.mp4");
    let matrix_at = bytes.windows(4).position(|name| name == b"tkhd").unwrap() + 44;
    let turned = [0, 0x1_0000, 0, -0x1_0000, 0]
        .map(i32::to_be_bytes)
        .concat();
    sandbox.put("in.mp4", crate::riff::patched(&bytes, matrix_at, &turned));

    let run = sandbox
        .succeed("denoise in.mp4 -o out.mp4 --track 2 --learn 0..1 --method wiener --alpha 4");
    assert_eq!(run.stderr, "");
    assert!(run.text().contains("audio track 2 of 2"));
    let packets = |name| {
        sandbox.ffmpeg(&format!(
            "-i {name} -map 0:v -map 0:a:0 -map 0:s -c copy -f framecrc -"
        ))
    };
    let lines = |name| {
        Vec::from_iter(
            String::from_utf8(packets(name))
                .unwrap()
                .lines()
                .filter(|l| !l.starts_with('#'))
                .map(String::from),
        )
    };
    assert_eq!(lines("in.mp4"), lines("out.mp4"));
    let [before, after] = ["in.mp4", "out.mp4"].map(|name| sandbox.probe(name));
    assert_eq!(after["chapters"], before["chapters"]);
    assert_eq!(
        after["streams"].as_array().unwrap().len(),
        before["streams"].as_array().unwrap().len()
    );
    assert_eq!(tag(&after["format"], "title"), Some("$(x) \"été\""));
    assert_eq!(tag(&after["format"], "lens"), Some("wide"));
    let timecode = tag(&after["streams"][0], "timecode");
    assert!(timecode.unwrap().starts_with("01:02:03:0"));
    assert_eq!(after["streams"][0]["side_data_list"][0]["rotation"], -90);
    assert_eq!(tag(&after["streams"][2], "language"), Some("deu"));
    assert_eq!(
        after["streams"][2]["disposition"],
        before["streams"][2]["disposition"]
    );
    let [old_rate, new_rate] = [before, after].map(|file| number(&file["streams"][2]["bit_rate"]));
    assert!(new_rate >= old_rate, "{old_rate}, {new_rate}");
    let [noisy, clean] = ["in.mp4", "out.mp4"].map(|name| sandbox.track(name, 1));
    assert!(drop_db(between(&noisy, 0.2, 1.0), between(&clean, 0.2, 1.0)) > 15.0);

    let report = sandbox.report("denoise in.mp4 -o out.wav --method off");
    assert_eq!([&report["track"], &report["tracks"]], [1, 2]);
    sandbox.refuse("denoise in.mp4 -o out.mp4 --track 3", &["--track 1 to 2"]);
    sandbox.refuse("denoise in.mp4 -o out.webm", &["out.webm", ".mkv"]);
}

#[test]
fn a_folders_videos_are_additions_that_spoil_nothing() {
    let Some(sandbox) = sandbox_with_media() else {
        return;
    };
    sandbox.put("day/take.wav", sandbox.bytes("sound.wav"));
    sandbox.put("day/broken.mov", [0; 100]);
    let both = "-map 0 -map 1 -c:v copy";
    sandbox.ffmpeg(&format!(
        "-i picture.mp4 -i sound.wav {both} day/take.mov {both} day/talk.mkv {both} day/old.avi \
         -map 0 -c copy day/mute.mov"
    ));
    let outputs = |folder: &str| {
        Vec::from_iter(
            sandbox
                .files()
                .iter()
                .filter_map(|f| Some(f.strip_prefix(folder)?.to_owned())),
        )
    };
    let run = sandbox.succeed("denoise day -o sound/ --method off --json");
    run.says(&[
        "take.mov: skipped: the name",
        "mute.mov: skipped: it has no sound",
        "broken.mov: skipped",
    ]);
    assert_eq!(run.json()["skipped"].as_array().unwrap().len(), 3);
    assert_eq!(outputs("sound/"), ["old.wav", "take.wav", "talk.wav"]);
    sandbox.succeed("denoise day -o video/ --method off --keep-video");
    assert_eq!(
        outputs("video/"),
        ["old.mkv", "take.mov", "take.wav", "talk.mkv"]
    );
}

#[test]
fn a_playlist_opens_no_network_address() {
    let Some(sandbox) = ffmpeg::sandbox() else {
        return;
    };
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let url = format!("http://{}/a.ts", listener.local_addr().unwrap());
    let list = format!("#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{url}\n#EXT-X-ENDLIST\n");
    sandbox.put("list.m3u8", list);
    for input in ["list.m3u8", &url] {
        for output in ["out.wav", "out.mp4"] {
            sandbox.refuse(&format!("denoise {input} -o {output}"), &[input]);
        }
    }
    assert!(listener.accept().is_err());
}
