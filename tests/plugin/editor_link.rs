//! What the editor gets from the plugin, and what it can do to it.

use crate::allocations::heap_uses;
use crate::support::*;
use nice_plug::prelude::Params;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use unhiss::dsp::{Layout, Method, NoiseOrigin, ParamId};
use unhiss::plugin::{Frame, Gesture, TestHarness};

fn harness() -> TestHarness {
    let harness = TestHarness::new(Layout {
        sample_rate: RATE as f32,
        channels: 1,
        sidechain_channels: 1,
    });
    harness.set(ParamId::Method, Method::Wiener as u8 as f32);
    harness
}

fn play(harness: &mut TestHarness, main: &[f32], sidechain: &[f32]) -> Vec<f32> {
    let mut output = main.to_vec();
    for (index, block) in output.chunks_mut(500).enumerate() {
        let sidechain = sidechain.get(index * 500..).unwrap_or_default();
        let sidechain = &sidechain[..sidechain.len().min(block.len())];
        assert_eq!(heap_uses(|| harness.process(&mut [block], &[sidechain])), 0);
    }
    output
}

fn learn(harness: &mut TestHarness, length: usize) {
    harness.set(ParamId::Learn, 1.0);
    play(harness, &uniform(1, length, 0.1), &[]);
    harness.set(ParamId::Learn, 0.0);
    play(harness, &uniform(2, 4096, 0.1), &[]);
}

fn frames(harness: &TestHarness) -> Vec<Frame> {
    let mut frames = Vec::new();
    harness
        .link()
        .monitor()
        .drain(|part| frames.extend_from_slice(part));
    frames
}

#[test]
fn an_open_editor_sees_every_sample_and_changes_none() {
    let (mut open, mut closed) = (harness(), harness());
    open.link().monitor().set_open(true);
    let (input, sidechain) = (uniform(1, 6400, 0.2), uniform(2, 6400, 0.1));
    let output = play(&mut open, &input, &sidechain);
    assert!(output == play(&mut closed, &input, &sidechain));

    let expected = input.iter().zip(&output).map(|(&i, &o)| Frame {
        input: [i; 2],
        output: [o; 2],
    });
    assert!(expected.eq(frames(&open)));
    let peaks = open.link().monitor().take_peaks();
    assert_eq!(
        [peaks.input, peaks.output, peaks.sidechain],
        [&input, &output, &sidechain].map(|s| peak(s))
    );
    assert!(frames(&closed).is_empty() && closed.link().monitor().snapshot().is_none());
}

#[test]
fn the_editor_is_woken_by_sound_and_left_asleep_by_silence() {
    let (mut harness, wakes) = (harness(), Arc::new(AtomicUsize::new(0)));
    let (link, counter) = (harness.link(), wakes.clone());
    link.monitor()
        .set_waker(move || _ = counter.fetch_add(1, SeqCst));
    link.monitor().set_open(true);
    play(&mut harness, &[0.0; SECOND], &[]);
    assert_eq!(wakes.load(SeqCst), 1, "only for the first snapshot");
    play(&mut harness, &[f32::NAN, 0.5], &[]);
    assert_eq!(
        (wakes.load(SeqCst), link.monitor().take_peaks().input),
        (2, 0.5)
    );
}

#[test]
fn profiles_can_be_cleared_and_undone_while_the_host_is_idle() -> Result {
    let mut harness = harness();
    let link = harness.link();
    link.monitor().set_open(true);
    learn(&mut harness, SECOND / 2);
    let first = link.profile();
    learn(&mut harness, SECOND);
    let second = link.profile();
    assert!(second.seconds() > first.seconds() && harness.dirty_marks() == 1);

    link.clear_profile();
    assert!(link.profile().is_empty() && harness.dirty_marks() == 2);
    for earlier in [&second, &first] {
        link.undo_profile();
        assert!(link.profile() == *earlier);
    }
    play(&mut harness, &uniform(3, 4096, 0.1), &[]);
    let snapshot = link.monitor().snapshot().ok_or("no snapshot")?;
    assert_eq!(
        (snapshot.status.noise, snapshot.status.profile_s),
        (NoiseOrigin::Profile, first.seconds())
    );
    assert!(snapshot.noise.is_some() && snapshot.playing);
    link.undo_profile();
    assert!(link.profile().is_empty() && !link.can_undo_profile());
    Ok(())
}

