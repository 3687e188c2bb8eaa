//! Parameters that move while audio plays, and blocks of any size.

use crate::support::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use test_host::clack_extensions::params::ParamInfoFlags;
use test_host::clack_extensions::render::{PluginRender, RenderMode};

#[test]
fn a_change_starts_at_its_own_sample_in_mid_block() -> Result {
    let reference = noise(1, 1, SECOND / 2);
    let main = [mixed(&spill(&reference[0]), &melody(RATE, SECOND / 2))];
    let steady = start_canceller("nlms")?.render(&main, &reference, &[])?;
    for (id, text) in [
        ("bypass", "on"),
        ("mix", "0"),
        ("listen", "removed"),
        ("freeze", "on"),
        ("step", "0.5"),
    ] {
        let mut plugin = start_canceller("nlms")?;
        let change = plugin.change(10_001, id, text)?;
        let output = plugin.render(&main, &reference, &[change])?;
        let first = output[0].iter().zip(&steady[0]).position(|(a, b)| a != b);
        // A filter's update shows in the sample after it, and a glide starts from where it was.
        assert!(matches!(first, Some(10_001..=10_003)), "{id}: {first:?}");
    }
    Ok(())
}

#[test]
fn automating_learn_cleans_all_that_follows() -> Result {
    let mut plugin = start(1, SUBTRACTION)?;
    let learn = [
        plugin.change(1000, "learn", "on")?,
        plugin.change(SECOND / 2, "learn", "off")?,
    ];
    let input = noise(1, 1, SECOND);
    let output = plugin.render_aligned(&input, &[], &learn)?;
    assert!(level_db(&difference(&output[0], &input[0])[..SECOND / 3]) < -120.0);
    assert!(level_db(&output[0][2 * SECOND / 3..]) < level_db(&input[0]) - 15.0);
    Ok(())
}

#[test]
fn no_jump_of_a_parameter_makes_a_click() -> Result {
    // The tone is the noise, so that every parameter has it in its grip.
    let hum = [sine(100.0, 0.5, RATE as f32, 0.5)];
    let mut first = start(1, SUBTRACTION)?;
    learn(&mut first, &hum)?;
    let state = first.save_state()?;
    let jumps = [
        ("alpha", "0"),
        ("beta", "0"),
        ("method", "off"),
        ("method", "smooth"),
        ("source", "sidechain"),
        ("curve-1", "-20"),
        ("window", "hamming"),
        ("mix", "0"),
        ("listen", "removed"),
        ("bypass", "on"),
    ];
    for (id, text) in jumps {
        let mut plugin = start(1, &[])?;
        plugin.load_state(&state)?;
        let back = plugin.get(id)?;
        let changes = [
            plugin.change(9001, id, text)?,
            plugin.change(16_111, id, &back)?,
        ];
        let step = steepest(&plugin.render(&hum, &[], &changes)?[0][6000..]);
        assert!(step < 1.5 * steepest(&hum[0]), "{id} to {text}: {step}");
    }
    Ok(())
}

/// Half a second with a sidechain, a capture, and a jump of all that can be automated.
fn eventful_render(seed: u64, next_block: impl FnMut() -> usize + Send) -> Result<Channels> {
    let mut plugin = start(2, &[])?;
    let mut parameters = plugin.parameters()?;
    parameters.retain(|p| {
        p.flags.contains(ParamInfoFlags::IS_AUTOMATABLE) && !["Learn", "Bypass"].contains(&&*p.name)
    });
    let mut changes = vec![
        plugin.change(77, "learn", "on")?,
        plugin.change(13_001, "learn", "off")?,
    ];
    changes.extend(random_changes(&parameters, 16_007, &mut Random::new(seed)));
    let reference = noise(seed % 1000, 2, SECOND / 2);
    let main: Channels = reference
        .iter()
        .map(|r| mixed(&spill(r), &melody(RATE, r.len())))
        .collect();
    Ok(plugin.render_in_blocks(&main, &reference, &changes, next_block)?)
}

#[test]
fn blocks_of_0_1_31_480_and_4096_give_the_same_samples() -> Result {
    let expected = eventful_render(1, || 512)?;
    for sizes in [&[1][..], &[31], &[480], &[4096], &[0, 4000]] {
        let mut sizes_in_turn = sizes.iter().copied().cycle();
        assert!(
            eventful_render(1, || sizes_in_turn.next().unwrap())? == expected,
            "{sizes:?}"
        );
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 8, ..ProptestConfig::default() })]

    #[test]
    fn any_split_into_blocks_gives_the_same_samples(seed: u64, sizes in prop::collection::vec(1..3000usize, 1..20)) {
        let mut sizes = sizes.into_iter().cycle();
        let output = eventful_render(seed, || sizes.next().unwrap()).unwrap();
        prop_assert!(output == eventful_render(seed, || 512).unwrap());
    }
}

#[test]
fn an_offline_bounce_equals_playback_from_the_same_state() -> Result {
    let mut plugin = learned(2)?;
    plugin.set("method", "neural")?;
    let state = plugin.save_state()?;
    let reference = noise(1, 2, SECOND / 2);
    let main: Channels = reference.iter().map(|channel| spill(channel)).collect();
    let playback = bounce(&mut plugin, &main, &reference)?;

    plugin.load_state(&state)?;
    let (render, handle) = plugin.extension::<PluginRender>()?;
    render.set(&handle, RenderMode::Offline)?;
    plugin.service()?;
    assert!(plugin.render_aligned(&main, &reference, &[])? == playback);
    Ok(())
}
