use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use egui::ViewportId;
use nice_plug::editor::Editor as _;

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
