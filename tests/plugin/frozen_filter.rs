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
