//! CLAP's rules, as clap-validator checks them. The host checks those on threads in every test.

use crate::support::*;
use test_host::clack_extensions::audio_ports::{
    AudioPortFlags, AudioPortInfoBuffer, AudioPortType, PluginAudioPorts,
};
use test_host::clack_extensions::audio_ports_config::{
    AudioPortsConfigBuffer, PluginAudioPortsConfig,
};
use test_host::clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use test_host::clack_host::prelude::{HostInfo, PluginEntry, PluginInstance};
use test_host::{LARGEST_BLOCK, ParameterInfo, Wiring};

#[test]
fn the_text_of_every_value_parses_back_to_the_same_text() -> Result {
    let mut plugin = load(&[])?;
    for info in plugin.parameters()? {
        // 99 steps are the validator's; the rest fall between them.
        for step in 0..=99 * 20 {
            let value = info.min + (info.max - info.min) * f64::from(step) / (99.0 * 20.0);
            let text = plugin.value_to_text(info.id, value)?;
            let parsed = plugin.text_to_value(info.id, &text)?;
            assert!((info.min..=info.max).contains(&parsed));
            assert_eq!(
                plugin.value_to_text(info.id, parsed)?,
                text,
                "{}",
                info.name
            );
        }
        assert!(plugin.text_to_value(info.id, "nonsense").is_err());
        for value in [f64::NAN, f64::INFINITY, -1e30] {
            assert!(!plugin.value_to_text(info.id, value)?.is_empty());
        }
    }
    Ok(())
}

#[test]
fn the_parameter_after_the_last_is_refused() -> Result {
    let mut plugin = load(&[])?;
    let (params, handle) = plugin.extension::<PluginParams>()?;
    let mut buffer = ParamInfoBuffer::new();
    assert!(
        params
            .get_info(&handle, params.count(&handle), &mut buffer)
            .is_none()
    );
    Ok(())
}

#[test]
fn equal_parameters_save_equal_bytes_whether_processed_flushed_or_loaded() -> Result {
    for seed in 0..12 {
        let (mut processed, mut flushed, mut loaded) = (start(2, &[])?, load(&[])?, load(&[])?);
        let parameters = processed.parameters()?;
        let changes = random_changes(&parameters, 0, &mut Random::new(seed));
        processed.render(&noise(1, 2, 512), &noise(2, 2, 512), &changes)?;
        processed.deactivate();
        flushed.flush(&changes)?;
        let state = processed.save_state()?;
        loaded.load_state(&state)?;
        assert_eq!(
            loaded
                .requests()
                .rescans
                .load(std::sync::atomic::Ordering::SeqCst),
            1
        );
        for other in [&mut flushed, &mut loaded] {
            assert_eq!(
                state_json(&other.save_state()?)?,
                state_json(&state)?,
                "seed {seed}"
            );
            assert_eq!(other.save_state()?, state);
            for info in &parameters {
                assert_eq!(
                    other.value(info.id)?,
                    processed.value(info.id)?,
                    "{}",
                    info.name
                );
            }
        }
    }
    Ok(())
}

#[test]
fn it_plays_at_any_rate_from_1_to_768_kilohertz() -> Result {
    let mut plugin = load(&[])?;
    for rate in [
        1000.0, 1234.5678, 8000.0, 12_345.678, 45_678.901, 123_456.78, 384_000.0, 768_000.0,
    ] {
        plugin.activate(rate, 2, 2)?;
        let output = plugin.render_aligned(&noise(1, 2, 4096), &noise(2, 2, 4096), &[])?;
        assert_normal(&output, rate);
        assert!(peak(&output[0]) > 0.0, "{rate}");
    }
    Ok(())
}

#[test]
fn a_rate_that_cannot_be_is_refused_and_costs_nothing() -> Result {
    let mut plugin = learned(1)?;
    for rate in [0.0, -48_000.0, f64::NAN, 1e9] {
        assert!(plugin.activate(rate, 1, 1).is_err(), "{rate}");
    }
    plugin.activate(RATE, 1, 1)?;
    assert!(reduction_db(&mut plugin, 1)? > 15.0);
    Ok(())
}

#[test]
fn no_setting_gives_a_subnormal_or_infinite_sample() -> Result {
    let mut plugin = start(2, &[])?;
    let parameters = plugin.parameters()?;
    let mut random = Random::new(7);
    for round in 0..40 {
        let mut changes = random_changes(&parameters, 0, &mut random);
        for (change, info) in changes
            .iter_mut()
            .zip(&parameters)
            .filter(|_| round % 2 == 0)
        {
            change.value = if random.unit() < 0.5 {
                info.min
            } else {
                info.max
            };
        }
        let peak = [1.0, 1.0, 1e-20, 3.0 * f32::MIN_POSITIVE, 1e-39][round % 5];
        let [main, sidechain] = [0, 2].map(|seed| [seed, seed + 1].map(|s| uniform(s, 5120, peak)));
        assert_normal(&plugin.render(&main, &sidechain, &changes)?, round);
    }
    Ok(())
}

