//! The user's preset files, and the factory presets.

#![cfg(any(feature = "plugin", feature = "cli"))]

use std::fs;

use unhiss::dsp::{Config, Hum, Method, ParamId, Preset, PresetGroup, Profile};
use unhiss::presets::{self, Error, Loaded, UserPreset};

const VERSION_1: &str = include_str!("fixtures/version-1.unhiss-preset");
const PROFILE: &[u8] = include_bytes!("../engine/fixtures/version-1.unhiss");

fn read(text: &str) -> Loaded {
    UserPreset::from_bytes(text.as_bytes()).unwrap()
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    UserPreset::from_bytes(bytes.as_ref())
        .unwrap_err()
        .to_string()
}

fn with_profile() -> UserPreset {
    UserPreset {
        config: Config::default(),
        profile: Some(Profile::from_bytes(PROFILE).unwrap()),
    }
}

#[test]
fn format_1_opens_whole() {
    let Loaded { preset, warnings } = read(VERSION_1);
    let mut wanted = Config::default();
    (wanted.method, wanted.hum, wanted.voice) = (Method::Smooth, Hum::On, true);
    (wanted.alpha, wanted.beta, wanted.step) = (1.25, 0.01, 0.0005);
    (wanted.tail_ms, wanted.lookahead_ms) = (650.0, 12.0);
    wanted.curve_db = [6.5, 0.0, -3.0, 0.0, 0.0];
    assert_eq!((preset.config, warnings), (wanted, vec![]));
    assert_eq!(preset.profile.unwrap().seconds(), 0.25);
}

#[test]
fn every_value_reads_back_exactly() {
    for position in (0..=37).map(|index| index as f32 / 37.0) {
        let mut preset = UserPreset::default();
        for p in ParamId::all().filter(|p| !matches!(p, ParamId::Learn | ParamId::Bypass)) {
            preset.config.set(p, p.from_position(position));
        }
        assert_eq!(read(&preset.to_text()).preset, preset);
    }
    assert_eq!(read(&with_profile().to_text()).preset, with_profile());
    assert!(with_profile().to_text().contains("\nreduction = 20.0 dB\n"));
}

#[test]
fn a_file_that_was_edited_by_hand_gives_the_same_preset() {
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
        let text = format!("{mark}{VERSION_1}");
        text.encode_utf16().flat_map(bytes).collect()
    };
    let variants = [
        VERSION_1.replace('\n', "\r\n").into(),
        VERSION_1.replace('\n', "\r").into(),
        VERSION_1.replace('\n', " \t\n\n  ").into(),
        format!("\u{feff}{VERSION_1}").into(),
        format!("[Unhiss]\n; mine\n{VERSION_1}").into(),
        format!("```ini\n{VERSION_1}```").into(),
        VERSION_1.to_uppercase().into(),
        VERSION_1.replace('.', ",").into(),
        VERSION_1.replace(" = ", ":\u{a0}").into(),
        VERSION_1.replace("format = 1\n", "").into(),
        VERSION_1.replace("smooth\n", "“smooth” # cheap\n").into(),
        VERSION_1.replace("alpha = 1.25", "Strength α=1.25×").into(),
        VERSION_1
            .replace("reduction = 40.0 dB", "beta = 1e-2")
            .into(),
        VERSION_1.replace("40.0 dB", "−40").into(),
        VERSION_1.replace("650 ms", "0,65 s").into(),
        [b"# caf\xe9\n", VERSION_1.as_bytes()].concat(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
    ];
    for (index, bytes) in variants.iter().enumerate() {
        let loaded = UserPreset::from_bytes(bytes).unwrap_or_else(|e| panic!("{index}: {e}"));
        assert!(loaded == read(VERSION_1), "{index}");
    }
}

#[test]
fn an_unknown_key_is_named_and_the_rest_loads() {
    let Loaded { preset, warnings } = read("format = 1\nreducton = 6\nbypass = on\nmix = 50");
    assert_eq!(
        (preset.config.mix_percent, preset.config.bypass),
        (50.0, false)
    );
    assert!(warnings[0].to_string().starts_with("line 2: “reducton” "));
    assert!(warnings[1].to_string().starts_with("line 3: “bypass” "));
}

#[test]
fn a_wrong_line_is_named_with_its_cure() {
    for (line, words) in [
        ("method = best", "give one of off, magnitude"),
        ("voice = maybe", "give on or off"),
        ("alpha = 7", "give a number from 0 to 6"),
        ("alpha = NaN", "give a number"),
        ("alpha =", "give a number"),
        ("beta = 20", "from 0.00001 to 1"),
        ("reduction = 120", "from 0 to 100 dB"),
        ("tail = 400 Hz", "from 10 to 2000 ms"),
        ("taps = 1,000", "no mark between the thousands"),
        ("taps = 1.024", "give an integer"),
        ("mix = 60", "line 1 gives Mix another value"),
        ("louder please", "`key = value`"),
        ("format = 2", "newer version of Unhiss"),
        ("format = one", "`format = 1`"),
    ] {
        let message = refusal(format!("mix = 50\r\n\r\n{line}\r\n"));
        assert!(message.starts_with("line 3: "), "{message}");
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn other_files_and_damaged_profiles_are_refused() {
    assert!(refusal("").contains("holds no settings"));
    assert!(refusal("colour = red").contains("sets nothing else"));
    assert!(refusal(PROFILE).contains("it is a noise profile"));
    assert!(refusal(b"RIFF\x24\0\0\0WAVE").contains("not text"));
    assert!(refusal(&VERSION_1[..VERSION_1.len() - 200]).contains("profile is damaged"));
}

#[test]
fn presets_are_saved_listed_and_found_by_name() {
    let home = tempfile::tempdir().unwrap();
    let folder = home.path().join("not/there/yet");
    assert_eq!(presets::list(&folder), []);
    for name in ["Take 1.2", "büro"] {
        let path = presets::path_in(&folder, name).unwrap();
        with_profile().write(&path).unwrap();
    }
    fs::write(folder.join("notes.txt"), "").unwrap();
    let names = presets::list(&folder).into_iter().map(|entry| entry.name);
    assert_eq!(names.collect::<Vec<_>>(), ["büro", "Take 1.2"]);

    let path = presets::find(&folder, "BÜRO").unwrap();
    assert_eq!(presets::path_in(&folder, "Büro").unwrap(), path);
    assert_eq!(UserPreset::read(&path).unwrap().preset, with_profile());
    let missing = presets::find(&folder, "hall");
    assert!(matches!(missing, Err(Error::NotFound { .. })));
    for name in ["", " ", "../up", "a/b", ".hidden", "con", "COM1", "why?"] {
        let path = presets::path_in(&folder, name);
        assert!(matches!(path, Err(Error::BadName(_))), "{name:?}");
    }
}

#[test]
fn each_factory_preset_is_in_one_group_and_is_found_by_id_or_label() {
    let grouped = PresetGroup::ALL.iter().flat_map(|group| group.presets());
    assert_eq!(grouped.count(), Preset::ALL.len());
    for preset in Preset::ALL {
        assert_eq!(Preset::find(&preset.id.to_uppercase()), Some(preset));
        assert_eq!(Preset::find(preset.name), Some(preset));
        let is_thesis = preset.group == PresetGroup::Thesis;
        assert_eq!(is_thesis, preset.id.starts_with("thesis"));
    }
    let config = |name| Preset::find(name).unwrap().config();
    assert_eq!([config("voice"), config("Default")], [Config::default(); 2]);
    let call = config("call");
    assert!(call.voice && call.live && call.beta < config("voice-only").beta);
}
