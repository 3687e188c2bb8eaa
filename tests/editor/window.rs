use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use egui::{Pos2, Rect, Shape, ViewportId};
use nice_plug::editor::Editor as _;
use unhiss::dsp::{ParamId, Preset};
use unhiss::editor::{DEFAULT_SIZE, MIN_SIZE, Window};
use unhiss::plugin::View;

use crate::harness::{EditorHarness, noise, rig};

fn asks_for_a_repaint(editor: &EditorHarness) -> bool {
    editor.window.output().viewport_output[&ViewportId::ROOT]
        .repaint_delay
        .as_secs()
        < 3600
}

#[test]
fn the_window_comes_to_rest_in_silence_and_when_the_host_stops() {
    for host_stops in [false, true] {
        let mut editor = EditorHarness::with_subtraction();
        let wakes = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&wakes);
        editor.link.monitor().set_waker(move || {
            counter.fetch_add(1, SeqCst);
        });
        editor.play(1.0, |index| [0.1 * noise(index), 0.1 * noise(index + 5)]);
        assert!(asks_for_a_repaint(&editor) && wakes.load(SeqCst) > 0);

        let rest = |editor: &mut EditorHarness, seconds| {
            if host_stops {
                editor.wait(seconds)
            } else {
                editor.play(seconds, |_| [0.0; 2])
            }
        };
        rest(&mut editor, 8.0);
        wakes.store(0, SeqCst);
        rest(&mut editor, 1.0);
        assert!(!asks_for_a_repaint(&editor));
        assert_eq!(wakes.load(SeqCst), 0);
    }
}

#[test]
fn the_audio_thread_sends_nothing_once_the_window_is_closed() {
    let EditorHarness {
        window,
        mut rig,
        link,
        ..
    } = EditorHarness::new();
    let mut frames_sent = || {
        rig.process(&mut [&mut [0.1; 640]], &[]);
        let mut count = 0;
        link.monitor().drain(|frames| count += frames.len());
        count
    };
    assert_eq!(frames_sent(), 640);
    drop(window);
    assert_eq!(frames_sent(), 0);
}

#[test]
fn the_window_opens_at_its_saved_size_within_its_limits() {
    let link = rig().link();
    let window = Window::create(Arc::clone(&link)).unwrap();
    let size = || egui::vec2(window.size().width as f32, window.size().height as f32);
    assert_eq!(size(), DEFAULT_SIZE);
    link.set_window_size([1300, 800]);
    assert_eq!(size(), egui::vec2(1300.0, 800.0));
    link.set_window_size([1, 1]);
    assert_eq!(size(), MIN_SIZE);
}

#[test]
fn dragging_the_corner_resizes_the_window() {
    let mut editor = EditorHarness::new();
    editor.drag("Resize", 60.0);
    assert_eq!(
        editor.window.ctx.content_rect().size(),
        DEFAULT_SIZE - egui::vec2(0.0, 60.0)
    );
}

/// Fails if any text on the screen is cut short, leaves the window or runs into other text.
#[track_caller]
fn assert_legible(editor: &EditorHarness) {
    let window = Rect::from_min_size(Pos2::ZERO, MIN_SIZE);
    let mut placed: Vec<(Rect, &str)> = Vec::new();
    for clipped in &editor.window.output().shapes {
        let Shape::Text(shape) = &clipped.shape else {
            continue;
        };
        let (rect, text) = (
            shape.visual_bounding_rect().intersect(clipped.clip_rect),
            shape.galley.text(),
        );
        if text.is_empty() || !rect.is_positive() {
            continue;
        }
        assert!(!shape.galley.elided, "{text:?} is cut short");
        assert!(window.contains_rect(rect), "{text:?} leaves the window");
        let hit = placed
            .iter()
            .find(|(other, _)| other.intersect(rect).is_positive());
        assert!(hit.is_none(), "{text:?} runs into {hit:?}");
        placed.push((rect, text));
    }
    assert!(placed.len() > 50);
}

#[test]
fn no_text_is_clipped_or_crowded_in_the_smallest_window() {
    let mut editor = EditorHarness::open(rig(), MIN_SIZE);
    assert_legible(&editor);
    let check = |editor: &mut EditorHarness| {
        editor.play_hiss(0.1);
        assert_legible(editor);
    };
    for preset in Preset::ALL.iter().rev() {
        ParamId::all().for_each(|p| editor.rig.set(p, preset.config().get(p)));
        check(&mut editor);
    }
    for parameter in ParamId::all() {
        for eighths in 0..=8 {
            editor
                .rig
                .set(parameter, parameter.from_position(eighths as f32 / 8.0));
            check(&mut editor);
        }
        editor.rig.set(parameter, parameter.default_value());
    }
    editor.click("Spectrogram");
    check(&mut editor);

    // The longest message: a sidechain that is late by the plugin's own latency.
    let latency_samples = editor.link.latency_samples();
    editor.rig.set(ParamId::Method, 0.0);
    editor.play(4.0, |index| {
        [0.1 * noise(index + latency_samples), 0.3 * noise(index)]
    });
    editor.expect_status("own latency");
    assert_legible(&editor);
}