#[test]
fn values_outside_a_range_are_brought_into_it() -> Result {
    let mut plugin = start(1, &[])?;
    for value in [f64::NAN, f64::NEG_INFINITY, -1.0, 1e30, 1e300] {
        let parameters = plugin.parameters()?;
        let changes: Vec<_> = parameters
            .iter()
            .map(|p| Change {
                at_sample: 0,
                id: p.id,
                value,
            })
            .collect();
        assert_normal(&plugin.render(&noise(1, 1, 1024), &[], &changes)?, value);
        for info in parameters {
            assert!(
                (info.min..=info.max).contains(&plugin.value(info.id)?),
                "{}",
                info.name
            );
        }
    }
    Ok(())
}

#[test]
fn in_place_gives_the_same_as_out_of_place_in_every_layout() -> Result {
    for (channels, sidechain) in [(2, 2), (1, 1), (1, 2), (2, 1)] {
        let render = |wiring| -> Result<Channels> {
            let mut plugin = load(&[("method", "smooth")])?;
            plugin.activate(RATE, channels, sidechain)?;
            plugin.on_audio_thread(|audio| audio.wiring = wiring)?;
            let (main, side) = (
                noise(1, channels, LARGEST_BLOCK),
                noise(1, sidechain, LARGEST_BLOCK),
            );
            Ok(plugin.render_in_blocks(&main, &side, &[], || LARGEST_BLOCK)?)
        };
        assert!(render(Wiring::InPlace)? == render(Wiring::Separate)?);
    }
    Ok(())
}

#[test]
fn every_layout_is_described_as_its_ports_are() -> Result {
    let mut plugin = load(&[])?;
    let (ports, _) = plugin.extension::<PluginAudioPorts>()?;
    let (layouts, handle) = plugin.extension::<PluginAudioPortsConfig>()?;
    for index in 0..layouts.count(&handle) {
        let mut buffer = AudioPortsConfigBuffer::new();
        let layout = layouts
            .get(&handle, index, &mut buffer)
            .ok_or("no layout")?;
        layouts.select(&handle, layout.id)?;
        for (is_input, count, main) in [
            (true, layout.input_port_count, layout.main_input),
            (false, layout.output_port_count, layout.main_output),
        ] {
            let (main, mut ids) = (main.ok_or("no main port")?, Vec::new());
            let mut buffer = AudioPortInfoBuffer::new();
            assert_eq!(ports.count(&handle, is_input), count);
            assert!(ports.get(&handle, count, is_input, &mut buffer).is_none());
            for index in 0..count {
                let port = ports.get(&handle, index, is_input, &mut buffer);
                let port = port.ok_or("no port")?;
                let kind = port.port_type;
                let plain = AudioPortType::from_channel_count(port.channel_count);
                assert!(kind.is_some() && (kind == plain || port.channel_count > 2));
                assert!(!ids.contains(&port.id));
                assert_eq!(port.flags.contains(AudioPortFlags::IS_MAIN), index == 0);
                if index == 0 {
                    assert!(port.channel_count == main.channel_count && kind == main.port_type);
                }
                ids.push(port.id);
            }
        }
    }
    Ok(())
}

#[test]
fn every_parameter_starts_at_its_default_and_a_stepped_one_has_whole_values() -> Result {
    let mut plugin = load(&[])?;
    let parameters = plugin.parameters()?;
    for info in &parameters {
        let error = plugin.value(info.id)? - info.default;
        assert!(error.abs() < 1e-6 * info.max, "{}", info.name);
    }
    plugin.flush(&random_changes(&parameters, 0, &mut Random::new(1)))?;
    let is_stepped = |info: &&ParameterInfo| info.flags.contains(ParamInfoFlags::IS_STEPPED);
    for info in parameters.iter().filter(is_stepped) {
        let value = plugin.value(info.id)?;
        let text = plugin.value_to_text(info.id, value)?;
        let parsed = plugin.text_to_value(info.id, &text)?;
        for value in [info.min, info.max, info.default, value, parsed] {
            assert_eq!(value.fract(), 0.0, "{}", info.name);
        }
    }
    Ok(())
}

#[test]
fn the_factory_makes_only_its_own_plugin_and_describes_it_once() -> Result {
    // SAFETY: the library is the one built from this project.
    let entry = unsafe { PluginEntry::load(test_host::built_library()?) }?;
    let factory = entry.get_plugin_factory().ok_or("no factory")?;
    assert!(factory.plugin_descriptor(1).is_none());
    let descriptor = factory.plugin_descriptor(0).ok_or("no plugin")?;
    let features: Vec<_> = descriptor.features().collect();
    assert_eq!(
        features,
        [c"audio-effect", c"restoration", c"stereo", c"mono"]
    );
    let info = HostInfo::new("Host", "", "", "1")?;
    let longer_id = c"org.unhiss.unhiss2";
    assert!(PluginInstance::<()>::new(|_| (), |_| (), &entry, longer_id, &info).is_err());
    Ok(())
}
