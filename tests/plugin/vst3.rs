//! The VST3 shim's buses, timing and life. `cargo xtask hosts` runs the bundle in real hosts.

use crate::allocations::heap_uses;
use crate::support::*;
use std::sync::atomic::Ordering::SeqCst;
use test_host::Wiring::{self, *};
use test_host::vst3::Steinberg::{Vst::*, kInvalidArgument, kResultOk};
use test_host::vst3::{Block, Editor, Vst3, speakers};

/// An inactive instance of the plugin that is linked into the tests.
pub fn vst3(texts: Texts) -> Result<Vst3> {
    // SAFETY: the factory is this project's own.
    let plugin = unsafe { Vst3::from_factory(unhiss::GetPluginFactory()) }?;
    texts
        .iter()
        .try_for_each(|(id, text)| plugin.set(id, text))?;
    Ok(plugin)
}

/// One block, whose output is as wide as `main`.
pub fn process(
    plugin: &Vst3,
    main: &[Vec<f32>],
    sidechain: &[Vec<f32>],
    wiring: Wiring,
) -> Channels {
    let mut block = Block::new(main, sidechain, main.len(), &[], wiring);
    plugin.processor.process(&mut block).unwrap();
    block.into_output()
}

const CANCELLER_ALONE: Texts = &[("frame", "none")];

#[test]
#[cfg(not(windows))] // Windows swaps some of the bytes.
fn the_vst3_class_keeps_its_id() -> Result {
    assert_eq!(
        vst3(&[])?.class_id.map(|byte| byte as u8),
        *b"UnhissDenoiser01"
    );
    Ok(())
}

#[test]
fn every_kind_of_layout_gives_what_clap_gives_and_allocates_nothing() -> Result {
    let layouts = [
        [2, 2, 2],
        [1, 1, 1],
        [1, 2, 1],
        [2, 1, 2],
        [1, 2, 2],
        [3, 2, 3],
        [8, 2, 8],
    ];
    for (widths @ [channels, width, outputs], wiring) in layouts.into_iter().zip([
        Separate, InPlace, Separate, InPlace, InPlace, Separate, InPlace,
    ]) {
        let (vst3, mut clap) = (vst3(CANCELLER_ALONE)?, load(CANCELLER_ALONE)?);
        vst3.activate(RATE, widths)?;
        assert_eq!(vst3.arrangement()?, widths.map(speakers));
        clap.activate_widths(RATE, widths)?;
        let sidechain = noise(1, width, SECOND / 2);
        let channel = |c| {
            mixed(
                &spill(&sidechain[0]),
                &echo(&sidechain[width - 1], 9 + c, 0.3),
            )
        };
        let main: Channels = (0..outputs).map(channel).collect();
        let mut block = Block::new(&main[..channels], &sidechain, outputs, &[], wiring);
        assert_eq!(heap_uses(|| vst3.processor.process(&mut block).unwrap()), 0);
        let output = block.into_output();
        assert!(output == clap.render(&main, &sidechain, &[])?, "{widths:?}");
        assert!(
            output
                .iter()
                .zip(&main)
                .all(|(after, before)| after != before)
        );
    }
    Ok(())
}

#[test]
fn the_speakers_that_were_agreed_are_the_ones_reported() -> Result {
    use SpeakerArr::*;
    let plugin = vst3(&[])?;
    for main in [
        kStereoSurround,
        k30Cine,
        k40Music,
        kAmbi1stOrderACN,
        k51,
        k71Music,
    ] {
        for sidechain in [kEmpty, kMono, kStereo, main] {
            plugin.arrange([main, sidechain, main])?;
            assert_eq!(plugin.arrangement()?, [main, sidechain, main]);
        }
    }
    plugin.set_up(RATE)?;
    plugin.set_active(true)?;
    let spill = noise(1, 8, 4096);
    assert_normal(&process(&plugin, &spill, &spill, Separate), "7.1");
    Ok(())
}

