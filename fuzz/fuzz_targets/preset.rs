//! Any bytes as a preset file. `docs/development/formats.md` says how to run it.
#![no_main]

use libfuzzer_sys::fuzz_target;
use unhiss::dsp::ParamId;
use unhiss::presets::UserPreset;

fuzz_target!(|bytes: &[u8]| {
    let preset = match UserPreset::from_bytes(bytes) {
        Ok(loaded) => loaded.preset,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    for parameter in ParamId::all() {
        let value = preset.config.get(parameter);
        assert_eq!(parameter.clamp(value), value, "{parameter:?}");
    }
    // What was read once can be saved, and comes back the same with nothing to warn of.
    let again = UserPreset::from_bytes(preset.to_text().as_bytes()).unwrap();
    assert!(again.preset == preset && again.warnings.is_empty());
});
