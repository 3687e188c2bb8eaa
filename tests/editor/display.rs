use egui::{PointerButton, Pos2, lerp, vec2};
use unhiss::dsp::{Layout, ParamId};
use unhiss::editor::MIN_SIZE;
use unhiss::plugin::TestHarness;

use crate::harness::{EditorHarness, RATE, noise};

/// The point of the spectrum at `hz`, below the curve.
fn at_hz(editor: &EditorHarness, hz: f32) -> Pos2 {
    let plot = editor.rect("Spectrum plot");
    Pos2::new(
        lerp(plot.x_range(), (hz / 20.0).log10() / 3.0),
        plot.bottom() - 20.0,
    )
}

#[test]
fn the_readout_gives_the_true_levels_of_a_noise_and_of_its_reduction() {
    let mut editor = EditorHarness::with_subtraction();
    editor.learn(1.5);
    editor.point(at_hz(&editor, 8000.0));
    editor.play_hiss(1.0);

    // A sixth of an octave at 8 kHz is 925 Hz of the 24 kHz that share the noise's power.
    let band_db = 10.0 * (2.0 * 0.05_f32.powi(2) / 3.0 * 925.0 / 24_000.0).log10();
    let figure = |word| editor.figure("Spectrum plot", word);
    assert!(editor.value("Spectrum plot").starts_with("8.00 kHz"));
    assert!((figure("Input") - band_db).abs() < 1.5);
    assert!((figure("Noise") - band_db).abs() < 1.0);
    assert!((figure("Reduction") - 20.0).abs() <= 1.0);
}

#[test]
fn the_spectrogram_scrolls_and_shows_before_and_after() {
    let mut editor = EditorHarness::with_subtraction();
    editor.learn(1.0);
    editor.click("Spectrogram");
    editor.play_hiss(1.0);
    editor.play(2.0, |index| [0.0005 * noise(index), 0.0]);

    let picture = editor.rect("After");
    let mut levels = |seconds_ago: f32| {
        editor.point(Pos2::new(
            picture.right() - picture.width() * seconds_ago / 5.0,
            picture.top() + 20.0,
        ));
        [
            editor.figure("After", "Before"),
            editor.figure("After", "After"),
        ]
    };
    let ([before, after], [later, _]) = (levels(2.5), levels(1.0));
    assert!((before - after - 20.0).abs() <= 1.0, "{before} {after}");
    assert!((before - later - 40.0).abs() < 5.0, "{before} {later}");
}

#[test]
fn a_curve_point_stays_under_the_pointer() {
    let mut editor = EditorHarness::new();
    let end = editor.pull("Curve 1 kHz", -35.0);
    editor.wait(0.05);
    assert!(editor.rect("Curve 1 kHz").center().distance(end) < 1.0);
    assert!(editor.settings().curve_db[2] < -5.0);
}

#[test]
fn the_meters_show_the_peaks() {
    let mut editor = EditorHarness::with_subtraction();
    editor.rig.set(ParamId::Bypass, 1.0);
    editor.play_hiss(0.5);
    assert_eq!(
        [editor.value("Input level"), editor.value("Output level")],
        ["−26 dB"; 2]
    );
}

#[test]
fn each_of_eight_channels_has_a_bar_of_its_own_height() {
    let layout = Layout {
        sample_rate: RATE,
        channels: 8,
        sidechain_channels: 0,
    };
    let rig = TestHarness::new(layout);
    rig.set(ParamId::Method, 0.0);
    let mut editor = EditorHarness::open(rig, MIN_SIZE);
    let mut blocks: Vec<_> = (0..8)
        .map(|channel| [0.5_f32.powi(8 - channel); 2400])
        .collect();
    let mut main: Vec<_> = blocks.iter_mut().map(|block| &mut block[..]).collect();
    editor.rig.process(&mut main, &[]);
    editor.window.step();
    assert_eq!(editor.value("Input level"), "−6 dB");

    let meter = editor.rect("Input level");
    let shapes = editor.window.output().shapes.iter();
    let rects = shapes.filter_map(|clipped| match &clipped.shape {
        egui::Shape::Rect(shape) if meter.contains_rect(shape.rect) => Some(shape.rect),
        _ => None,
    });
    // A track, then its bar.
    let heights: Vec<_> = rects.skip(1).step_by(2).map(|bar| bar.height()).collect();
    assert!(
        heights.len() == 8 && heights.is_sorted_by(|a, b| a < b),
        "{heights:?}"
    );
}

