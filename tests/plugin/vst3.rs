//! The VST3 shim. `cargo xtask hosts` runs the bundle in real hosts.

use crate::support::*;
use crate::vst3_host::Vst3;
use nice_plug::wrapper::vst3::vst3::Steinberg::{Vst::*, kInvalidArgument};
use std::sync::atomic::Ordering::SeqCst;
use test_host::Wiring::*;

fn canceller_alone() -> Vst3 {
    let plugin = Vst3::new();
    plugin.set("frame", "none");
    plugin
}

#[test]
#[cfg(not(windows))] // Windows swaps some of the bytes.
fn the_vst3_class_keeps_its_id() {
    assert_eq!(
        Vst3::new().class_id.map(|byte| byte as u8),
        *b"UnhissDenoiser01"
    );
}

#[test]
fn every_pairing_of_widths_gives_what_clap_gives_and_allocates_nothing() -> Result {
    for (channels, width) in [(2, 2), (1, 1), (1, 2), (2, 1)] {
        let (vst3, mut clap) = (canceller_alone(), load(&[("frame", "none")])?);
        assert!(vst3.activate(channels, width));
        assert_eq!(vst3.widths(), [channels, width, channels]);
        clap.activate(RATE, channels, width)?;
        let sidechain = noise(1, width, SECOND / 2);
        let main: Channels = (0..channels)
            .map(|c| {
                mixed(
                    &spill(&sidechain[0]),
                    &echo(&sidechain[width - 1], 9 + c, 0.3),
                )
            })
            .collect();
        let (output, heap_uses) = vst3.process(&main, &sidechain, Separate);
        assert!(output != main && output == clap.render(&main, &sidechain, &[])?);
        assert_eq!(heap_uses, 0);
    }
    Ok(())
}

#[test]
fn a_bus_of_three_channels_is_refused_and_the_last_layout_stays() {
    let plugin = Vst3::new();
    assert!(plugin.activate(1, 0));
    assert!(!plugin.activate(3, 2) && !plugin.activate(2, 3) && !plugin.activate(0, 0));
    assert_eq!(plugin.widths(), [1, 0, 1]);
}

#[test]
fn a_sidechain_that_is_missing_null_empty_or_switched_off_changes_nothing() {
    for channels in [1, 2] {
        let (plugin, main) = (canceller_alone(), noise(1, channels, SECOND / 4));
        assert!(plugin.activate(channels, 2));
        let sidechain = noise(1, 2, SECOND / 4);
        for wiring in [SidechainMissing, SidechainNullList, SidechainNullChannels] {
            assert!(
                plugin.process(&main, &sidechain, wiring).0 == main,
                "{wiring:?}"
            );
        }
        assert!(plugin.process(&main, &[], Separate).0 == main);
        // SAFETY: the call takes no pointer.
        unsafe { plugin.component.activateBus(0, 0, 1, 0) };
        assert!(plugin.process(&main, &sidechain, Separate).0 == main);
    }
}

#[test]
fn a_main_bus_narrower_or_wider_than_agreed_does_no_harm() {
    let plugin = canceller_alone();
    assert!(plugin.activate(2, 2));
    let [narrow, wide] = [1, 3].map(|channels| noise(1, channels, 64));
    assert!(plugin.process(&narrow, &[], Separate).0 == narrow);
    assert!(plugin.process(&wide, &[], Separate).0[..2] == wide[..2]);
    assert!(plugin.process(&[], &[], Separate).0.is_empty());
}

#[test]
fn the_host_hears_of_a_new_latency_once_and_at_once() {
    let plugin = Vst3::new();
    assert!(plugin.activate(1, 1));
    // SAFETY: the calls take no pointer.
    let reported = || unsafe {
        (
            plugin.processor.getLatencySamples(),
            plugin.processor.getTailSamples(),
        )
    };
    let (latency, tail) = reported();
    assert!(0 < latency && latency <= tail);
    plugin.set("frame", "none");
    plugin.set("lookahead", "0");
    assert_eq!(reported().0, 0);
    plugin.process(&noise(1, 1, 512), &noise(2, 1, 512), Separate);
    assert_eq!(plugin.handler.latency_changes.load(SeqCst), 1);
}

#[test]
fn a_capture_that_ends_without_audio_marks_the_project_as_changed() {
    let plugin = Vst3::new();
    plugin.set("learn", "on");
    assert!(plugin.activate(1, 1));
    plugin.process(&noise(1, 1, SECOND / 2), &[vec![0.0; SECOND / 2]], Separate);
    plugin.set("learn", "off");
    plugin.process(&[], &[], Separate);
    assert_eq!(plugin.handler.dirty_marks.load(SeqCst), 1);
}

#[test]
fn a_host_that_reactivates_in_mid_block_as_ardour_does_finds_it_working() {
    let (plugin, main) = (canceller_alone(), noise(1, 1, 4096));
    assert!(plugin.activate(1, 1));
    std::thread::scope(|scope| {
        let host = scope.spawn(|| (0..200).all(|_| plugin.activate(1, 1)));
        while !host.is_finished() {
            plugin.process(&main, &main, Separate);
            std::thread::sleep(std::time::Duration::from_micros(100));
        }
        assert!(host.join().unwrap());
    });
    assert!(
        plugin.process(&main, &[], Separate).0[0]
            .iter()
            .all(|x| x.is_finite())
    );
}

#[test]
fn the_parameter_after_the_last_is_refused() {
    let controller = Vst3::new().controller;
    // SAFETY: the plugin is given room for its answer.
    let result = unsafe {
        controller.getParameterInfo(controller.getParameterCount(), &mut std::mem::zeroed())
    };
    assert_eq!(result, kInvalidArgument);
}

#[test]
#[cfg(target_os = "linux")] // Elsewhere the queue is the main thread's event loop.
fn closing_an_instance_with_news_still_queued_leaves_the_others_working() {
    let survivor = Vst3::new();
    // Changes from another thread go through the worker that all instances share.
    let change_from_afar = |plugin: &Vst3, times: usize| {
        std::thread::scope(|scope| {
            scope.spawn(|| (0..times).for_each(|n| plugin.set("lookahead", ["1", "2"][n % 2])));
        });
    };
    for _ in 0..20 {
        change_from_afar(&Vst3::new(), 500);
    }
    change_from_afar(&survivor, 1);
    let is_told = |_| {
        std::thread::sleep(std::time::Duration::from_millis(1));
        survivor.handler.latency_changes.load(SeqCst) == 1
    };
    assert!((0..10_000).any(is_told));
}
