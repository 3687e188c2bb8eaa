//! What a VST3 host saves, whether or not it is sending audio.

use crate::support::*;
use crate::vst3::{process, vst3};
use std::sync::atomic::Ordering::SeqCst;
use std::thread::sleep;
use std::time::Duration;
use test_host::Wiring::Separate;
use test_host::parameter_id;
use test_host::vst3::{Block, Vst3};

/// Longer than the plugin waits before it takes a host for idle.
const PAUSE: Duration = Duration::from_millis(300);

fn playing() -> Result<Vst3> {
    let plugin = vst3(&[])?;
    plugin.activate(RATE, [1; 3])?;
    plugin.processor.set_processing(true)?;
    Ok(plugin)
}

/// Half a second of noise, with a parameter held at `value` by automation.
fn play(plugin: &Vst3, id: &str, value: f64) -> Result {
    let change = Change {
        at_sample: 0,
        id: parameter_id(id),
        value,
    };
    for seed in 0..5 {
        let mut block = Block::new(&noise(seed, 1, SECOND / 10), &[], 1, &[change], Separate);
        plugin.processor.process(&mut block)?;
    }
    Ok(())
}

fn saved(plugin: &Vst3) -> Result<Value> {
    Ok(serde_json::from_slice(&plugin.save_state()?)?)
}

#[test]
fn both_formats_save_and_load_the_same_state() -> Result {
    let mut clap = learned(1)?;
    let parameters = clap.parameters()?;
    for seed in 0..20 {
        clap.flush(&random_changes(&parameters, 0, &mut Random::new(seed)))?;
        let (state, plugin) = (clap.save_state()?, vst3(&[])?);
        plugin.load_state(&state[8..])?;
        assert!(plugin.save_state()? == state[8..], "seed {seed}");
    }
    Ok(())
}

#[test]
fn a_version_1_project_opens_with_the_defaults_of_later_parameters() -> Result {
    let (plugin, fixture) = (vst3(&[("voice", "on"), ("hum", "on")])?, fixture()?);
    plugin.load_state(fixture.to_string().as_bytes())?;
    let mut state = saved(&plugin)?;
    let params = state["params"].as_object_mut().ok_or("no parameters")?;
    assert_eq!(params.remove("voice"), Some(json!({ "bool": false })));
    assert_eq!(params.remove("hum"), Some(json!({ "i32": 0 })));
    assert_eq!(state["params"], fixture["params"]);
    assert_eq!(state["fields"]["window"], fixture["fields"]["window"]);
    Ok(())
}

#[test]
fn a_state_that_is_cut_short_or_from_a_newer_version_changes_nothing() -> Result {
    let plugin = vst3(&[("alpha", "2")])?;
    let (before, mut newer) = (plugin.save_state()?, fixture()?);
    newer["fields"]["format"] = json!("99");
    for state in [
        &before[..before.len() - 1],
        b"",
        newer.to_string().as_bytes(),
    ] {
        assert!(plugin.load_state(state).is_err());
        assert!(plugin.save_state()? == before);
    }
    Ok(())
}

#[test]
fn an_edit_is_saved_however_soon_after_the_last_block_it_comes() -> Result {
    for wait in [Duration::ZERO, PAUSE] {
        let plugin = playing()?;
        play(&plugin, "mix", 0.5)?;
        sleep(wait);
        plugin.set_position(parameter_id("mix"), 0.25)?;
        assert_eq!(plugin.position("mix"), 0.25);
        assert_eq!(saved(&plugin)?["params"]["mix"]["f32"], 0.25);
        sleep(PAUSE);
        process(&plugin, &noise(1, 1, 64), &[], Separate);
        assert_eq!(plugin.position("mix"), 0.25);
    }
    Ok(())
}

#[test]
fn a_latency_that_is_set_just_before_a_restart_is_announced_once() -> Result {
    let plugin = playing()?;
    play(&plugin, "mix", 1.0)?;
    plugin.set("lookahead", "10")?;
    plugin.processor.set_processing(false)?;
    plugin.activate(RATE, [1; 3])?;
    play(&plugin, "mix", 1.0)?;
    assert_eq!(plugin.handler.latency_changes.load(SeqCst), 1);
    Ok(())
}

#[test]
fn automation_wins_over_the_controllers_copy_of_it() -> Result {
    let plugin = playing()?;
    play(&plugin, "mix", 0.5)?;
    plugin.set_position(parameter_id("mix"), 0.5)?;
    play(&plugin, "mix", 0.75)?;
    sleep(PAUSE);
    assert_eq!(saved(&plugin)?["params"]["mix"]["f32"], 0.75);
    Ok(())
}

#[test]
fn a_capture_that_ends_without_audio_is_saved_and_marks_the_project_as_changed() -> Result {
    for says_so in [true, false] {
        let plugin = playing()?;
        play(&plugin, "learn", 1.0)?;
        if says_so {
            plugin.processor.set_processing(false)?;
        } else {
            sleep(PAUSE);
        }
        plugin.set("learn", "off")?;
        assert_eq!(plugin.handler.dirty_marks.load(SeqCst), 1);
        assert_ne!(saved(&plugin)?["fields"]["profile"], "");
    }
    Ok(())
}

#[test]
fn learn_then_play_learns_in_a_host_that_reloads_the_state_at_each_start() -> Result {
    let plugin = playing()?;
    plugin.set("learn", "on")?;
    for _ in 0..2 {
        plugin.processor.set_processing(false)?;
        plugin.set_active(false)?;
        plugin.load_state(&plugin.save_state()?)?;
        plugin.activate(RATE, [1; 3])?;
        plugin.processor.set_processing(true)?;
    }
    play(&plugin, "learn", 1.0)?;
    let in_mid_capture = plugin.save_state()?;
    play(&plugin, "learn", 0.0)?;
    assert_ne!(saved(&plugin)?["fields"]["profile"], "");

    // Once that press is over, the same state is a project that was saved with Learn on.
    plugin.set("learn", "on")?;
    plugin.load_state(&in_mid_capture)?;
    play(&plugin, "learn", 1.0)?;
    play(&plugin, "learn", 0.0)?;
    assert_eq!(saved(&plugin)?["fields"]["profile"], "");
    Ok(())
}