#[test]
fn the_reading_of_what_is_removed_is_true_whichever_is_heard() {
    let mut editor = EditorHarness::with_subtraction();
    assert_eq!(editor.value("Removing now"), "–");
    editor.learn(1.0);
    for (parameter, value, removed_db) in [
        (ParamId::Listen, 1.0, 20.0),
        (ParamId::Listen, 0.0, 20.0),
        (ParamId::Mix, 50.0, 5.2),
        (ParamId::Bypass, 1.0, 0.0),
    ] {
        editor.rig.set(parameter, value);
        editor.play_hiss(1.2);
        let shown_db = editor.figure("Removing now", "");
        assert!(
            (shown_db - removed_db).abs() < 0.6,
            "{parameter:?}: {shown_db}"
        );
    }
}

/// The frequency that the readout gives at a fraction of the plot's width.
fn hz_across(editor: &mut EditorHarness, fraction: f32) -> f32 {
    let plot = editor.rect("Spectrum plot");
    editor.point(Pos2::new(
        lerp(plot.x_range(), fraction),
        plot.bottom() - 20.0,
    ));
    let is_khz = editor.value("Spectrum plot").contains("kHz");
    editor.figure("Spectrum plot", "") * if is_khz { 1000.0 } else { 1.0 }
}

#[test]
fn the_wheel_zooms_in_frequency_around_the_pointer_and_a_drag_moves_the_view() {
    let mut editor = EditorHarness::new();
    let at = at_hz(&editor, 100.0);
    editor.wheel_at(at, 30.0);
    editor.point(at);
    assert!(editor.value("Spectrum plot").starts_with("100 Hz"));
    let [low, high] = [0.25, 0.75].map(|fraction| hz_across(&mut editor, fraction));
    assert!((high / low - 2.0).abs() < 0.05, "{low} {high}");
    assert!(!editor.has("Curve 1 kHz") && editor.value("Level axis") == "−120 to 0 dB");

    let end = at + vec2(-0.5 * editor.rect("Spectrum plot").width(), 0.0);
    editor.point(at);
    editor.button(at, PointerButton::Primary, true);
    editor.point(end);
    editor.button(end, PointerButton::Primary, false);
    assert!((hz_across(&mut editor, 0.25) / high - 1.0).abs() < 0.03);

    editor.click_at(at, PointerButton::Primary, 2);
    assert_eq!(hz_across(&mut editor, 0.5), 632.0);
    assert_eq!(editor.value("Undo"), "Nothing to undo.");
}

#[test]
fn the_level_axis_and_the_buttons_zoom_and_the_zoom_outlasts_the_window() {
    let mut editor = EditorHarness::new();
    editor.wheel("Level axis", 30.0);
    let mut editor = editor.reopen();
    assert_eq!(editor.value("Level axis"), "−75 to −45 dB");
    editor.click("Reset zoom");
    editor.click("Zoom in");
    assert_eq!(editor.value("Level axis"), "−100 to −20 dB");
    assert!(hz_across(&mut editor, 0.01) > 60.0);
    editor.click("Zoom out");
    assert_eq!(editor.value("Level axis"), "−120 to 0 dB");
}

#[test]
fn hum_is_marked_and_measured_only_while_it_is_removed() {
    let mut editor = EditorHarness::new();
    editor.play_hiss(0.2);
    assert!(editor.value("Hum state") == "None found" && !editor.has("Hum marks"));
    let hum = |index: usize| {
        let phase = std::f32::consts::TAU * (index % 800) as f32 / 800.0;
        let harmonics = (1..=5).map(|number| 0.02 * (number as f32 * phase).sin());
        [harmonics.sum::<f32>() + 0.002 * noise(index), 0.0]
    };
    editor.play(4.0, hum);
    assert!(editor.figure("Hum state", "60.0 Hz,") < -15.0);
    assert!(editor.value("Hum marks").ends_with("harmonics from 60 Hz"));
    assert!(editor.figure("Hum marks", "") >= 5.0);

    editor.choose("Hum", "Off");
    editor.play(0.2, hum);
    assert!(editor.value("Hum state") == "Not in use" && !editor.has("Hum marks"));
}
