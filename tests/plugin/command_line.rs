//! The plugin against the `unhiss` command.

use crate::support::*;
use base64::prelude::{BASE64_STANDARD, Engine as _};
use std::fs;
use std::process::Command;

/// A WAV file of 32-bit floats.
fn wav(channels: &[Vec<f32>]) -> Vec<u8> {
    let (width, rate) = (channels.len() as u32, RATE as u32);
    let samples = (0..channels[0].len()).flat_map(|n| channels.iter().map(move |c| c[n]));
    let data: Vec<u8> = samples.flat_map(f32::to_le_bytes).collect();
    let size = data.len() as u32;
    let format = [
        16,
        3 | width << 16,
        rate,
        4 * width * rate,
        (4 * width) | 32 << 16,
    ]
    .map(u32::to_le_bytes);
    [
        b"RIFF",
        &(36 + size).to_le_bytes()[..],
        b"WAVEfmt ",
        format.as_flattened(),
        b"data",
        &size.to_le_bytes(),
        &data,
    ]
    .concat()
}

/// The last `length` frames of a WAV file of 32-bit floats that ends with its samples.
fn samples(wav: &[u8], channels: usize, length: usize) -> Channels {
    let (words, _) = wav[wav.len() - 4 * channels * length..].as_chunks::<4>();
    let channel = |index| {
        words[index..]
            .iter()
            .step_by(channels)
            .map(|w| f32::from_le_bytes(*w))
            .collect()
    };
    (0..channels).map(channel).collect()
}

#[test]
fn with_the_same_settings_and_profile_it_nulls_with_the_command() -> Result {
    let folder = tempfile::tempdir()?;
    let reference = noise(1, 2, SECOND);
    let main: Channels = reference
        .iter()
        .zip(noise(2, 2, SECOND))
        .map(|(r, n)| mixed(&mixed(&spill(r), &n), &melody(RATE, SECOND)))
        .collect();
    let mut first = start(2, &[])?;
    let room = noise(3, 2, SECOND / 2);
    learn(&mut first, &room)?;
    let profile = BASE64_STANDARD.decode(
        saved_field(&mut first, "profile")?
            .as_str()
            .ok_or("no profile")?,
    )?;
    for (name, bytes) in [
        ("in.wav", wav(&main)),
        ("side.wav", wav(&reference)),
        ("noise.wav", wav(&room)),
        ("room.unhiss", profile),
    ] {
        fs::write(folder.path().join(name), bytes)?;
    }

    let cases: [Texts; 5] = [
        &[],
        &[
            ("method", "wiener"),
            ("alpha", "1.5"),
            ("frame", "1024"),
            ("canceller", "nlms"),
        ],
        &[
            ("method", "smooth"),
            ("lookahead", "10"),
            ("curve-2", "-10"),
            ("mix", "75"),
        ],
        &[
            ("method", "magnitude"),
            ("alpha", "3"),
            ("frame", "1024"),
            ("canceller", "nlms"),
        ],
        &[
            ("method", "smooth"),
            ("canceller", "off"),
            ("mix", "50"),
            ("lookahead", "5"),
        ],
    ];
    for (case, texts) in cases.into_iter().enumerate() {
        let output = format!("out-{case}.wav");
        let mut command = Command::new(env!("CARGO_BIN_EXE_unhiss"));
        command.args([
            "denoise",
            "in.wav",
            "--reference",
            "side.wav",
            "-o",
            &output,
        ]);
        // The command also has to learn what the plugin learns.
        command.args([["--noise", "noise.wav"], ["--profile", "room.unhiss"]][case % 2]);
        command.args(texts.iter().map(|(id, text)| format!("--{id}={text}")));
        let run = command.current_dir(&folder).output()?;
        assert!(
            run.status.success(),
            "{}",
            String::from_utf8_lossy(&run.stderr)
        );
        let expected = samples(&fs::read(folder.path().join(output))?, 2, SECOND).concat();

        let mut plugin = start(2, &[])?;
        plugin.load_state(&first.save_state()?)?;
        texts
            .iter()
            .try_for_each(|(id, text)| plugin.set(id, text))?;
        let rendered = plugin.render_aligned(&main, &reference, &[])?.concat();
        let null_db = level_db(&expected) - level_db(&difference(&rendered, &expected));
        assert!(null_db > [100.0, 120.0][case % 2], "{texts:?}: {null_db}");
        assert!(rendered != main.concat(), "{texts:?}: nothing was removed");
    }
    Ok(())
}
