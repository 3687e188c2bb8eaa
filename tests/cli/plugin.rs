//! The command against the built plugin.

use crate::common::*;
use crate::desk::Desk;
use crate::riff::Wav;
use test_host::{Plugin, built_library};

#[test]
fn with_the_same_settings_and_profile_the_output_nulls_with_the_plugins() {
    let desk = Desk::new();
    let reference = [1, 2].map(|seed| white(seed, samples(2.0), 0.05));
    let noise = [3, 4].map(|seed| fan(seed, 2.0, RATE, 0.003));
    let main = [0, 1].map(|n| {
        let spill = scaled(&reference[n], 0.3);
        mixed(&mixed(&voice(2.0, RATE), &noise[n]), &spill)
    });
    for (name, [left, right]) in [
        ("in.wav", &main),
        ("ref.wav", &reference),
        ("noise.wav", &noise),
    ] {
        desk.put(name, Wav::float(48_000, &[left, right]).bytes());
    }
    for settings in [
        &[][..],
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
    ] {
        let flags = settings
            .iter()
            .map(|(id, value)| format!(" --{id} {value}"));
        let files = "in.wav -o out.wav --noise noise.wav --reference ref.wav";
        desk.succeed(&format!("denoise {files}{}", flags.collect::<String>()));

        let mut plugin = Plugin::load(&built_library().unwrap()).unwrap();
        for (id, value) in settings.iter().filter(|(id, _)| *id != "lookahead") {
            plugin.set(id, value).unwrap();
        }
        plugin.activate(48_000.0, 2, 2).unwrap();
        plugin
            .render(&[vec![0.0; 64], vec![0.0; 64]], &[], &[])
            .unwrap();
        plugin.set("learn", "on").unwrap();
        plugin.render(&noise, &[], &[]).unwrap();
        plugin.set("learn", "off").unwrap();
        plugin
            .render(&[vec![0.0; 64], vec![0.0; 64]], &[], &[])
            .unwrap();
        // A project that is opened again starts from the profile alone, as the command does.
        let state = plugin.save_state().unwrap();
        let mut plugin = Plugin::load(&built_library().unwrap()).unwrap();
        plugin.load_state(&state).unwrap();
        for (id, value) in settings {
            plugin.set(id, value).unwrap();
        }
        plugin.activate(48_000.0, 2, 2).unwrap();
        let bounce = plugin.render_aligned(&main, &reference, &[]).unwrap();

        assert!(snr_db(&main[0], &bounce[0]) < 30.0, "nothing was removed");
        for (bounce, file) in bounce.iter().zip(desk.wav("out.wav").samples()) {
            let null_db = snr_db(bounce, &file);
            assert!(null_db > 100.0, "{settings:?}: {null_db} dB");
        }
    }
}