#[test]
fn forget_throws_away_a_frozen_filter_in_the_engine_and_in_the_project() {
    let mut harness = harness();
    let reference = uniform(1, SECOND, 0.2);
    let main = spill(&reference);
    harness.set(ParamId::Method, 0.0);
    play(&mut harness, &main, &reference);
    harness.set(ParamId::Freeze, 1.0);
    assert!(level_db(&play(&mut harness, &main, &reference)) < level_db(&main) - 15.0);
    assert_ne!(harness.link().serialize_fields()["filter"], "");

    harness.link().forget();
    assert_eq!(
        (
            &*harness.link().serialize_fields()["filter"],
            harness.dirty_marks()
        ),
        ("", 1)
    );
    assert!(level_db(&play(&mut harness, &main, &reference)) > level_db(&main) - 1.0);
}

#[test]
fn a_sidechain_that_is_late_by_the_latency_as_in_ardour_is_reported() -> Result {
    let mut harness = harness();
    let link = harness.link();
    link.monitor().set_open(true);
    let source = uniform(1, 6 * SECOND, 0.2);
    play(
        &mut harness,
        &spill(&source),
        &echo(&source, link.latency_samples(), 1.0),
    );
    let late_ms = link
        .monitor()
        .snapshot()
        .and_then(|s| s.status.cancel.late_ms)
        .ok_or("not late")?;
    assert!((late_ms - 1000.0 * link.latency_samples() as f32 / link.sample_rate()).abs() < 1.0);
    Ok(())
}

#[test]
fn an_edit_is_a_gesture_and_sets_the_value_asked_for() {
    let harness = harness();
    let (link, host) = (harness.link(), harness.gui_context());
    for parameter in ParamId::all() {
        let value = parameter.from_position(0.7);
        link.begin_edit(&host, parameter);
        link.edit(&host, parameter, value);
        link.end_edit(&host, parameter);
        assert_eq!(
            parameter.format(link.settings().get(parameter)),
            parameter.format(value)
        );
        assert_eq!(
            harness.gestures(),
            [Gesture::Begin, Gesture::Set, Gesture::End].map(|g| g(parameter))
        );
    }
}

#[test]
fn the_window_size_is_saved_and_an_absurd_one_is_not_loaded() {
    let (saved, loaded) = (harness().link(), harness().link());
    for (size, expected) in [([900, 600], Some([900, 600])), ([900, u32::MAX], None)] {
        saved.set_window_size(size);
        loaded.deserialize_fields(&saved.serialize_fields());
        assert_eq!(
            (loaded.window_size(), loaded.take_notice()),
            (expected, None)
        );
    }
}

#[test]
fn the_user_is_told_why_a_state_was_not_loaded() {
    let link = harness().link();
    for (field, text, notice) in [
        ("format", "2", "newer version"),
        ("profile", "?", "profile was not loaded"),
        ("filter", "AAAA", "filter was not loaded"),
    ] {
        let mut fields = link.serialize_fields();
        fields.insert(field.into(), text.into());
        link.deserialize_fields(&fields);
        assert!(
            link.take_notice()
                .is_some_and(|given| given.contains(notice)),
            "{field}"
        );
        assert_eq!(link.take_notice(), None);
    }
}

#[test]
fn each_channel_of_a_surround_bus_has_its_peak_and_reaches_the_display() {
    let mut harness = TestHarness::new(Layout {
        sample_rate: RATE as f32,
        channels: 6,
        sidechain_channels: 2,
    });
    harness.link().monitor().set_open(true);
    let mut channels = [0.0, 0.0, 0.5, 0.0, 0.25, 0.0].map(|level| [level; 64]);
    harness.process(&mut channels.each_mut().map(|c| &mut c[..]), &[]);
    let peaks = harness.link().monitor().take_peaks();
    assert_eq!(
        peaks.input_channels,
        [0.0, 0.0, 0.5, 0.0, 0.25, 0.0, 0.0, 0.0]
    );
    assert!(peaks.input == 0.5 && frames(&harness)[0].input[0] > 0.25);
}
