//! What the plugin must leave alone.

use crate::support::*;

/// How far under the input the difference between it and the output lies.
fn null_db(plugin: &mut Plugin, changes: &[Change]) -> Result<f32> {
    let input = [mixed(
        &uniform(1, SECOND / 2, 0.2),
        &melody(RATE, SECOND / 2),
    )];
    let output = plugin.render_aligned(&input, &[], changes)?;
    Ok(level_db(&input[0]) - level_db(&difference(&output[0], &input[0])))
}

/// A null of 100 dB holds the gain at every frequency to within 0.0001 dB.
#[test]
fn no_reduction_is_unity_gain_and_flat_at_any_mix() -> Result {
    for method in METHODS {
        for mix in ["100", "50"] {
            let null_db = null_db(
                &mut start(1, &[("method", method), ("beta", "0"), ("mix", mix)])?,
                &[],
            )?;
            assert!(null_db > 100.0, "{method} at {mix} %: {null_db}");
        }
    }
    Ok(())
}

#[test]
fn toggling_bypass_every_100_ms_makes_no_difference_at_no_reduction() -> Result {
    let mut plugin = start(1, &[("beta", "0")])?;
    let toggle = |n: usize| plugin.change(n * SECOND / 10, "bypass", ["off", "on"][n % 2]);
    let toggles = (1..6)
        .map(toggle)
        .collect::<std::result::Result<Vec<_>, _>>()?;
    assert!(null_db(&mut plugin, &toggles)? > 100.0);
    Ok(())
}

#[test]
fn a_signal_on_the_right_stays_there() -> Result {
    let reference = noise(1, 2, SECOND / 2);
    let main = [
        vec![0.0; SECOND / 2],
        mixed(&melody(RATE, SECOND / 2), &spill(&reference[1])),
    ];
    for method in METHODS {
        let output = start(2, &[("method", method)])?.render_aligned(&main, &reference, &[])?;
        assert!(
            peak(&output[0]) == 0.0 && peak(&output[1]) > 0.01,
            "{method}"
        );
    }
    Ok(())
}
