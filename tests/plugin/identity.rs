//! What saved projects refer to. A failure here means that they would break: never edit to pass.

use crate::support::*;
use test_host::clack_extensions::params::ParamInfoFlags as Flags;
use test_host::clack_host::prelude::PluginEntry;
use test_host::parameter_id;

/// ID, default, and the text at equally spaced positions: for a choice, at every one.
const PARAMETERS: [(&str, &str, &str); 26] = [
    (
        "method",
        "neural",
        "off|magnitude|power|wiener|smooth|neural",
    ),
    ("source", "auto", "auto|profile|track|sidechain"),
    ("alpha", "1.00 ×", "0.00 ×|3.00 ×|6.00 ×"),
    ("beta", "20.0 dB", "0.0 dB|25.0 dB|100.0 dB"),
    (
        "frame",
        "auto",
        "auto|none|256|512|1024|2048|4096|8192|16384",
    ),
    ("window", "hann", "hann|hamming|blackman|rectangular"),
    ("live", "off", "off|on"),
    ("smoothing", "50 %", "0 %|50 %|100 %"),
    ("curve-1", "+0.0 dB", "-20.0 dB|+0.0 dB|+20.0 dB"),
    ("curve-2", "+0.0 dB", "-20.0 dB|+0.0 dB|+20.0 dB"),
    ("curve-3", "+0.0 dB", "-20.0 dB|+0.0 dB|+20.0 dB"),
    ("curve-4", "+0.0 dB", "-20.0 dB|+0.0 dB|+20.0 dB"),
    ("curve-5", "+0.0 dB", "-20.0 dB|+0.0 dB|+20.0 dB"),
    ("link", "on", "off|on"),
    ("learn", "off", "off|on"),
    ("canceller", "room", "off|lms|nlms|rls|room"),
    ("step", "0.005", "0.00001|0.00316|1"),
    ("taps", "64", "1|1366|2731|4096"),
    ("tail", "400 ms", "10 ms|141 ms|2000 ms"),
    ("freeze", "off", "off|on"),
    ("lookahead", "0 ms", "0 ms|50 ms|100 ms"),
    ("mix", "100 %", "0 %|50 %|100 %"),
    ("listen", "output", "output|removed"),
    ("bypass", "off", "off|on"),
    ("voice", "off", "off|on"),
    ("hum", "auto", "auto|off|on"),
];

#[test]
fn the_clap_plugin_keeps_its_id() -> Result {
    // SAFETY: the library is this project's own.
    let entry = unsafe { PluginEntry::load(test_host::built_library()?) }?;
    let factory = entry.get_plugin_factory().ok_or("no factory")?;
    let plugins: Vec<_> = factory.plugin_descriptors().collect();
    assert_eq!(plugins.len(), 1);
    assert_eq!(plugins[0].id(), Some(c"org.unhiss.unhiss"));
    assert_eq!(plugins[0].name(), Some(c"Unhiss"));
    let features: Vec<_> = plugins[0].features().collect();
    assert_eq!(
        features,
        [c"audio-effect", c"restoration", c"stereo", c"mono"]
    );
    Ok(())
}

#[test]
fn every_parameter_keeps_its_id_default_range_and_choices() -> Result {
    let mut plugin = load(&[])?;
    let declared = plugin.parameters()?;
    assert_eq!(declared.len(), PARAMETERS.len());
    for (info, (id, default, texts)) in declared.iter().zip(PARAMETERS) {
        assert_eq!(info.id, parameter_id(id));
        assert_eq!(plugin.get(id)?, default);
        assert_eq!(plugin.value(info.id)?, info.default);
        let steps = texts.matches('|').count() as f64;
        for (step, text) in texts.split('|').enumerate() {
            let value = info.min + (info.max - info.min) * step as f64 / steps;
            assert_eq!(plugin.value_to_text(info.id, value)?, text, "{id}");
        }
        if info.flags.contains(Flags::IS_ENUM) {
            assert_eq!((info.min, info.max), (0.0, steps), "{id}");
        }
    }
    Ok(())
}

#[test]
fn hosts_are_told_what_not_to_automate_and_which_switch_is_the_bypass() -> Result {
    let declared = load(&[])?.parameters()?;
    let ids = |flag, wanted| -> Vec<_> {
        let all = declared.iter().zip(PARAMETERS);
        all.filter(|(info, _)| info.flags.contains(flag) == wanted)
            .map(|(_, p)| p.0)
            .collect()
    };
    assert_eq!(
        ids(Flags::IS_AUTOMATABLE, false),
        ["frame", "live", "lookahead"]
    );
    assert_eq!(ids(Flags::IS_BYPASS, true), ["bypass"]);
    assert_eq!(
        ids(Flags::IS_ENUM, true),
        [
            "method",
            "source",
            "frame",
            "window",
            "canceller",
            "listen",
            "hum"
        ]
    );
    Ok(())
}
