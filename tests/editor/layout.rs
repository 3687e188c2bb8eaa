use egui::{Pos2, Rect, Shape};
use egui_kittest::kittest::NodeT;
use unhiss::dsp::{Method, ParamId, Preset};
use unhiss::editor::{DEFAULT_SIZE, MIN_SIZE};

use crate::harness::{EditorHarness, noise, rig};

fn is_dimmed(editor: &EditorHarness, name: &str) -> bool {
    let node = editor.node(name).accesskit_node();
    node.data().state_description().is_some()
}

fn painted(editor: &EditorHarness, text: &str) -> bool {
    let mut shapes = editor.window.output().shapes.iter();
    shapes
        .any(|clipped| matches!(&clipped.shape, Shape::Text(shape) if shape.galley.text() == text))
}

#[test]
fn a_new_window_puts_first_things_first() {
    assert_eq!(MIN_SIZE, egui::vec2(900.0, 560.0));
    for size in [MIN_SIZE, DEFAULT_SIZE] {
        let editor = EditorHarness::open(rig(), size);
        let reduction = editor.rect("Reduction");
        assert!(reduction.height() > 2.0 * editor.rect("Strength").height());
        for name in ["Removing now", "Learn", "Voice", "Hum", "Clear profile"] {
            assert!(
                reduction.x_range().contains(editor.rect(name).center().x),
                "{name}"
            );
        }
        for caption in ["Strength α", "Reduction β", "Frame size", "Step size µ"] {
            assert!(painted(&editor, caption), "{caption}");
        }
        for name in ["Canceller", "Tail", "Taps", "Lookahead", "Freeze", "Window"] {
            assert!(!editor.has(name), "{name}");
        }
    }
}

#[test]
fn a_signal_opens_the_sidechains_section_and_lights_its_step_size() {
    let mut editor = EditorHarness::with_subtraction();
    editor.play_hiss(0.1);
    assert!(is_dimmed(&editor, "Step size") && !editor.has("Tail"));
    let (place, sidechain) = (editor.rect("Step size"), |index| [0.0, 0.1 * noise(index)]);
    editor.play(0.1, sidechain);
    assert!(!is_dimmed(&editor, "Step size") && editor.has("Tail"));
    assert_eq!(editor.rect("Step size"), place);

    editor.wait(4.0);
    assert!(is_dimmed(&editor, "Step size") && editor.has("Tail"));
    editor.click("Sidechain section");
    editor.play(0.1, sidechain);
    assert!(!editor.has("Tail"));
}

#[test]
fn a_textbook_method_brings_its_own_controls() {
    let mut editor = EditorHarness::new();
    editor.choose("Method", "Wiener");
    assert!(editor.settings().method == Method::Wiener && editor.has("Window"));
    editor.choose("Preset", "Thesis: LMS fast");
    assert!(editor.has("Taps") && !editor.has("Tail") && !editor.has("Window"));
}

/// Fails if any text on the screen is cut short, leaves the window or runs into other text.
#[track_caller]
pub fn assert_legible(editor: &EditorHarness) {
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
    assert!(placed.len() > 45);
}

#[test]
fn no_text_is_clipped_or_crowded_in_the_smallest_window() {
    let mut editor = EditorHarness::open(rig(), MIN_SIZE);
    assert_legible(&editor);
    let check = |editor: &mut EditorHarness| {
        editor.play_hiss(0.1);
        assert_legible(editor);
    };
    editor.drag("Smoothing", 10.0);
    editor.click("Settings B");
    editor.click("Undo");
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
    editor.click("Spectrum");
    for _ in 0..4 {
        editor.click("Zoom in");
        check(&mut editor);
    }
}
