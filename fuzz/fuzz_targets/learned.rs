//! Any bytes as a `.unhiss` profile and as a frozen filter.
//!
//! `docs/development/formats.md` says how to run it.
#![no_main]

use libfuzzer_sys::fuzz_target;
use std::cell::RefCell;
use unhiss::dsp::{Canceller, Engine, FrameSize, Layout, LearnedPath, Method, Profile, Settings};

fn start() -> Engine {
    let layout = Layout {
        sample_rate: 8000.0,
        channels: 1,
        sidechain_channels: 1,
    };
    Engine::new(layout, &Settings::default()).unwrap()
}

thread_local!(static ENGINE: RefCell<Engine> = RefCell::new(start()));

/// What a parser accepts has to be fit to play. The checksum chooses the settings.
fn play(checksum: u32, load: impl FnOnce(&mut Engine)) {
    let [method, canceller, ..] = checksum.to_le_bytes().map(usize::from);
    let settings = Settings {
        method: Method::ALL[method % Method::ALL.len()],
        canceller: Canceller::ALL[canceller % Canceller::ALL.len()],
        frame: FrameSize::N256,
        ..Settings::default()
    };
    ENGINE.with_borrow_mut(|engine| {
        engine.reset();
        engine.set(&settings);
        load(engine);
        let sweep: [f32; 400] = std::array::from_fn(|n| ((n * n) as f32 / 256.0).sin());
        let mut main = sweep;
        engine.process(&mut [&mut main], &[&sweep]);
        assert!(main.iter().all(|sample| sample.is_finite()));
    });
}

fuzz_target!(|bytes: &[u8]| {
    // Both formats end in a checksum, which would otherwise turn nearly every input away.
    let body = &bytes[..bytes.len().saturating_sub(4)];
    let checksum = crc32fast::hash(body);
    for bytes in [bytes, &[body, &checksum.to_le_bytes()].concat()] {
        if let Ok(profile) = Profile::from_bytes(bytes) {
            assert!(Profile::from_bytes(&profile.to_bytes()).as_ref() == Ok(&profile));
            play(checksum, |engine| engine.load_profile(&profile));
        }
        if let Ok(path) = LearnedPath::from_bytes(bytes) {
            assert!(LearnedPath::from_bytes(&path.to_bytes()).is_ok());
            play(checksum, |engine| engine.canceller_mut().load_path(&path));
        }
    }
});
