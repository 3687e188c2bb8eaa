//! Projects that are saved and opened again.

use crate::support::*;
use std::sync::atomic::Ordering::SeqCst;

#[test]
fn a_project_comes_back_the_same_before_or_after_activation() -> Result {
    let mut original = learned(2)?;
    original.set("frame", "1024")?;
    let state = original.save_state()?;
    let input = noise(1, 2, SECOND / 2);
    let expected = bounce(&mut original, &input, &[])?;
    assert!(level_db(&expected[1]) < level_db(&input[1]) - 15.0);

    let (mut before, mut after) = (load(&[])?, start(2, &[])?);
    for plugin in [&mut before, &mut after] {
        plugin.load_state(&state)?;
        assert!(plugin.save_state()? == state);
    }
    before.activate(RATE, 2, 2)?;
    for plugin in [&mut before, &mut after] {
        assert!(plugin.save_state()? == state);
        assert!(plugin.render_aligned(&input, &[], &[])? == expected);
        assert!(plugin.save_state()? == state);
        assert_eq!(plugin.requests().dirty_marks.load(SeqCst), 0);
    }
    Ok(())
}

#[test]
fn a_state_loaded_in_mid_play_takes_effect() -> Result {
    let state = learned(1)?.save_state()?;
    let mut plugin = start(1, &[("method", "off")])?;
    let input = noise(1, 1, SECOND / 2);
    plugin.render(&input, &[], &[])?;
    plugin.load_state(&state)?;
    assert!(
        level_db(&plugin.render(&input, &[], &[])?[0][SECOND / 4..]) < level_db(&input[0]) - 15.0
    );
    Ok(())
}

#[test]
fn a_state_without_a_profile_clears_the_one_that_is_there() -> Result {
    let mut plugin = learned(1)?;
    plugin.load_state(&load(SUBTRACTION)?.save_state()?)?;
    assert!(reduction_db(&mut plugin, 1)?.abs() < 0.01);
    Ok(())
}

#[test]
fn a_new_profile_marks_the_project_as_changed_and_a_short_capture_does_not() -> Result {
    let mut plugin = learned(1)?;
    assert_eq!(plugin.requests().dirty_marks.load(SeqCst), 1);
    let profile = saved_field(&mut plugin, "profile")?;
    learn(&mut plugin, &noise(1, 1, SECOND / 5))?;
    learn(&mut plugin, &[vec![0.0; SECOND]])?;
    assert_eq!(plugin.requests().dirty_marks.load(SeqCst), 1);
    assert!(saved_field(&mut plugin, "profile")? == profile);
    Ok(())
}

#[test]
fn a_project_saved_in_mid_learning_starts_nothing_until_learn_is_pressed_again() -> Result {
    let mut original = learned(1)?;
    original.set("learn", "on")?;
    let (state, profile) = (
        original.save_state()?,
        saved_field(&mut original, "profile")?,
    );
    for mut plugin in [load(&[])?, start(1, &[])?, start(1, &[("learn", "on")])?] {
        plugin.load_state(&state)?;
        plugin.activate(RATE, 1, 1)?;
        assert_eq!(plugin.get("learn")?, "on");
        plugin.render(&[melody(RATE, SECOND / 2)], &[], &[])?;
        plugin.set("learn", "off")?;
        assert!(saved_field(&mut plugin, "profile")? == profile);
        learn(&mut plugin, &[melody(RATE, SECOND / 2)])?;
        assert!(saved_field(&mut plugin, "profile")? != profile);
    }
    Ok(())
}

#[test]
fn a_capture_goes_on_across_a_loop_and_a_restart() -> Result {
    let mut plugin = load(&[SUBTRACTION, &[("learn", "on")]].concat())?;
    // Any two of the three stretches are too short for a profile.
    for seed in 0..3 {
        plugin.activate(RATE, 1, 1)?;
        bounce(&mut plugin, &noise(seed, 1, SECOND / 9), &[])?;
    }
    plugin.deactivate();
    plugin.set("learn", "off")?;
    assert_ne!(saved_field(&mut plugin, "profile")?, "");
    Ok(())
}

#[test]
fn the_profile_outlasts_another_channel_count_and_another_rate() -> Result {
    for first in [1, 2] {
        let mut plugin = learned(first)?;
        let profile = saved_field(&mut plugin, "profile")?;
        for (rate, channels) in [(RATE, 3 - first), (44_100.0, first), (RATE, first)] {
            plugin.activate(rate, channels, channels)?;
            assert!(
                reduction_db(&mut plugin, channels)? > 15.0,
                "{rate} Hz, {channels} channels"
            );
            assert!(saved_field(&mut plugin, "profile")? == profile);
        }
    }
    Ok(())
}

#[test]
fn a_version_1_project_still_opens() -> Result {
    let mut plugin = load(&[])?;
    plugin.load_state(&state_bytes(&fixture()?))?;
    let texts = [
        ("method", "magnitude"),
        ("alpha", "3.00 ×"),
        ("canceller", "nlms"),
        ("taps", "32"),
        ("freeze", "on"),
    ];
    for (id, text) in texts {
        assert_eq!(plugin.get(id)?, text);
    }
    assert_eq!(saved_field(&mut plugin, "window")?, "900x600");
    plugin.activate(8000.0, 1, 1)?;
    assert!(reduction_db(&mut plugin, 1)? > 15.0);
    plugin.set("method", "off")?;
    assert!(cancelled_db(&mut plugin, 2000)? > 30.0);
    Ok(())
}
