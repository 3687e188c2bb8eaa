//! Says what each line and colour of the display stands for.

use egui::{Align2, Mesh, Painter, Rect, Ui, lerp, pos2};

use super::{curve, spectrogram, spectrum};
use crate::dsp::{Config, Listen};
use crate::editor::layout::Cut;
use crate::editor::widgets::text;
use crate::editor::{theme, units};

const SAMPLE_WIDTH: f32 = 20.0;
const ENTRY_GAP: f32 = 16.0;

/// Each trace differs in weight or in shape, and not in colour alone.
pub fn traces(ui: &Ui, mut row: Rect, settings: &Config) {
    let painter = ui.painter();
    let ends = |sample: Rect| [sample.left_center(), sample.right_center()];
    let mut entry = |name, help| {
        let width = SAMPLE_WIDTH + 6.0 + text::width(painter, name, theme::SMALL);
        let mut place = row.cut_left(width);
        row.cut_left(ENTRY_GAP);
        text::note(ui, place, name, help);
        let sample = place.cut_left(SAMPLE_WIDTH);
        text::caption(painter, place, Align2::RIGHT_CENTER, name);
        sample
    };

    let sample = entry(
        "Input",
        "What comes in, as the level of each sixth of an octave.",
    );
    painter.line_segment(ends(sample), spectrum::INPUT);
    let sample = entry("Output", "What goes out, aligned in time with the input.");
    painter.line_segment(ends(sample), spectrum::OUTPUT);
    let sample = entry(
        "Noise estimate",
        "What the Spectral section takes to be noise.",
    );
    painter.extend(spectrum::dashed(&ends(sample)));
    let help = match settings.listen {
        Listen::Output => "The shaded gap between input and output is what Unhiss takes out.",
        Listen::Removed => "The shaded area is what Unhiss takes out, and what you hear now.",
    };
    let sample = entry("Removed", help);
    painter.rect_filled(sample.middle(10.0), 2.0, spectrum::REDUCTION);
    let sample = entry(
        "Reduction curve",
        "Drag a point up to allow more reduction around its frequency, or down for less.",
    );
    painter.line_segment(ends(sample), curve::LINE);
    curve::paint_handle(painter, sample.center(), 4.0, false);
}

/// The spectrogram's colours, from quiet to loud.
pub fn colour_scale(ui: &Ui, mut row: Rect) {
    let painter = ui.painter();
    let caption = |row: &mut Rect, words: &str| {
        let place = row.cut_left(text::width(painter, words, theme::SMALL) + theme::GAP);
        text::caption(painter, place, Align2::LEFT_CENTER, words);
    };
    caption(
        &mut row,
        &format!("Quiet, {} dB", units::integer(spectrogram::DARKEST_DB)),
    );
    paint_gradient(painter, row.cut_left(140.0).middle(8.0));
    row.cut_left(theme::GAP);
    caption(
        &mut row,
        &format!("Loud, {} dB", units::integer(spectrogram::BRIGHTEST_DB)),
    );
}

fn paint_gradient(painter: &Painter, rect: Rect) {
    const STEPS: u32 = 16;
    let mut mesh = Mesh::default();
    for step in 0..=STEPS {
        let fraction = step as f32 / STEPS as f32;
        let colour = spectrogram::colour(lerp(
            spectrogram::DARKEST_DB..=spectrogram::BRIGHTEST_DB,
            fraction,
        ));
        for y in [rect.top(), rect.bottom()] {
            mesh.colored_vertex(pos2(lerp(rect.x_range(), fraction), y), colour);
        }
        if step > 0 {
            mesh.add_triangle(2 * step - 2, 2 * step - 1, 2 * step);
            mesh.add_triangle(2 * step - 1, 2 * step, 2 * step + 1);
        }
    }
    painter.add(mesh);
    painter.rect_stroke(rect, 0.0, (1.0, theme::RAISED), egui::StrokeKind::Outside);
}