#[test]
fn of_a_layout_that_is_refused_a_usable_main_bus_is_kept() -> Result {
    let plugin = vst3(&[])?;
    assert!(plugin.arrange([1, 6, 1].map(speakers)).is_err());
    for unusable in [[9, 2, 9], [2, 2, 1], [2, 2, 6], [0, 0, 0]] {
        assert!(plugin.arrange(unusable.map(speakers)).is_err());
        assert_eq!(plugin.arrangement()?, [1, 2, 1].map(speakers));
    }
    Ok(())
}

#[test]
fn a_sidechain_that_is_missing_null_empty_or_switched_off_changes_nothing() -> Result {
    for channels in [1, 2] {
        let (plugin, main) = (vst3(CANCELLER_ALONE)?, noise(1, channels, SECOND / 4));
        plugin.activate(RATE, [channels, 2, channels])?;
        let sidechain = noise(1, 2, SECOND / 4);
        for wiring in [SidechainMissing, SidechainNullList, SidechainNullChannels] {
            assert!(
                process(&plugin, &main, &sidechain, wiring) == main,
                "{wiring:?}"
            );
        }
        assert!(process(&plugin, &main, &[], Separate) == main);
        // SAFETY: the call takes no pointer.
        unsafe { plugin.component.activateBus(0, 0, 1, 0) };
        assert!(process(&plugin, &main, &sidechain, Separate) == main);
    }
    Ok(())
}

#[test]
fn a_main_bus_narrower_or_wider_than_agreed_does_no_harm() -> Result {
    let plugin = vst3(CANCELLER_ALONE)?;
    plugin.activate(RATE, [2; 3])?;
    let [narrow, wide] = [1, 3].map(|channels| noise(1, channels, 64));
    assert!(process(&plugin, &narrow, &[], Separate) == narrow);
    assert!(process(&plugin, &wide, &[], Separate)[..2] == wide[..2]);
    assert!(process(&plugin, &[], &[], Separate).is_empty());
    Ok(())
}

#[test]
fn the_host_hears_of_a_new_latency_once_and_at_once() -> Result {
    let plugin = vst3(&[])?;
    plugin.activate(RATE, [1; 3])?;
    let [latency, tail] = plugin.latency_and_tail();
    assert!(0 < latency && latency <= tail);
    plugin.set("frame", "none")?;
    plugin.set("lookahead", "0")?;
    assert_eq!(plugin.latency_and_tail()[0], 0);
    process(&plugin, &noise(1, 1, 512), &noise(2, 1, 512), Separate);
    assert_eq!(plugin.handler.latency_changes.load(SeqCst), 1);
    Ok(())
}

#[test]
fn the_latency_and_the_tail_are_right_before_activation() -> Result {
    let plugin = vst3(&[])?;
    for (rate, id, text) in [
        (96_000.0, "frame", "auto"),
        (8000.0, "canceller", "nlms"),
        (RATE, "lookahead", "50"),
    ] {
        plugin.set_active(false)?;
        plugin.set_up(rate)?;
        plugin.set(id, text)?;
        let early = plugin.latency_and_tail();
        plugin.set_active(true)?;
        assert_eq!(early, plugin.latency_and_tail(), "{rate} Hz");
    }
    Ok(())
}

#[test]
fn a_rate_that_cannot_be_used_is_refused_in_the_set_up_and_the_last_one_stays() -> Result {
    let plugin = vst3(&[])?;
    plugin.set_up(RATE)?;
    let timing = plugin.latency_and_tail();
    for rate in [1_234_567.8, 0.0, -RATE, f64::NAN] {
        assert!(plugin.set_up(rate).is_err(), "{rate}");
    }
    plugin.set_active(true)?;
    assert_eq!(plugin.latency_and_tail(), timing);
    Ok(())
}

