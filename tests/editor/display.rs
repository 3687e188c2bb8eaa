use egui::{Pos2, lerp};

use crate::harness::EditorHarness;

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
    editor.play(2.0, |index| [0.0005 * crate::harness::noise(index), 0.0]);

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
    editor.rig.set(unhiss::dsp::ParamId::Bypass, 1.0);
    editor.play_hiss(0.5);
    assert_eq!(
        [editor.value("Input level"), editor.value("Output level")],
        ["−26 dB"; 2]
    );
}
