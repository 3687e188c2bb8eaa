//! The user's own presets.

use crate::sandbox::Sandbox;
use test_signals::*;

const SETTINGS: &str = "--method power --alpha 2,5 --reduction 17 --no-link";

fn sandbox_with_take() -> Sandbox {
    let sandbox = Sandbox::new();
    let speech = delayed(&voice(0.5, RATE), samples(0.5));
    sandbox.put_signal("in.wav", &mixed(&speech, &fan(1, 1.0, RATE, 0.01)));
    sandbox
}

fn output(sandbox: &Sandbox, flags: &str) -> Vec<u8> {
    sandbox.succeed(&format!("denoise in.wav -o out.wav {flags}"));
    sandbox.bytes("out.wav")
}

#[test]
fn a_saved_preset_gives_what_its_flags_give_by_name_or_as_a_file() {
    let sandbox = sandbox_with_take();
    sandbox.succeed("learn in.wav --range 0..0.5 -o room.unhiss");
    sandbox.succeed(&format!(
        "preset -o My_Room {SETTINGS} --profile room.unhiss"
    ));
    sandbox.succeed("preset -o copy.unhiss-preset --preset my_room");
    let wanted = output(&sandbox, &format!("{SETTINGS} --profile room.unhiss"));
    assert!(output(&sandbox, "--preset MY_ROOM") == wanted);
    assert!(output(&sandbox, "--preset copy.unhiss-preset") == wanted);
    let own_noise = output(&sandbox, "--preset My_Room --learn 0..0.3");
    assert!(own_noise == output(&sandbox, &format!("{SETTINGS} --learn 0..0.3")));
    assert!(sandbox.succeed("preset").text().contains("My Room"));
}

#[test]
fn a_factory_preset_wins_and_faults_are_named() {
    let sandbox = sandbox_with_take();
    let text = sandbox
        .succeed(&format!("preset -o - {SETTINGS}"))
        .text()
        .to_owned();
    sandbox.put("presets/voice.unhiss-preset", &text);
    assert!(output(&sandbox, "--preset voice") == output(&sandbox, "--quiet"));
    sandbox.put("odd.txt", format!("{text}\nsparkle = 3\n"));
    sandbox
        .succeed("denoise in.wav -o out.wav --preset odd.txt")
        .says(&["odd.txt", "line", "sparkle"]);
    sandbox.refuse(
        "denoise in.wav -o out.wav --preset nothing",
        &["no preset", "voice-only"],
    );
    sandbox.refuse(
        "denoise in.wav -o out.wav --preset in.wav",
        &["not an Unhiss preset"],
    );
    sandbox.refuse("preset -o Voice", &["factory"]);
    sandbox.refuse("preset -o in.wav", &[".unhiss-preset"]);
}