#[test]
fn a_host_that_reactivates_in_mid_block_as_ardour_does_finds_it_working() -> Result {
    let (plugin, main) = (vst3(CANCELLER_ALONE)?, noise(1, 1, 4096));
    plugin.activate(RATE, [1; 3])?;
    std::thread::scope(|scope| {
        let host = scope.spawn(|| (0..200).all(|_| plugin.activate(RATE, [1; 3]).is_ok()));
        while !host.is_finished() {
            process(&plugin, &main, &main, Separate);
            std::thread::sleep(std::time::Duration::from_micros(100));
        }
        assert!(host.join().unwrap());
    });
    assert_normal(&process(&plugin, &main, &[], Separate), "afterwards");
    Ok(())
}

#[test]
fn the_parameter_after_the_last_is_refused() -> Result {
    let controller = &vst3(&[])?.controller;
    // SAFETY: the plugin is given room for its answer.
    let result = unsafe {
        controller.getParameterInfo(controller.getParameterCount(), &mut std::mem::zeroed())
    };
    assert_eq!(result, kInvalidArgument);
    Ok(())
}

#[test]
fn the_groups_of_parameters_are_unbroken_runs_under_a_root() -> Result {
    let plugin = vst3(&[])?;
    let list = plugin.controller.cast::<IUnitInfo>().ok_or("no units")?;
    // SAFETY: the plugin is given room for each answer, for which zeros are valid.
    let units: Vec<UnitInfo> = unsafe {
        let describe = |index| {
            let mut unit = std::mem::zeroed();
            assert_eq!(list.getUnitInfo(index, &mut unit), kResultOk);
            unit
        };
        (0..list.getUnitCount()).map(describe).collect()
    };
    assert_eq!(
        (units[0].id, units[0].parentUnitId),
        (kRootUnitId, kNoParentUnitId)
    );
    let mut runs: Vec<_> = plugin.parameters()?.iter().map(|p| p.unitId).collect();
    runs.dedup();
    let name = |id| {
        let unit = units.iter().find(|unit| unit.id == id).unwrap();
        String::from_utf16_lossy(&unit.name).replace('\0', "")
    };
    let names: Vec<_> = runs.into_iter().map(name).collect();
    assert_eq!(names, ["Noise", "Sidechain", "Output", "Voice and hum"]);
    Ok(())
}

#[test]
fn a_view_that_cannot_open_says_so_and_may_outlive_its_instance() -> Result {
    let plugin = vst3(&[])?;
    // A system that cannot open the window offers no view.
    let Ok(editor) = Editor::new(&plugin) else {
        assert_eq!(std::env::consts::OS, "macos");
        return Ok(());
    };
    assert!(editor.attach(1).is_err(), "there is no run loop");
    drop(plugin);
    let size = editor.size()?;
    if editor.set_scale(2.0).is_ok() {
        assert_eq!(editor.size()?, size.map(|side| 2 * side));
    }
    assert!(editor.set_scale(0.0).is_err() && editor.set_scale(f64::NAN).is_err());
    Ok(())
}

#[test]
#[cfg(target_os = "linux")] // Elsewhere the queue is the main thread's event loop.
fn closing_an_instance_with_events_still_queued_leaves_the_others_working() -> Result {
    let survivor = vst3(&[])?;
    // Changes from another thread go through the worker that all instances share.
    let change_from_afar = |plugin: &Vst3, times: usize| {
        std::thread::scope(|scope| {
            scope.spawn(|| {
                (0..times).for_each(|n| plugin.set("lookahead", ["1", "2"][n % 2]).unwrap())
            });
        });
    };
    for _ in 0..20 {
        change_from_afar(&vst3(&[])?, 500);
    }
    change_from_afar(&survivor, 1);
    let is_told = |_| {
        std::thread::sleep(std::time::Duration::from_millis(1));
        survivor.handler.latency_changes.load(SeqCst) == 1
    };
    assert!((0..10_000).any(is_told));
    Ok(())
}
