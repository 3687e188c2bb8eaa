//! Mono to stereo, and surround.

use crate::support::*;
use test_host::clack_extensions::audio_ports_config::{
    AudioPortsConfigBuffer, PluginAudioPortsConfig,
};

#[test]
fn every_clap_layout_keeps_its_place_and_its_id() -> Result {
    let expected = [
        ("Stereo", 2, 2),
        ("Mono", 1, 1),
        ("Mono, stereo sidechain", 1, 1),
        ("Stereo, mono sidechain", 2, 2),
        ("Mono to stereo", 1, 2),
        ("Mono to stereo, stereo sidechain", 1, 2),
        ("LCR", 3, 3),
        ("Quad", 4, 4),
        ("5.0", 5, 5),
        ("5.1", 6, 6),
        ("7.0", 7, 7),
        ("7.1", 8, 8),
        ("First-order Ambisonics", 4, 4),
    ];
    let mut plugin = load(&[])?;
    let (layouts, handle) = plugin.extension::<PluginAudioPortsConfig>()?;
    assert_eq!(layouts.count(&handle) as usize, expected.len());
    for (index, (name, inputs, outputs)) in (0..).zip(expected) {
        let mut buffer = AudioPortsConfigBuffer::new();
        let layout = layouts
            .get(&handle, index, &mut buffer)
            .ok_or("no layout")?;
        let widths = [layout.main_input, layout.main_output].map(|p| p.map(|p| p.channel_count));
        assert_eq!((layout.id.get(), layout.name), (index, name.as_bytes()));
        assert_eq!(widths, [Some(inputs), Some(outputs)], "{name}");
    }
    Ok(())
}

#[test]
fn mono_to_stereo_gives_what_mono_gives_on_both_sides() -> Result {
    let (mut mono, mut both) = (start(1, &[])?, load(&[])?);
    both.activate_widths(RATE, [1, 1, 2])?;
    let input = noise(1, 2, SECOND / 4);
    let expected = mono.render(&input[..1], &[], &[])?.remove(0);
    assert!(peak(&expected) > 0.0 && both.render(&input, &[], &[])? == [&*expected; 2]);
    Ok(())
}

#[test]
fn each_channel_of_a_surround_bus_keeps_its_own_profile_through_a_project() -> Result {
    let room = |seed| -> Channels {
        let levels = (0..8).map(|channel| 0.5f32.powi(channel));
        noise(seed, 8, SECOND / 2)
            .iter()
            .zip(levels)
            .map(|(n, level)| scaled(n, level))
            .collect()
    };
    let mut first = load(&[SUBTRACTION, &[("link", "off"), ("alpha", "1")]].concat())?;
    first.activate(RATE, 8, 2)?;
    learn(&mut first, &room(1))?;
    let mut reopened = load(&[])?;
    reopened.load_state(&first.save_state()?)?;
    reopened.activate(RATE, 8, 2)?;
    let input = room(10);
    let output = bounce(&mut reopened, &input, &[])?;
    // One profile for all would leave the loud channels alone, and take the quiet ones to the floor.
    for (before, after) in input.iter().zip(&output) {
        let drop = level_db(before) - level_db(after);
        assert!((7.0..14.0).contains(&drop), "{drop}");
    }
    Ok(())
}
