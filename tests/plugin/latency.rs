//! The latency and the tail that the host is told, against those that it gets.

use crate::support::*;
use std::sync::atomic::Ordering::SeqCst;

fn assert_impulse_is_on_time(plugin: &mut Plugin, case: impl std::fmt::Debug) -> Result {
    let latency = plugin.latency_samples()?;
    let mut impulse = vec![0.0; latency + 300];
    impulse[0] = 1.0;
    let output = plugin.render(&[impulse.clone()], &[], &[])?;
    let error = peak(&difference(&output[0], &echo(&impulse, latency, 1.0)));
    assert!(error < 1e-4, "{case:?}: {error}");
    Ok(())
}

#[test]
fn an_impulse_comes_out_at_the_reported_latency_in_every_mode_and_at_every_rate() -> Result {
    let modes: [Texts; 6] = [
        &[],
        &[("live", "on")],
        &[("frame", "none")],
        &[("frame", "256"), ("lookahead", "7")],
        &[("frame", "16384"), ("live", "on"), ("lookahead", "100")],
        &[("frame", "16384"), ("bypass", "on")],
    ];
    for mode in modes {
        let mut plugin = load(&[mode, &[("beta", "0")]].concat())?;
        for rate in [8000.0, 44_100.0, 48_000.0, 96_000.0, 384_000.0] {
            for method in METHODS {
                plugin.set("method", method)?;
                plugin.activate(rate, 1, 1)?;
                assert_impulse_is_on_time(&mut plugin, (mode, rate, method))?;
            }
        }
    }
    Ok(())
}

#[test]
fn a_new_frame_size_costs_one_restart_and_is_announced_during_it() -> Result {
    let mut plugin = start(1, &[("beta", "0")])?;
    let (before, announced) = (
        plugin.latency_samples()?,
        plugin.requests().latency_changes.load(SeqCst),
    );
    assert_eq!(plugin.requests().restarts.load(SeqCst), 0);
    let change = plugin.change(700, "frame", "8192")?;
    plugin.render(&[vec![0.0; 1024]], &[], &[change])?;
    assert_eq!(plugin.requests().restarts.load(SeqCst), 1);
    assert_eq!(
        plugin.requests().latency_changes.load(SeqCst),
        announced + 1
    );
    assert!(plugin.latency_samples()? > before);
    assert_impulse_is_on_time(&mut plugin, "after the restart")
}

#[test]
fn a_new_latency_fades_out_and_in_across_the_restart() -> Result {
    let note = [sine(100.0, 1.0, RATE as f32, 0.5)];
    for (id, text) in [
        ("frame", "4096"),
        ("frame", "none"),
        ("live", "on"),
        ("lookahead", "33"),
    ] {
        let mut plugin = start(1, &[("method", "off")])?;
        let change = plugin.change(12_100, id, text)?;
        let output = plugin
            .render_in_blocks(&note, &[], &[change], || 64)?
            .remove(0);
        assert!(
            steepest(&output) < 1.5 * steepest(&note[0]),
            "{id} to {text}"
        );
        let expected = echo(&note[0], plugin.latency_samples()?, 1.0);
        assert!(
            peak(&difference(&output, &expected)[SECOND / 2..]) < 1e-4,
            "{id} to {text}"
        );
    }
    Ok(())
}

#[test]
fn a_latency_that_comes_without_audio_is_announced_too() -> Result {
    let mut plugin = start(1, &[])?;
    let (state, usual) = (plugin.save_state()?, plugin.latency_samples()?);
    plugin.set("frame", "none")?;
    assert_eq!(plugin.latency_samples()?, 0);
    plugin.load_state(&state)?;
    assert_eq!(plugin.latency_samples()?, usual);
    Ok(())
}

#[test]
fn switching_a_method_or_a_stage_leaves_the_latency_alone() -> Result {
    let mut plugin = start(1, &[])?;
    for (id, text) in [
        ("method", "off"),
        ("method", "wiener"),
        ("canceller", "off"),
        ("bypass", "on"),
    ] {
        let change = plugin.change(0, id, text)?;
        plugin.render(&noise(1, 1, 512), &[], &[change])?;
    }
    assert_eq!(plugin.requests().restarts.load(SeqCst), 0);
    Ok(())
}

#[test]
fn the_tail_is_known_before_any_audio_and_nothing_sounds_after_it() -> Result {
    for method in METHODS {
        let mut plugin = start(1, &[("method", method)])?;
        let tail = plugin.on_audio_thread(|audio| audio.tail_samples())??;
        assert!(tail >= plugin.latency_samples()?);
        plugin.render(&noise(1, 1, SECOND / 4), &[], &[])?;
        let after = plugin.render(&[vec![0.0; 2 * tail]], &[], &[])?;
        assert!(
            peak(&after[0][..tail]) > 0.0 && peak(&after[0][tail..]) == 0.0,
            "{method}"
        );
    }
    Ok(())
}

#[test]
fn the_tail_covers_a_prediction_that_outlasts_both_inputs() -> Result {
    for canceller in CANCELLERS {
        let mut plugin = start_canceller(canceller)?;
        assert!(cancelled_db(&mut plugin, SECOND)? > 5.0, "{canceller}");
        let tail = plugin.on_audio_thread(|audio| audio.tail_samples())??;
        let after = plugin.render(&[vec![0.0; SECOND / 4]], &[], &[])?;
        let (within, beyond) = after[0].split_at(tail);
        assert!(peak(within) > 0.0 && peak(beyond) == 0.0, "{canceller}");
    }
    Ok(())
}
