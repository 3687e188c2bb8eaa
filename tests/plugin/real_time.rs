//! The audio thread's promises, under the worst that a host may do.

use crate::allocations::heap_uses;
use crate::support::*;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use test_host::clack_host::prelude::PluginEntry;

/// The plugin that is linked into this program, whose allocations can be counted.
fn linked(channels: usize) -> Result<Plugin> {
    // SAFETY: the entry is this project's own.
    let entry = unsafe { PluginEntry::load_from_raw(&unhiss::clap_entry, c"linked") }?;
    let mut plugin = Plugin::from_entry(&entry)?;
    plugin.activate(RATE, channels, channels)?;
    Ok(plugin)
}

#[test]
fn learning_freezing_and_resetting_allocate_nothing() -> Result {
    let mut plugin = linked(2)?;
    let script = [
        (0, "learn", "on"),
        (14_000, "learn", "off"),
        (16_000, "freeze", "on"),
        (18_000, "frame", "16384"),
    ];
    let changes = script.map(|(at, id, text)| plugin.change(at, id, text).unwrap());
    let (mut main, sidechain) = (noise(1, 2, 48 * 512), noise(1, 2, 48 * 512));
    let uses = plugin.on_audio_thread(|audio| {
        heap_uses(|| {
            for start in (0..48).map(|block| block * 512) {
                audio
                    .process(&mut main, &sidechain, start..start + 512, &changes)
                    .unwrap();
            }
            audio.reset();
        })
    })?;
    assert_eq!(uses, 0);
    assert!(
        saved_field(&mut plugin, "profile")? != "" && saved_field(&mut plugin, "filter")? != ""
    );
    Ok(())
}

/// Every parameter jumps on every block while the main thread saves and loads.
fn storm(with_latency_changes: bool, block: usize, blocks: usize) -> Result {
    let mut plugin = linked(2)?;
    let mut parameters = plugin.parameters()?;
    // With a new latency on every block the output stays faded out, and could hide a burst.
    parameters.retain(|p| {
        with_latency_changes || !["Frame size", "Live", "Lookahead"].contains(&&*p.name)
    });
    let mut random = Random::new(block as u64);
    let changes: Vec<_> = (0..blocks)
        .flat_map(|n| random_changes(&parameters, n * block, &mut random))
        .collect();
    let sidechain = noise(1, 2, block * blocks);
    let mut main: Channels = sidechain
        .iter()
        .map(|s| mixed(&spill(s), &melody(RATE, s.len())))
        .collect();
    let input_peak = peak(&main.concat());
    let states = [
        learned(2)?.save_state()?,
        load(&[("freeze", "on")])?.save_state()?,
    ];

    let is_playing = AtomicBool::new(true);
    let play = |audio: &mut test_host::Audio| {
        let mut result = Ok(());
        let uses = heap_uses(|| {
            result = (0..blocks).try_for_each(|n| {
                audio.process(&mut main, &sidechain, n * block..(n + 1) * block, &changes)
            });
        });
        is_playing.store(false, SeqCst);
        result.map(|()| uses)
    };
    let save_and_load = |plugin: &mut Plugin| -> Result {
        for state in states
            .iter()
            .cycle()
            .take_while(|_| is_playing.load(SeqCst))
        {
            plugin.load_state(state)?;
            state_json(&plugin.save_state()?)?;
        }
        Ok(())
    };
    let (uses, saving) = plugin.beside(play, save_and_load)?;
    saving?;
    assert_eq!(uses?, 0);
    let output_peak = peak(&main.concat());
    assert!(
        output_peak < 2.0 * input_peak,
        "{output_peak} from {input_peak}"
    );
    assert!(with_latency_changes || output_peak > 0.1 * input_peak);
    Ok(plugin.service()?)
}

#[test]
fn random_parameters_beside_saving_and_loading_neither_allocate_nor_burst() -> Result {
    storm(true, 256, 400)?;
    storm(false, 64, 1500)?;
    storm(false, 1024, 200)
}
