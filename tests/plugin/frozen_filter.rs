//! The canceller's learned path, through the transport's moves and a saved project.

use crate::support::*;

const FIRST_MOMENT: usize = SECOND / 50;

fn converged(canceller: &str) -> Result<Plugin> {
    let mut plugin = start_canceller(canceller)?;
    cancelled_db(&mut plugin, SECOND)?;
    Ok(plugin)
}

#[test]
fn the_first_moment_is_clean_after_a_reset_a_restart_or_another_layout() -> Result {
    for canceller in CANCELLERS {
        let mut plugin = converged(canceller)?;
        assert!(
            cancelled_db(&mut plugin, FIRST_MOMENT)? > 20.0,
            "{canceller}"
        );
        for sidechain in [1, 2] {
            plugin.activate(RATE, 1, sidechain)?;
            let reference = vec![uniform(5, FIRST_MOMENT, 0.2); sidechain];
            let main = [spill(&reference[0])];
            let output = plugin.render(&main, &reference, &[])?;
            assert!(
                level_db(&output[0]) < level_db(&main[0]) - 20.0,
                "{canceller}, {sidechain}"
            );
        }
    }
    Ok(())
}

#[test]
fn a_frozen_filter_is_saved_and_comes_back() -> Result {
    for canceller in CANCELLERS {
        let mut original = converged(canceller)?;
        assert_eq!(saved_field(&mut original, "filter")?, "");
        original.set("freeze", "on")?;
        let state = original.save_state()?;
        for mut plugin in [load(&[])?, start(1, &[])?] {
            plugin.load_state(&state)?;
            plugin.activate(RATE, 1, 1)?;
            assert!(
                cancelled_db(&mut plugin, FIRST_MOMENT)? > 20.0,
                "{canceller}"
            );
            plugin.deactivate();
            assert!(plugin.save_state()? == state, "{canceller}");
        }
    }
    Ok(())
}

#[test]
fn freezing_by_automation_or_while_inactive_saves_the_same_filter() -> Result {
    let (mut automated, mut inactive) = (converged("room")?, converged("room")?);
    let freeze = automated.change(0, "freeze", "on")?;
    automated.render(&noise(1, 1, 512), &noise(2, 1, 512), &[freeze])?;
    inactive.deactivate();
    inactive.set("freeze", "on")?;
    let filter = saved_field(&mut automated, "filter")?;
    assert!(filter != "" && filter == saved_field(&mut inactive, "filter")?);
    Ok(())
}

#[test]
fn a_look_at_another_canceller_does_not_lose_a_frozen_filter() -> Result {
    let mut original = converged("room")?;
    for (id, text) in [
        ("freeze", "on"),
        ("canceller", "off"),
        ("canceller", "nlms"),
        ("canceller", "room"),
    ] {
        original.set(id, text)?;
    }
    let mut plugin = start(1, &[])?;
    plugin.load_state(&original.save_state()?)?;
    assert!(cancelled_db(&mut plugin, FIRST_MOMENT)? > 20.0);
    Ok(())
}

#[test]
fn a_filter_that_is_frozen_and_loaded_in_short_blocks_is_the_one_that_long_blocks_give() -> Result {
    let reference = noise(1, 1, SECOND);
    let main = [spill(&reference[0])];
    let mut states = Vec::new();
    for block in [8, 4096] {
        let mut plugin = start_canceller("room")?;
        plugin.render(&main, &reference, &[])?;
        let freeze = [plugin.change(0, "freeze", "on")?];
        let start = |take: &[Vec<f32>]| [take[0][..4096].to_vec()];
        plugin.render_in_blocks(&start(&main), &start(&reference), &freeze, || block)?;
        let state = plugin.save_state()?;

        let mut other = start_canceller("room")?;
        other.render(&start(&main), &[], &[])?;
        other.load_state(&state)?;
        let output = other.render_in_blocks(&main, &reference, &[], || block)?;
        assert!(
            level_db(&output[0][SECOND / 10..]) < level_db(&main[0]) - 20.0,
            "{block}"
        );
        states.push(state);
    }
    assert!(states[0] == states[1]);
    Ok(())
}
