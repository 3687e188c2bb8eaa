//! The parameter table, its texts, and the presets.

use unhiss::dsp::{Engine, Layout, LayoutError, Parameter, Preset, Settings};

#[test]
fn every_text_parses_back_to_the_same_text() {
    for parameter in Parameter::ALL {
        for step in 0..=2000 {
            let text = parameter.format(parameter.from_position(step as f32 / 2000.0));
            let value = parameter.parse(&text).unwrap();
            assert_eq!(
                parameter.format(parameter.from_position(parameter.to_position(value))),
                text
            );
        }
    }
}

#[test]
fn defaults_and_ends_survive_a_hosts_positions() {
    for parameter in Parameter::ALL {
        let (min, max) = parameter.range();
        for value in [min, max, parameter.default_value()] {
            assert_eq!(
                parameter.from_position(parameter.to_position(value)),
                value,
                "{parameter:?}"
            );
        }
    }
}

#[test]
fn values_are_read_as_people_type_them() {
    assert_eq!(Parameter::Beta.format(0.1), "20.0 dB");
    for text in ["20", "-20 dB", " 20,0DB ", "−20"] {
        assert!(
            (Parameter::Beta.parse(text).unwrap() - 0.1).abs() < 1e-6,
            "{text}"
        );
    }
    assert_eq!(Parameter::Tail.parse("1.5 s"), Some(1500.0));
    assert_eq!(Parameter::Alpha.parse("99x"), Some(6.0));
    assert_eq!(Parameter::Step.parse("5e-3"), Some(0.005));
    assert_eq!(Parameter::Method.parse("Wiener"), Some(3.0));
    for text in ["", "loud", "nan", "3 Hz", "1.2.3"] {
        assert_eq!(Parameter::Alpha.parse(text), None, "{text}");
    }
}

#[test]
fn each_parameter_has_a_field_of_its_own() {
    for parameter in Parameter::ALL {
        let (min, max) = parameter.range();
        let value = if parameter.default_value() == max {
            min
        } else {
            max
        };
        let mut settings = Settings::default();
        settings.set(parameter, value);
        for other in Parameter::ALL {
            assert_eq!(
                settings.get(other),
                if other == parameter {
                    value
                } else {
                    other.default_value()
                }
            );
        }
    }
}

#[test]
fn an_engine_brings_settings_into_range_and_presets_are_there_already() {
    let layout = Layout {
        sample_rate: 48_000.0,
        channels: 1,
        sidechain_channels: 0,
    };
    let wild = Settings {
        alpha: f32::NAN,
        beta: -3.0,
        taps: usize::MAX,
        ..Settings::default()
    };
    let mut engine = Engine::new(layout, &wild).unwrap();
    assert_eq!(
        *engine.settings(),
        Settings {
            beta: 1e-5,
            taps: 4096,
            ..Settings::default()
        }
    );
    for preset in Preset::ALL {
        engine.set(&preset.settings());
        assert_eq!(*engine.settings(), preset.settings());
    }
}

#[test]
fn impossible_layouts_are_refused() {
    let refusal = |sample_rate, channels, sidechain_channels| {
        Engine::new(
            Layout {
                sample_rate,
                channels,
                sidechain_channels,
            },
            &Settings::default(),
        )
        .err()
    };
    assert_eq!(refusal(0.0, 1, 0), Some(LayoutError::SampleRate(0.0)));
    assert!(refusal(f32::NAN, 1, 0).is_some());
    assert_eq!(refusal(48_000.0, 33, 0), Some(LayoutError::Channels(33)));
    assert_eq!(
        refusal(48_000.0, 2, 99),
        Some(LayoutError::SidechainChannels(99))
    );
}

#[test]
fn the_guide_lists_every_parameter_as_the_code_has_it() {
    use unhiss::dsp::{Kind, ParamId};

    let row = |id: ParamId| {
        let (spec, (min, max)) = (id.spec(), id.range());
        let values = match spec.kind {
            Kind::Choice(names) => names.join(", "),
            Kind::Switch => "off, on".to_owned(),
            _ if id == ParamId::Beta => format!("{} to {}", id.format(max), id.format(min)),
            _ => format!("{} to {}", id.format(min), id.format(max)),
        };
        let default = id.format(id.default_value());
        format!(
            "| `{}` | {} | {values} | {default} | {} |",
            spec.id, spec.name, spec.help
        )
    };
    let wanted: Vec<String> = ParamId::all().map(row).collect();
    let guide = include_str!("../../docs/guide/parameters.md").lines();
    let listed: Vec<&str> = guide.filter(|line| line.starts_with("| `")).collect();
    assert!(
        listed == wanted,
        "the table should read:\n{}",
        wanted.join("\n")
    );
}
