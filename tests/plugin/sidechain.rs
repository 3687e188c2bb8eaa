//! The sidechain in every width, and in the shapes that careless hosts give it.

use crate::support::*;
use test_host::Wiring;

#[test]
fn every_canceller_takes_the_spill_out_and_leaves_the_performer() -> Result {
    let (performer, reference) = (melody(RATE, 2 * SECOND), noise(1, 1, 2 * SECOND));
    let spill = spill(&reference[0]);
    for canceller in CANCELLERS {
        let mut plugin = start(1, &[("method", "off"), ("canceller", canceller)])?;
        let output = plugin.render_aligned(&[mixed(&performer, &spill)], &reference, &[])?;
        let left_db = level_db(&difference(&output[0], &performer)[3 * SECOND / 2..]);
        assert!(left_db < level_db(&spill) - 15.0, "{canceller}: {left_db}");
    }
    Ok(())
}

#[test]
fn a_mono_track_loses_both_sides_of_a_stereo_sidechain() -> Result {
    let reference = noise(1, 2, 2 * SECOND);
    let main = [mixed(&spill(&reference[0]), &echo(&reference[1], 17, 0.5))];
    let mut plugin = load(&[("frame", "none")])?;
    plugin.activate(RATE, 1, 2)?;
    let output = plugin.render(&main, &reference, &[])?;
    assert!(level_db(&output[0][3 * SECOND / 2..]) < level_db(&main[0]) - 15.0);
    Ok(())
}

#[test]
fn a_mono_sidechain_serves_both_sides_of_a_stereo_track_even_on_a_stereo_bus() -> Result {
    let reference = noise(1, 1, SECOND);
    let main = [spill(&reference[0]), echo(&reference[0], 17, 0.5)];
    for declared in [1, 2] {
        let mut plugin = load(&[("frame", "none"), ("canceller", "nlms")])?;
        plugin.activate(RATE, 2, declared)?;
        plugin.on_audio_thread(|audio| audio.wiring = Wiring::SidechainOf(1))?;
        for (output, input) in plugin.render(&main, &reference, &[])?.iter().zip(&main) {
            assert!(level_db(&output[3 * SECOND / 4..]) < level_db(input) - 15.0);
        }
    }
    Ok(())
}

#[test]
fn a_sidechain_that_is_missing_null_or_empty_changes_nothing() -> Result {
    use Wiring::*;
    for wiring in [
        SidechainMissing,
        SidechainNullList,
        SidechainNullChannels,
        SidechainOf(0),
    ] {
        for channels in [1, 2] {
            let mut plugin = start(channels, &[("frame", "none")])?;
            // A short block first, whose length the framework's buffers keep.
            plugin.render(&vec![vec![0.0; 7]; channels], &[], &[])?;
            plugin.on_audio_thread(|audio| audio.wiring = wiring)?;
            let main = noise(1, channels, 1024);
            assert!(plugin.render(&main, &main, &[])? == main, "{wiring:?}");
        }
    }
    Ok(())
}

#[test]
fn a_sidechain_wider_than_declared_is_cut_to_size() -> Result {
    let reference = noise(1, 2, SECOND / 4);
    let main = [spill(&reference[0])];
    let mut wide = start_canceller("nlms")?;
    wide.on_audio_thread(|audio| audio.wiring = Wiring::SidechainOf(2))?;
    assert!(
        wide.render(&main, &reference, &[])?
            == start_canceller("nlms")?.render(&main, &reference, &[])?
    );
    Ok(())
}
